"""A finished fit: all that posterior.nc holds, and all that any output is made from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import find_sites
from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Coefficients
from nspp_geo.model.splines import Spline
from nspp_geo.study import Study


@dataclass(frozen=True, kw_only=True)
class Run:
    """How the draws were made.

    Attributes:
        options: The caller's options as JSON values, for the record.
        warmup, sweeps: Each chain's sweeps in warm-up, and after it.
        stopped: "converged", "averaged", "cap", "draws" or "time".
        notes: What the fit chose, in plain sentences.
    """

    engine: str
    seed: int
    prior: Prior
    coefficients: Coefficients
    warmup: int
    sweeps: int
    stopped: str
    seconds: float
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Hindcast:
    """What a fit of earlier seasons says of the next. All maps are on `grid`, in any unit.

    Attributes:
        components: By name, the forecast's components that need a fit. One is always "background".
        offset: The exposure and the covariates' effect, which smoothed seasons follow.
    """

    grid: Grid
    components: dict[str, Floats]
    offset: Floats


@dataclass(frozen=True, eq=False)
class Detail:
    """What the distances say of where events lie within a cell of the lattice.

    Attributes:
        coefficients: The second coefficient of each of the study's distances, for its standardised log.
        factor: What they multiply the lattice's intensity by.
    """

    coefficients: Floats
    factor: Raster


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A study and its draws, which are in metres and events per m².

    Attributes:
        covariate_scales: What each of the study's covariates was divided by, after centring. A drawn
            coefficient over its scale is in the user's units, or for a distance is per doubling.
        splines: The columns of the distances, and of the covariates whose effect may bend.
        detail: None without distances.
        hindcasts: By year, what a fit of the seasons before it forecast.
    """

    study: Study
    draws: Draws
    run: Run
    covariate_scales: Floats
    splines: dict[str, Spline] = field(default_factory=dict)
    detail: Detail | None = None
    hindcasts: dict[int, Hindcast] = field(default_factory=dict)

    @cached_property
    def sites(self) -> tuple[Integers, Integers]:
        """The first event at each distinct place, and each event's index among those."""
        return find_sites(self.study.events)
