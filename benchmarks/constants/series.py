"""What the constants are learned from: runs of seasons of each region, with a short fit before each season.

Only training events are read. The fits are kept in a folder, since they do not depend on the constants.
"""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.case import Case
from nspp_geo.api.hindcasts import SWEEPS, run_hindcasts
from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.forecast.history import History, read_history
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.result import Hindcast
from nspp_geo.samplers.running.workers import ThisProcess
from nspp_geo.study import Study

WHOLE_YEAR = "01-01:12-31"
_LONGEST_RUN = 6  # seasons
_PAIRS = 2  # of one season and the next, for the whole year and again for its busiest months
_BUSY_MONTHS = 4


@dataclass(frozen=True, eq=False)
class Series:
    """Some seasons of a region, and the hindcasts of one kind of fit."""

    kind: str
    study: Study
    hindcasts: dict[int, Hindcast]

    @cached_property
    def history(self) -> History:
        return read_history(self.study)

    @cached_property
    def bins(self) -> Bins:
        return Bins(self.study.window, output_grid(self.study.window))


def series_of(case: Case, kind: str, cache: Path) -> Iterator[Series]:
    """A run of whole years, and some single seasons with the next."""
    last = int(case.years("train").max())
    runs = [(WHOLE_YEAR, max(last - _LONGEST_RUN + 1, int(case.years("train").min())), last)]
    for season in (WHOLE_YEAR, _busiest_months(case)):
        runs += [(season, year - 1, year) for year in range(last - _PAIRS + 1, last + 1)]
    for season, first, final in runs:
        study = case.study(season=season, start=f"{first}-01-01", end=f"{final}-12-31")
        name = f"{case.name} {kind} {season.replace(':', ' ')} {first} {final}"
        yield Series(kind, study, _hindcasts(study, kind, cache / f"{name}.pickle"))


def _hindcasts(study: Study, kind: str, path: Path) -> dict[int, Hindcast]:
    """Those that an earlier run left in a file, or else new ones."""
    if not path.exists():
        settings = Settings(clusters=kind == "clusters", chains=1, draws=SWEEPS)
        grid = output_grid(study.window)
        hindcasts = run_hindcasts(study, settings, grid, ThisProcess(), Display(visible=False))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(hindcasts))
    return pickle.loads(path.read_bytes())


def _busiest_months(case: Case) -> str:
    """The months in a row, within a calendar year, that have the most events."""
    counts = np.bincount(pd.to_datetime(case.table("train")["date"]).dt.month - 1, minlength=12)
    first = int(np.convolve(counts, np.ones(_BUSY_MONTHS), "valid").argmax()) + 1
    last = pd.Timestamp(2001, first + _BUSY_MONTHS - 1, 1) + pd.offsets.MonthEnd()
    return f"{first:02}-01:{last:%m-%d}"
