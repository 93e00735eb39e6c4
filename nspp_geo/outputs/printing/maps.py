"""A raster on a printed page, with its zones, its marks, its scale and its legend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from PIL import Image
from reportlab.lib.colors import HexColor, white
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.model.problem import Window
from nspp_geo.outputs import palette
from nspp_geo.outputs.printing.page import BOLD, FONT, INK, QUIET, load_fonts
from nspp_geo.outputs.printing.panels import Panel, emptiest, lay_out
from nspp_geo.outputs.themes import Theme
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.text.formatting import format_length
from nspp_geo.text.messages import localised

_PIXELS_PER_POINT = 2.5
_TOLERANCE = 0.15  # points, to which outlines are drawn
_LEAST_HOLE = 4.0  # square points
_LEGEND_SIZE = 6.4
_LEGEND_LINE = 9.5
_SWATCH = 9.0
_HATCH_GAP = 4.0  # points between lines


@dataclass(frozen=True, eq=False)
class Marks:
    """Places to mark with dots, and their line in the legend."""

    places: Floats
    colour: str
    label: str
    radius: float = 1.9  # points


@dataclass(frozen=True, eq=False)
class Outlines:
    """Areas to outline, and perhaps to hatch, and their line in the legend."""

    shapes: Sequence[Window]
    label: str
    is_hatched: bool = False


class PrintedMap(Flowable):
    """`size` is the map's own, in points, and the legend comes under it.

    `numbered` zones count from 1, or take the `letters` in turn.
    """

    def __init__(
        self,
        theme: Theme[Any],
        window: Window,
        size: tuple[float, float],
        borders: Sequence[Window] = (),
        numbered: Sequence[Window] = (),
        marks: Marks | None = None,
        outlines: Outlines | None = None,
        letters: str = "",
    ) -> None:
        super().__init__()
        load_fonts()
        self._theme = theme
        self._window = window
        self._borders = np.array(borders, object)
        self._numbered = numbered
        self._letters = letters
        self._marks = marks
        self._outlines = outlines
        self._panels = lay_out(window, *size)
        self.width = size[0]
        self._legend = self._legend_entries()
        self._legend_height = _LEGEND_LINE * (1.6 + max(row for *_, row in self._legend))
        self.height = size[1] + self._legend_height

    def wrap(self, *available: float) -> tuple[float, float]:
        return self.width, self.height

    def draw(self) -> None:
        self._draw_legend()
        self.canv.translate(0, self._legend_height)
        for panel in self._panels:
            self._draw_panel(panel)
        self.canv.setStrokeColor(QUIET)
        self.canv.setLineWidth(0.3)
        for inset in self._panels[1:]:
            self.canv.rect(*inset.box)
        self._draw_scale_bar()

    def _draw_panel(self, panel: Panel) -> None:
        canvas = self.canv
        outline = self._path([self._window], panel)
        canvas.saveState()
        canvas.clipPath(outline, stroke=0)
        canvas.drawImage(self._picture(panel), *panel.box)
        canvas.setStrokeColor(QUIET, 0.7)
        canvas.setLineWidth(0.2)
        canvas.drawPath(self._path(self._borders, panel))
        canvas.restoreState()
        canvas.setStrokeColor(INK)
        canvas.setLineWidth(0.4)
        canvas.setLineJoin(1)
        canvas.drawPath(outline)
        if self._outlines is not None:
            self._outline(self._path(np.array(self._outlines.shapes, object), panel), panel.box)
        if self._marks is not None:
            for x, y in self._shown(self._marks.places, panel):
                self._dot(x, y)
        centres = shapely.point_on_surface(self._numbered) if len(self._numbered) else ()
        for number, centre in enumerate(centres, 1):
            for x, y in self._shown(shapely.get_coordinates(centre), panel):
                canvas.setFillColor(white, 0.85)
                canvas.circle(x, y, 5, fill=1)
                canvas.setFillColor(INK, 1)
                canvas.setFont(BOLD, 6)
                canvas.drawCentredString(
                    x, y - 2.1, self._letters[number - 1] if self._letters else str(number)
                )

    def _outline(self, path: Any, box: tuple[float, float, float, float]) -> None:
        """Draw a path that lies in a box, and any slanting lines within it."""
        canvas = self.canv
        left, bottom, width, height = box
        canvas.saveState()
        canvas.setStrokeColor(INK)
        canvas.setLineWidth(0.9)
        canvas.clipPath(path, stroke=1)
        canvas.setLineWidth(0.25)
        is_hatched = self._outlines is not None and self._outlines.is_hatched
        for start in np.arange(left - height, left + width, _HATCH_GAP).tolist() * is_hatched:
            canvas.line(start, bottom, start + height, bottom + height)
        canvas.restoreState()

    def _dot(self, x: float, y: float) -> None:
        assert self._marks is not None
        self.canv.setFillColor(HexColor(self._marks.colour))
        self.canv.circle(x, y, self._marks.radius, stroke=self._marks.radius > 1, fill=1)

    @staticmethod
    def _shown(places: Floats, panel: Panel) -> Floats:
        return panel.on_page(places[shapely.intersects_xy(panel.ground, *places.T)])

    def _path(self, shapes: Any, panel: Panel) -> Any:
        path = self.canv.beginPath()
        path.moveTo(*panel.corner)  # a path must not be empty
        simple = shapely.simplify(shapes, _TOLERANCE / panel.scale, preserve_topology=False)
        pieces = shapely.get_parts(simple)
        shown = pieces[shapely.intersects(panel.ground, shapely.envelope(pieces))]
        rings, piece = shapely.get_rings(shown, return_index=True)
        # A union of zones leaves slivers between them, which would print as specks.
        is_hole = np.diff(piece, prepend=-1) == 0
        for ring in rings[~is_hole | (shapely.area(shapely.polygons(rings)) * panel.scale**2 > _LEAST_HOLE)]:
            first, *others = panel.on_page(shapely.get_coordinates(ring)).round(2).tolist()
            path.moveTo(*first)
            for point in others:
                path.lineTo(*point)
        return path

    def _picture(self, panel: Panel) -> ImageReader:
        values, grid = from_raster(self._theme.content)
        west, south, east, north = panel.ground.bounds
        columns, rows = np.ceil(np.array(panel.box[2:]) * _PIXELS_PER_POINT).astype(int)
        x = west + (np.arange(columns) + 0.5) * (east - west) / columns
        y = north - (np.arange(rows) + 0.5) * (north - south) / rows
        scale = self._theme.scale
        classes = scale.classify(Raster(grid, values).at(np.stack(np.meshgrid(x, y), -1)))
        colours = np.array(
            [list(bytes.fromhex(colour[1:])) for colour in (*scale.colours, "#ffffff")], np.uint8
        )
        return ImageReader(Image.fromarray(colours[classes]))

    def _draw_scale_bar(self) -> None:
        """In the corner of the map that has the least on it."""
        mainland = self._panels[0]
        metres = palette.round_step(self.width / 9 / mainland.scale)
        length = metres * mainland.scale
        top = self.height - self._legend_height - 10
        boxes = [(x, y, length, 9.0) for y in (1.0, top) for x in (0.0, self.width - length)]
        x, y, *_ = boxes[emptiest(boxes, self._window, self._panels)]
        self.canv.setLineWidth(0.8)
        self.canv.line(x, y, x + length, y)
        self.canv.setFillColor(QUIET)
        self.canv.setFont(FONT, 6)
        self.canv.drawCentredString(x + length / 2, y + 2.5, format_length(metres))

    def _legend_entries(self) -> list[tuple[str | Marks | Outlines, str, float, int]]:
        """Each one's colour or the features that it stands for, its label, its left and its row."""
        scale = self._theme.scale
        pairs: list[tuple[str | Marks | Outlines, str]] = list(zip(scale.colours, scale.labels, strict=True))
        pairs += [(features, features.label) for features in (self._marks, self._outlines) if features]
        entries = []
        left = 0.0
        row = 0
        for symbol, label in pairs:
            text = localised(label)
            width = _SWATCH + 2 + stringWidth(text, FONT, _LEGEND_SIZE)
            if left and left + width > self.width:
                left = 0.0
                row += 1
            entries.append((symbol, text, left, row))
            left += width + 6
        return entries

    def _draw_legend(self) -> None:
        canvas = self.canv
        canvas.setFont(FONT, _LEGEND_SIZE)
        canvas.setStrokeColor(QUIET)
        canvas.setLineWidth(0.25)
        for symbol, text, left, row in self._legend:
            bottom = self._legend_height - _LEGEND_LINE * (row + 1.3)
            box = left, bottom, _SWATCH, 6.6
            if isinstance(symbol, Marks):
                self._dot(left + _SWATCH / 2, bottom + 3.3)
            elif isinstance(symbol, Outlines):
                swatch = canvas.beginPath()
                swatch.rect(*box)
                self._outline(swatch, box)
            else:
                canvas.setFillColor(HexColor(symbol))
                canvas.rect(*box, fill=1)
            canvas.setFillColor(INK)
            canvas.drawString(left + _SWATCH + 2, bottom + 1, text)
