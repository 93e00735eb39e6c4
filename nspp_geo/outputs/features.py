"""The vector layers' content, with the columns that their files have."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nspp_geo.outputs.products import Products
from nspp_geo.posterior.clusters.probable import lasting_sources
from nspp_geo.posterior.regions.partition import INTENSITY_LIMITS
from nspp_geo.sizes import sizes_of
from nspp_geo.study import Study
from nspp_geo.text.messages import Message, written

MOST_CIRCLES = 3_000  # in a map's layer; of more, the largest are drawn
TOP_ZONES = 20  # in the plot, and in the report's table of large fires


def events(products: Products) -> gpd.GeoDataFrame:
    """The events that were fitted."""
    study = products.result.study
    table = gpd.GeoDataFrame(geometry=shapely.points(study.events), crs=study.crs)
    if study.times is not None:
        # As text, so that no reader shifts the times to its own zone.
        table["time"] = pd.Series(np.datetime_as_string(study.times, "s")).mask(np.isnat(study.times))
    if study.sizing is not None:
        table["size"] = sizes_of(study.table, study.sizing)
    return table


def clusters(products: Products) -> gpd.GeoDataFrame:
    """The probable clusters, the largest first."""
    return products.clusters


def sources(products: Products) -> gpd.GeoDataFrame:
    """The lasting sources among them."""
    return lasting_sources(products.clusters)


def window(products: Products) -> gpd.GeoDataFrame:
    """The window, as one feature."""
    study = products.result.study
    return gpd.GeoDataFrame(geometry=[study.window], crs=study.crs)


def regions(products: Products) -> gpd.GeoDataFrame:
    """The most typical partition."""
    table = products.partition.drop(columns=INTENSITY_LIMITS)
    table["provisional"] = products.partition_is_provisional
    return _with_unit(table, "intensity_unit", products.result.study)


def regimes(products: Products) -> gpd.GeoDataFrame:
    """The regimes, the densest first."""
    return _with_unit(products.regimes, "intensity_unit", products.result.study)


def zones(products: Products) -> gpd.GeoDataFrame:
    """The zones, the densest first."""
    table = products.zones
    assert table is not None
    rank_first = table[["rank", *table.columns.drop("rank")]].reset_index(drop=True)
    return _with_unit(rank_first, "density_unit", products.result.study)


def _with_unit(table: gpd.GeoDataFrame, column: str, study: Study) -> gpd.GeoDataFrame:
    """The unit and the period go in each row, so that they stay with rows that are copied elsewhere."""
    columns = {column: written(Message("unit.intensity"))}
    if study.period is not None:
        columns |= {"period_start": study.period[0].isoformat(), "period_end": study.period[1].isoformat()}
    if study.seasons is not None:
        columns["season"] = str(study.seasons.season)
    return table.assign(**columns)
