"""bases.pdf: one page that says where the bases go, what they reach, and what one more would buy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from nspp_geo.outputs import findings
from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.palette import ACCENT, BAND, QUIET
from nspp_geo.outputs.printing import page
from nspp_geo.outputs.printing.maps import Outlines, PrintedMap
from nspp_geo.outputs.printing.page import paragraph, side_by_side, table
from nspp_geo.outputs.printing.parts import titled_chart, titled_map, warning_box
from nspp_geo.outputs.themes import Theme
from nspp_geo.placement.bases import Placement
from nspp_geo.study import Study
from nspp_geo.text.formatting import as_said, format_number, format_place
from nspp_geo.text.messages import Message

_LEFT = 112 * mm
_MOST_LISTED = 20


@dataclass(frozen=True, eq=False)
class Subject:
    """What the bases were placed on.

    Attributes:
        theme: The forecast.
        definition: That of a large fire, if the forecast is of those.
    """

    study: Study
    theme: Theme[Any]
    definition: Message | None
    options: ExportOptions
    warnings: list[Message]


def describe(placement: Placement, subject: Subject) -> list[Message]:
    """What the bases reach, what one more would add, and what that rests on."""
    bases = placement.bases
    is_old = bases["existing"]
    things = Message("place.fires" if subject.definition is None else "place.large_fires")
    figures = {
        "count": int((~is_old).sum()),
        "share": bases["share_added"].sum(),
        "reach": placement.reach,
        "things": things,
    }
    sentences = [Message("place.reached", **figures)]
    if is_old.any():
        sentences = [Message("place.raised", before=bases["share_added"][is_old].sum(), **figures)]
    if len(placement.further):
        sentences.append(Message("place.one_more", share=placement.further[0]))
    is_best = placement.gap < 5e-4  # it would print as 0.0%
    gap = Message("place.optimal" if is_best else "place.gap", gap=placement.gap, sites=placement.sites)
    return [*sentences, Message("place.straight_line"), gap]


def write_printed(placement: Placement, subject: Subject, path: Path) -> None:
    """In the current language."""
    study = subject.study
    bases = placement.bases
    title = subject.options.title or Message("place.title", horizon=subject.theme.values["horizon"])
    *answers, line, gap = describe(placement, subject)
    discs = Outlines(
        list(shapely.buffer(bases.geometry.to_numpy(), placement.reach)),
        Message("place.within", reach=placement.reach),
    )
    size = page.WIDTH, 120 * mm
    drawn = PrintedMap(
        subject.theme, study.window, size, list(bases["district"]), list(bases.geometry), outlines=discs
    )
    content = [
        paragraph(title, "title"),
        paragraph(answers, "lead"),
        paragraph([line, *filter(None, [subject.definition])]),
        *warning_box(subject.warnings),
        *titled_map(subject.theme, drawn),
        paragraph(Message("place.map_reading"), "small"),
        side_by_side(
            _table(placement), titled_chart(_chart(placement), page.WIDTH - _LEFT - page.GAP, 50 * mm), _LEFT
        ),
        Spacer(0, 3 * mm),
        paragraph(
            [
                gap,
                *findings.define_event(study),
                *findings.describe_sources(study, subject.options.zones_source),
            ],
            "small",
        ),
    ]
    page.write_pages([content], title, path)


def _table(placement: Placement) -> list[Flowable]:
    bases = placement.bases
    listed = (
        bases.tail(_MOST_LISTED) if bases["existing"].sum() > _MOST_LISTED / 2 else bases.head(_MOST_LISTED)
    )
    rows = [
        [
            str(base["base"]),
            Message("place.existing", name=base["name"]) if base["existing"] else base["name"],
            format_place(base["x"], base["y"], bases.crs is not None),
            Message("place.share", share=base["share_added"]),
            format_number(as_said(base["fires"])),
        ]
        for base in listed.to_dict("records")
    ]
    columns = ["", *map(Message, ("place.base", "bulletin.where", "place.adds", "place.in_district"))]
    widths = _LEFT * np.array([0.05, 0.37, 0.3, 0.12, 0.16])
    rest = [paragraph(Message("place.all_in_file", bases=len(bases)), "small")] * (len(listed) < len(bases))
    return [paragraph(Message("place.bases"), "heading"), table(columns, rows, widths.tolist(), 3), *rest]


def _chart(placement: Placement) -> Chart:
    bases = placement.bases
    added = 100 * np.r_[bases["share_added"], placement.further]
    kinds = np.r_[np.where(bases["existing"], 0, 1), np.full(len(placement.further), 2)]
    looks = ("place.chart_existing", QUIET), ("place.chart_new", ACCENT), ("place.chart_further", BAND)
    return Chart(
        title=Message("place.chart"),
        x_label=Message("place.base"),
        y_label=Message("place.chart_axis"),
        x=np.arange(float(len(added))),
        categories=tuple(str(number + 1) for number in range(len(added))),
        series=tuple(
            Series(Message(code), colour, np.where(kinds == kind, added, np.nan))
            for kind, (code, colour) in enumerate(looks)
            if kind in kinds
        ),
    )
