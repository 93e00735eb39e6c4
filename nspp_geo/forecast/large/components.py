"""The maps that the forecast of large fires mixes.

All fires, thinned, are steady but can miss where large fires keep places of their own. The large fires alone
find those, and are noisy. Each component is a density per km².
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nspp_geo.forecast.history import History
from nspp_geo.forecast.large.chance import Chance, driver_columns, fit_chance, size_ranks
from nspp_geo.forecast.large.constants import CONSTANTS, Constants
from nspp_geo.forecast.stacking import Densities
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother
from nspp_geo.study import Study

FEWEST_TO_LEARN = 10  # large fires, and small ones; a rule of thumb for a logistic regression


@dataclass(frozen=True, eq=False)
class SizedPast:
    """Some of a study's seasons, and what their sizes say of large fires."""

    study: Study
    history: History
    least: float
    constants: Constants = CONSTANTS

    @cached_property
    def known(self) -> History:
        """The fires that have a size."""
        return self.history.keeping(np.isfinite(self.history.sizes))

    @cached_property
    def large(self) -> History:
        """The large ones."""
        return self.history.keeping(self.history.sizes >= self.least)

    @cached_property
    def chance(self) -> Chance | None:
        """None with too few large fires, or too few others, to tell their places apart."""
        large = len(self.large.events)
        if min(large, len(self.known.events) - large) < FEWEST_TO_LEARN:
            return None
        return fit_chance(
            self.known, self.least, self.study.window, driver_columns(self.study), self.constants
        )

    def components(self, bins: Bins, all_fires: Floats) -> Densities:
        """Given the forecast of all fires on some bins. Without a `chance`, each is that forecast."""
        constants = self.constants
        if self.chance is None:
            return dict.fromkeys(constants.weights, bins.density(all_fires))
        known = self.known
        fading = constants.recency ** (known.years.max() - known.years)
        larger = bins.count(known.events, fading * size_ranks(known.sizes) ** constants.rank_power)
        large = bins.count(known.events, fading * (known.sizes >= self.least))
        thinned = all_fires * self.chance.on(bins.grid)
        maps = {
            "thinned": thinned,
            "blurred": self._smoothed(bins, thinned * bins.area, constants.blur),
            "larger": self._smoothed(bins, larger, constants.blur),
            "large": self._smoothed(bins, large, constants.large_bandwidth),
            "all": all_fires,
        }
        return {name: bins.density(values) for name, values in maps.items()}

    def _smoothed(self, bins: Bins, counts: Floats, bandwidth: float) -> Floats:
        """It follows the exposure, but not the drivers, which may act otherwise on large fires."""
        usual = output_grid(bins.window)
        working = bins if bins.grid.spacing > usual.spacing / 2 else Bins(bins.window, usual)
        exposure = self.study.exposure
        offset = np.ones(working.grid.shape) if exposure is None else exposure.averaged_onto(working.grid)
        smoother = Smoother(working, bandwidth * window_diagonal(bins.window), offset / offset.max())
        return working.onto(bins, smoother(Raster(bins.grid, counts).averaged_onto(working.grid)), exposure)
