"""Rows that come twice: in overlapping downloads, in a file given twice, or as recent and archived."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nspp_geo.adapters.points import fires
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.placing import in_space_and_time
from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.text.messages import Message

# In metres and seconds. A detection may be rounded, by far less than its pixel or the time to the next scan.
_SAME_DETECTION = 100.0, 90.0
_SAME_RECORD = 0.05, 0.5
_SAME_IN_A_PLOT = 1e-6, 0.5
_REPROCESSED = 2000.0, 1800.0  # a MODIS pixel at the edge of its swath, on the same pass
_LEAST_REPROCESSED = 0.2  # of a month's recent rows: an archive that has so many of them is of the same area
_LEAST_REPEATED = 0.9  # of a table's rows on the dates shared: fewer may be other events at one address


def drop_repeats(rows: pd.DataFrame, names: Sequence[str], on_earth: bool, ledger: Ledger) -> pd.DataFrame:
    """The rows, with each detection once. `input` is a row's position in `names`."""
    if rows["untyped"].any() and (rows["provider"] == "FIRMS").sum() > rows["untyped"].sum():
        if (replaced := _replaced(rows)).any():
            ledger.notes.append(Message("repeats.replaced", count=replaced.sum()))
        rows = ledger.drop(rows, replaced, reasons.REPLACED)
    if len(names) < 2:
        return rows
    inputs = rows["input"].to_numpy()
    inside = rows["inside"].to_numpy()
    sizes = np.bincount(inputs[inside], minlength=len(names))
    # The larger input keeps its rows, in whichever order they were given.
    ranks = np.argsort(np.lexsort((np.array(names), -sizes)))
    pairs = _twins(rows, on_earth)
    pairs = np.where(ranks[inputs[pairs[:, :1]]] > ranks[inputs[pairs[:, 1:]]], pairs, pairs[:, ::-1])
    repeats = np.zeros(len(rows), bool)
    by_inputs = pd.Series(pairs[:, 0]).groupby([inputs[pairs[:, 0]], inputs[pairs[:, 1]]]).unique()
    needless = {}
    for (lesser, greater), twins in by_inputs.items():
        files = {"file": names[lesser], "other": names[greater]}
        if _are_repeats(rows, twins, lesser, greater):
            repeats[twins] = True
            if len(twins) == sizes[lesser]:
                needless[lesser] = Message("repeats.whole", **files)
        elif rows["time"].iloc[twins].notna().any():
            ledger.warnings.append(Message("repeats.kept", count=len(twins), **files))
    ledger.warnings += needless.values()
    if repeats.any():
        ledger.notes.append(Message("repeats.dropped", count=repeats.sum()))
    return ledger.drop(rows, repeats, reasons.REPEATED)


def _replaced(rows: pd.DataFrame) -> Booleans:
    """FIRMS's recent rows that its archive replaces. Reprocessing moves rows, and withdraws some."""
    from scipy.spatial import KDTree

    satellites, _ = fires.satellite_codes(rows["satellite"])
    days = rows["time"].to_numpy().astype("datetime64[D]")
    counted = rows["inside"].to_numpy() & (rows["provider"] == "FIRMS").to_numpy() & ~np.isnat(days)
    is_recent = rows["untyped"].to_numpy()
    replaced = np.zeros(len(rows), bool)
    for satellite in np.unique(satellites[counted & ~is_recent]):
        own = counted & (satellites == satellite)
        archived = days[own & ~is_recent]
        recent = own & is_recent & (days >= archived.min()) & (days <= archived.max())
        if recent.any():
            standard = own & ~is_recent & np.isin(days, days[recent])
            tree = KDTree(_scaled(rows[standard], True, *_REPROCESSED))
            distances, _ = tree.query(_scaled(rows[recent], True, *_REPROCESSED), distance_upper_bound=1)
            has_twin = pd.Series(np.isfinite(distances))
            shares = has_twin.groupby(days[recent].astype("datetime64[M]")).transform("mean")
            replaced[recent] = has_twin | (shares >= _LEAST_REPROCESSED)
    return replaced


def _twins(rows: pd.DataFrame, on_earth: bool) -> Integers:
    """Pairs of rows of two inputs with one place, time and satellite. Every such row is in some pair."""
    from scipy.spatial import KDTree

    inputs = rows["input"].to_numpy()
    days = rows["time"].to_numpy().astype("datetime64[D]").view(np.int64)
    on_day = pd.Series(inputs).groupby(days)
    shared = rows["inside"].to_numpy() & (on_day.transform("min") < on_day.transform("max")).to_numpy()
    satellites, _ = fires.satellite_codes(rows["satellite"])
    is_detection = (rows["provider"] != "").to_numpy()
    found = [np.empty((0, 2), int)]
    for kind, reach in ((is_detection, _SAME_DETECTION), (~is_detection, _SAME_RECORD)):
        if not len(chosen := np.flatnonzero(shared & kind)):
            continue
        points = _scaled(rows.iloc[chosen], on_earth, *(reach if on_earth else _SAME_IN_A_PLOT))
        points = np.column_stack([points, 2 * satellites[chosen]])
        # An input's rows at one point are searched as one, or their pairs would grow with their square.
        groups = pd.DataFrame(np.column_stack([points, inputs[chosen]])).groupby(list(range(6))).ngroup()
        _, firsts = np.unique(groups, return_index=True)
        near = KDTree(points[firsts]).query_pairs(1, output_type="ndarray")
        near = near[np.diff(inputs[chosen[firsts[near]]]).ravel() != 0]
        links = pd.DataFrame({"group": near.ravel(), "twin": chosen[firsts[near[:, ::-1].ravel()]]})
        members = pd.DataFrame({"group": groups, "row": chosen})
        found.append(members.merge(links)[["row", "twin"]].to_numpy())
    return np.concatenate(found)


def _are_repeats(rows: pd.DataFrame, twins: Integers, lesser: int, greater: int) -> bool:
    """Whether some rows of one input, which another has too, are the same events."""
    if rows["provider"].iloc[twins[0]]:
        return True
    times = [rows["time"][rows["inside"] & (rows["input"] == position)] for position in (lesser, greater)]
    if rows["time"].iloc[twins].isna().all():
        return all(len(own) == len(twins) for own in times)
    first = max(own.min() for own in times)
    last = min(own.max() for own in times)
    return len(twins) >= _LEAST_REPEATED * min(own.between(first, last).sum() for own in times)


def _scaled(rows: pd.DataFrame, on_earth: bool, metres: float, seconds: float) -> Floats:
    """Places and times, in units of a reach."""
    places, times = in_space_and_time(rows, on_earth)
    return np.column_stack([places / metres, times / seconds])
