"""Four summers of fires that follow a calendar, spells of weather and each other, and then a fifth."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nspp_geo as nspp
from tests.outlook.summers import SEASON, WINDOW, Summers


@pytest.fixture(scope="session")
def summers():
    return Summers()


@pytest.fixture(scope="session")
def fit_of(make_result):
    """A fit of some rows, with a flat map in place of a run of MCMC."""
    flat = make_result(
        window=WINDOW.geometry[0], draws=2, bounds=(1, 1), field=lambda u, v: 0 * u, noise=0.01
    )

    def make(rows, season=SEASON, **options):
        with warnings.catch_warnings(action="ignore", category=nspp.NsppWarning):
            study = nspp.load(rows, WINDOW, season=season, **options)
        return nspp.Posterior(replace(flat, study=study))

    return make


@pytest.fixture(scope="session")
def plan(fit_of, summers):
    return fit_of(summers.past)


@pytest.fixture(scope="session")
def detections(summers):
    """The same fires as FIRMS gives them. Every tenth is seen again on each of the next four days."""
    rows = summers.rows
    later = [rows[::10].assign(date=rows["date"][::10] + np.timedelta64(days, "D")) for days in range(1, 5)]
    rows = pd.concat([rows, *later], ignore_index=True).sort_values("date")
    table = rows.rename(columns={"lon": "longitude", "lat": "latitude", "date": "acq_date"})
    return table.assign(acq_time=1650, satellite="N20", confidence="n", frp=2.5, bright_ti4=310.0)
