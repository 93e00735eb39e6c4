"""FIRMS's recent rows have no `type`. Each takes that of a static source in the archive's rows, or else 0."""

import numpy as np
import pandas as pd

from nspp_geo.adapters.points import fires
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.filters import parse_conditions
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import Column
from nspp_geo.adapters.projection import from_earth_centre
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

REACH_KM = 1  # a MODIS pixel


def judge_untyped(
    name: str, rows: pd.DataFrame, static: list[Floats], options: PointOptions, ledger: Ledger
) -> pd.DataFrame:
    """The rows, less the untyped ones that a condition on `type` leaves out.

    Args:
        static: For each input that has types, the longitude, latitude and type of its static sources.
    """
    untyped = rows["untyped"].to_numpy()
    if not untyped.any():
        return rows
    types = np.zeros(len(rows))
    types[untyped] = _types_nearby(
        rows[["lon", "lat"]].to_numpy()[untyped], np.vstack([np.empty((0, 3)), *static])
    )
    conditions = [
        condition for condition in parse_conditions(options.where) if fires.TYPE.find([condition.column])
    ]
    # It misleads where only the archive has lost its flares, or a condition has nothing to go by.
    said = ledger.warnings if bool(static) != bool(conditions) else ledger.notes
    if not static:
        finding = Message("fires.no_archive")
    elif types.any():
        finding = Message("fires.on_static_sources", count=np.count_nonzero(types), km=REACH_KM)
    else:
        finding = Message("fires.off_static_sources", km=REACH_KM)
    said.append(Message("fires.untyped", count=untyped.sum(), finding=finding))
    column = Column("type", *np.unique(types, return_inverse=True))
    failing = np.zeros(len(rows), bool)
    for condition in conditions:
        failing |= untyped & ~condition.passes(name, column)
    return ledger.drop(rows, failing, reasons.FILTERED)


def _types_nearby(lonlat: Floats, static: Floats) -> Floats:
    from scipy.spatial import KDTree

    static = np.unique(static, axis=0)
    tree = KDTree(from_earth_centre(static[:, :2]))
    nearest = tree.query(from_earth_centre(lonlat), distance_upper_bound=1000 * REACH_KM)[1]
    return np.append(static[:, 2], 0)[nearest]
