"""A layer's look in QGIS's XML, for a .qml file and for the project alike.

No text from a user's file goes into a style: names stay in the data, where QGIS runs nothing.
"""

import jinja2
import numpy as np
from markupsafe import Markup

from nspp_geo.outputs import palette
from nspp_geo.outputs.layers import Layer, VectorLayer
from nspp_geo.outputs.themes import Theme, classified
from nspp_geo.text.messages import Message, localised

QGIS_VERSION = "3.22.0"  # the format that is written; later releases read it
LABELLED_ZONES = 10

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    finalize=localised,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals.update(
    say=Message,
    palette=palette,
    qgis_version=QGIS_VERSION,
    labelled_zones=LABELLED_ZONES,
)
TEMPLATES.filters["rgba"] = lambda colour: ",".join(map(str, bytes.fromhex(f"{colour[1:]}ff")))


def look_of(layer: Layer) -> str:
    """The name of a layer's template."""
    return layer.look if isinstance(layer, VectorLayer) else "raster"


def style_file(theme: Theme[Layer]) -> str:
    """The content of a layer's .qml file."""
    return TEMPLATES.get_template("style.qml").render(style=style_elements(theme))


def style_elements(theme: Theme[Layer]) -> Markup:
    """The renderer and the labels."""
    limits = {}
    if theme.classes is not None:
        values = np.asarray(classified(theme.layer, theme.content), float)
        known = np.append(values[np.isfinite(values)], [0.0, *theme.scale.breaks])
        limits = {"lowest": float(known.min()), "highest": float(known.max())}
    return Markup(TEMPLATES.get_template(f"{look_of(theme.layer)}.xml").render(theme=theme, **limits))
