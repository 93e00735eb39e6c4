"""What could pass for a change, and is none."""

from collections.abc import Iterator

import numpy as np

from nspp_geo.adapters.points.ledger import MERGED
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.comparison.sides import Side
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_NOTABLE_MISMATCH = 0.001  # of the windows' area
_NOTABLE_OVERLAP = 0.25  # of the smaller fit's events
_NOTABLE_SATELLITE = 0.02  # of a fit's rows
_NOTABLE_ABSENCE = 0.1  # of a fit's events, at whose times a satellite had no part in the input


def cautions(first: Side, second: Side, mismatch: float) -> Iterator[Message]:
    """`mismatch` is the share of the windows that only one has."""
    yield from _of_time(first, second)
    yield from _of_detections(first.study, second.study)
    if mismatch > _NOTABLE_MISMATCH:
        yield Message("compare.other_outline", share=mismatch)
    shared = _shared_events(first, second)
    if shared > _NOTABLE_OVERLAP * min(len(first.events), len(second.events)):
        yield Message("compare.shared_events", count=shared)
    if first.study.exposure is not None or second.study.exposure is not None:
        yield Message("compare.exposure")


def _of_time(first: Side, second: Side) -> Iterator[Message]:
    if first.seasons is None or second.seasons is None:
        yield Message("compare.no_dates")
    elif first.months != second.months:
        first_days, second_days = (_calendar(side) for side in (first, second))
        yield Message("compare.other_months", first=first_days, second=second_days)


def _calendar(side: Side) -> Message:
    """The dates that some season observes, from the first to the last."""
    assert side.seasons is not None
    if len(side.months) == 12:
        return Message("compare.whole_year")
    days = side.seasons.days()
    positions = side.seasons.season.positions(days)
    return Message("compare.dates", days=days[[positions.argmin(), positions.argmax()]])


def _of_detections(first: Study, second: Study) -> Iterator[Message]:
    satellites = [_satellites(study) for study in (first, second)]
    if satellites[0] != satellites[1]:
        names = [found or [Message("compare.no_satellite")] for found in satellites]
        yield Message("compare.other_satellites", first=names[0], second=names[1])
    else:
        absent = [_partly_absent(study) for study in (first, second)]
        if names_absent := sorted({*absent[0], *absent[1]}):
            yield Message("compare.satellites_in_part", names=names_absent)
    if _is_merged(first) != _is_merged(second):
        yield Message("compare.one_merged")
    elif _is_merged(first) and _merge_reach(first) != _merge_reach(second):
        yield Message("compare.merged_unalike")


def _satellites(study: Study) -> list[str]:
    rows = study.account.satellites
    least = _NOTABLE_SATELLITE * sum(rows.values())
    return sorted(name for name, count in rows.items() if name and count >= least)


def _partly_absent(study: Study) -> list[str]:
    """The satellites that join or leave within the period."""
    if study.coverage is None or study.times is None:
        return []
    times = study.times[~np.isnat(study.times)]
    return [
        satellite.name
        for satellite in study.coverage.satellites
        if satellite.name in _satellites(study) and satellite.present(times).mean() < 1 - _NOTABLE_ABSENCE
    ]


def _is_merged(study: Study) -> bool:
    return MERGED in study.account.dropped


def _merge_reach(study: Study) -> tuple[float, float]:
    reading = study.reading
    return PointOptions(merge_km=reading.get("merge_km"), merge_days=reading.get("merge_days")).merge_reach


def _shared_events(first: Side, second: Side) -> int:
    """Those with one place, to a metre, and one time."""
    keys = []
    for side in (first, second):
        times = side.study.times
        seconds = np.zeros(len(side.events), int) if times is None else times.astype(int)
        keys.append(set(zip(*side.events.round().T.tolist(), seconds.tolist(), strict=True)))
    return len(keys[0] & keys[1])
