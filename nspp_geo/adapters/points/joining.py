"""Several inputs as one table of detections, in which each comes once."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.points.detections import Detections, read_detections
from nspp_geo.adapters.points.downloaded import declared_by
from nspp_geo.adapters.points.filters import parse_conditions
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.repeats import drop_repeats
from nspp_geo.adapters.points.shared_notes import say_once
from nspp_geo.adapters.points.sources import input_name, open_sources
from nspp_geo.adapters.points.static_sources import judge_untyped
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message


def name_of_all(inputs: Sequence[Any]) -> str:
    """What messages call the inputs together."""
    return input_name(inputs[0]) if len(inputs) == 1 else Message("events.several_inputs", inputs=len(inputs))


def read_parts(
    inputs: Sequence[Any],
    window: ProjectedWindow | None,
    options: PointOptions,
    ledger: Ledger,
    before: date | None = None,
) -> list[Detections]:
    """Each table that has rows. Those dated on or after the day `before` go first, and bear on nothing."""
    parts = []
    empty = []
    for source in (source for given in inputs for source in open_sources(given, options)):
        if part := read_detections(source, window, options, ledger, before):
            parts.append(part)
        else:
            empty.append(source.table.name)
        check_rows(ledger.read, name_of_all(inputs))
    ledger.notes = say_once(ledger.notes, [part.name for part in parts])
    declared, doubts = declared_by(inputs, window)
    ledger.warnings += doubts
    if not declared.is_complete:  # a download's year with no row is a quiet one
        ledger.warnings += [Message("events.empty_input", file=file) for file in empty]
    # What a download covers says nothing of one of its satellites, nor of the days that a filter leaves.
    if not any(condition.limits_coverage for condition in parse_conditions(options.where)):
        ledger.declared = declared
    return parts


def join_parts(name: str, parts: Sequence[Detections], options: PointOptions, ledger: Ledger) -> pd.DataFrame:
    """The usable rows of one table or more."""
    if len({part.on_earth for part in parts}) > 1:
        raise InputError(Message("events.plots_and_places", file=name))
    rows = pd.concat([part.rows.assign(input=at) for at, part in enumerate(parts)], ignore_index=True)
    rows = drop_repeats(rows, [part.name for part in parts], parts[0].on_earth, ledger)
    static = [part.static for part in parts if part.static is not None]
    return judge_untyped(name, rows, static, options, ledger)
