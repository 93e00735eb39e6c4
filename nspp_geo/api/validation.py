"""Scoring a fit against events from a file."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.adapters.loading import load_events
from nspp_geo.adapters.points.ledger import MERGED
from nspp_geo.errors import NsppWarning
from nspp_geo.forecast import scoring
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.result import Result
from nspp_geo.sizes import sizes_of
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_NOTABLE_SHARE = 0.05
_MERGED_SHARE = 0.2  # of the rows: so many would not be merged by chance


def validate(result: Result, points: Any, *, pixel: float | None = None, **options: Any) -> dict[str, Any]:
    """Score a fit and its forecast against other events, read as its own were but for `options`.

    Returns:
        `read`, `dropped`, `events`, `first` and `last`, as `inspect` gives them; `maps`, the scores of each
        map; and `warnings`, each of which is also issued as an `NsppWarning`.
    """
    output_grid(result.study.window, pixel)  # refuses a bad pixel before a long read
    other = load_events(points, result.study, **options)
    account = other.account
    cautions = [*account.warnings, *_seen_before(result.study, other), *_merged_unlike(result.study, other)]
    for caution in cautions:
        warnings.warn(caution, NsppWarning, stacklevel=3)
    return {
        "read": account.read,
        "dropped": dict(account.dropped),
        "first": account.first and account.first.isoformat(),
        "last": account.last and account.last.isoformat(),
        **scoring.validate(
            result, other.events, pixel, _large_events(result.study, other, options.get("large"))
        ),
        "warnings": cautions,
    }


def _large_events(fitted: Study, other: Study, least: float | None) -> Floats | None:
    """Those of the other events that are large by the fit's measure. None if there are none."""
    if fitted.sizing is None:
        return None
    is_large = sizes_of(other.table, fitted.sizing) >= (least or fitted.sizing.least)
    return other.events[is_large] if is_large.any() else None


def _seen_before(fitted: Study, other: Study) -> list[Message]:
    """A warning if many of the other events made the maps. A place that burns again is a new event."""
    dated = fitted.times is not None and other.times is not None
    keys = _keys(other.events, other.times if dated else None)
    seen = np.zeros(len(other.events), bool)
    for known in (fitted, fitted.earlier):
        if known is not None:
            seen |= np.isin(keys, _keys(known.events, known.times if dated else None))
    if seen.mean() <= _NOTABLE_SHARE:
        return []
    return [Message("validate.seen_before", seen=seen.sum(), events=len(seen))]


def _keys(events: Floats, times: np.ndarray | None) -> np.ndarray:
    """A hash of each event's place, to the centimetre, and of its day."""
    table = pd.DataFrame(np.round(100 * events).astype(np.int64))
    if times is not None:
        table["day"] = times.astype("datetime64[D]").astype(np.int64)
    return pd.util.hash_pandas_object(table, index=False).to_numpy()


def _merged_unlike(fitted: Study, other: Study) -> list[Message]:
    """A warning if one set counts fires and the other their detections."""
    merged = [study.account.dropped.get(MERGED, 0) for study in (fitted, other)]
    shares = [
        count / (count + len(study.events)) for count, study in zip(merged, (fitted, other), strict=True)
    ]
    if min(shares) > 0 or max(shares) < _MERGED_SHARE:
        return []
    return [Message("validate.not_merged") if merged[0] else Message("validate.merged")]
