"""Fits of events whose truth is known, with their true clusters in place of a run of MCMC."""

from dataclasses import replace
from datetime import date
from functools import cache

import geopandas as gpd
import numpy as np
import shapely

import nspp_geo as nspp
from nspp_geo.study import Account, Study
from tests.conftest import CRS, synthetic_result
from tests.planted_clusters import plant_clusters

SQUARE = shapely.box(-50e3, -50e3, 50e3, 50e3)
DISC = shapely.Point(20e3, 10e3).buffer(15e3)
QUARTERS = gpd.GeoDataFrame(
    {"name": ["=1+1 <b>&amp;", "NO", "São Félix", "NE"]},
    geometry=[shapely.box(x, y, x + 50e3, y + 50e3) for x in (-50e3, 0) for y in (-50e3, 0)],
    crs=CRS,
)


@cache
def _template():
    return plant_clusters(synthetic_result(window=SQUARE, draws=2, cells=10))


def period(seed, clusters=1000, *, size=1, years=(2020,), in_disc=1, weather=0, told=True, **study):
    """`clusters` a year, each of `size` events, and `in_disc` times as many in DISC.

    `weather` is the sd of the log of each year's factor in the west, and in the east. Unless it is `told`,
    the fit has no clusters.
    """
    rng = np.random.default_rng(seed)
    centres = []
    days = []
    for year in years:
        factors = np.exp(weather * rng.standard_normal(2))
        most = factors.max() * max(in_disc, 1)
        places = rng.uniform(-49e3, 49e3, (rng.poisson(clusters * most), 2))
        rates = factors[1 * (places[:, 0] > 0)] * np.where(shapely.contains_xy(DISC, *places.T), in_disc, 1)
        centres.append(places[rng.random(len(places)) * most < rates])
        days.append(np.datetime64(f"{year}-01-01", "D") + rng.integers(0, 365, len(centres[-1])))
    events = np.repeat(np.concatenate(centres), size, axis=0)
    events += rng.uniform(-300, 300, events.shape)
    dates = {
        "times": np.repeat(np.concatenate(days), size).astype("datetime64[s]"),
        "period": (date(years[0], 1, 1), date(years[-1], 12, 31)),
    }
    fields = {"events": events, "window": SQUARE, "crs": CRS, "account": Account(read=len(events))}
    template = _template()
    leaders = np.broadcast_to(np.arange(len(events)) // size * size, (2, 2, len(events)))
    layer = template.draws.clusters._replace(leaders=leaders, kinds=0 * leaders) if told else None
    draws = replace(template.draws, clusters=layer)
    return nspp.Posterior(replace(template, study=Study(**fields | dates | study), draws=draws))


def with_study(posterior, **changes):
    return nspp.Posterior(replace(posterior.result, study=replace(posterior.study, **changes)))
