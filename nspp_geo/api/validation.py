"""Scoring a fit against events from a file."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.adapters.loading import load_events
from nspp_geo.adapters.paths import files_among
from nspp_geo.adapters.points.ledger import MERGED
from nspp_geo.adapters.points.sources import as_inputs
from nspp_geo.errors import NsppWarning
from nspp_geo.forecast import scoring
from nspp_geo.forecast.history import has_dates
from nspp_geo.forecast.next_season import make_forecast
from nspp_geo.forecast.outcome import Outcome
from nspp_geo.model.arrays import Floats
from nspp_geo.outputs import destination
from nspp_geo.outputs import validation as page
from nspp_geo.outputs.export import checked_options
from nspp_geo.outputs.formats.strict_json import json_value
from nspp_geo.outputs.options import ExportOptions, Zones
from nspp_geo.posterior.result import Result
from nspp_geo.sizes import sizes_of
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_NOTABLE_SHARE = 0.05
_MERGED_SHARE = 0.2  # of the rows: so many would not be merged by chance


def validate(
    result: Result,
    points: Any,
    outputs: ExportOptions,
    folder: Path | None = None,
    overwrite: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Score a fit and its forecast against other events, read as its own were but for `options`.

    Returns:
        `read`, `dropped`, `events`, `first` and `last`, as `inspect` gives them; `maps`, the scores of each
        map; and `warnings`, each of which is also issued as an `NsppWarning`. Zones or a folder add the
        `headlines`, and zones their rows as `zones`.
    """
    study = result.study
    is_of_plan = outputs.zones is not None or folder is not None
    outputs = checked_options(study, replace(outputs, forecast=is_of_plan))  # before a long read
    zones = outputs.zones if isinstance(outputs.zones, Zones) else None
    inputs = [*files_among(as_inputs(points)), *(zones.files if zones else ())]
    if folder is not None:
        destination.check_usable(folder, page.contents(zones is not None, inputs), overwrite)
    other = load_events(points, study, **options)
    account = other.account
    cautions = [*account.warnings, *_seen_before(result.study, other), *_merged_unlike(result.study, other)]
    for caution in cautions:
        warnings.warn(caution, NsppWarning, stacklevel=3)
    forecast = make_forecast(result) if has_dates(study) else None
    large_events = _large_events(study, other, options.get("large"))
    scores, forecast_map = scoring.score_fit(result, forecast, other.events, outputs.pixel, large_events)
    found = {
        "read": account.read,
        "dropped": dict(account.dropped),
        "first": account.first and account.first.isoformat(),
        "last": account.last and account.last.isoformat(),
        **scores,
        "warnings": cautions,
    }
    if forecast is None or forecast_map is None or not is_of_plan:
        return found
    outcome = Outcome(forecast, forecast_map, other)
    table = None if zones is None else outcome.zones(zones.polygons)
    found["headlines"] = page.describe_outcome(outcome, table, scores)
    if folder is not None:
        page.export(outcome, table, found, outputs, folder, inputs, overwrite)
    if table is not None:
        found["zones"] = json_value(table.drop(columns="geometry").to_dict("records"))
    return found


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
