"""Figures in one style, made without pyplot, so that they need no screen and change no global state."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from nspp_geo.outputs.palette import INK, QUIET
from nspp_geo.text.formatting import format_number


class NotebookFigure(Figure):
    """A figure that a notebook shows even though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()


def axes_for(
    user_axes: Sequence[Axes], width: float, height: float, columns: int = 1
) -> tuple[Figure, list[Axes]]:
    """The caller's axes with their figure, or else a row of them in a new figure of a size in inches."""
    row = list(user_axes[:columns])
    if not row:
        blank = NotebookFigure((width, height), dpi=110, layout="constrained")
        row = list(blank.subplots(1, columns, squeeze=False)[0])
    figure: Any = row[0].figure.figure  # that of a subfigure is the whole
    for axes in row:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(QUIET)
        axes.tick_params(colors=QUIET, labelcolor=INK, labelsize=9)
    return figure, row


def set_title(axes: Axes, text: str) -> None:
    """Put a title above the left of some axes."""
    axes.set_title(text, loc="left", y=1, fontsize=11, fontweight="bold", color=INK, parse_math=False)


def plain_log_axis(axes: Axes) -> None:
    """Make the x axis logarithmic, labelled with plain numbers."""
    axes.set_xscale("log")
    left, right = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 1000 * left else (1,)))
    axes.xaxis.set_major_formatter(lambda value, _: format_number(value))
    axes.xaxis.set_minor_locator(NullLocator())
