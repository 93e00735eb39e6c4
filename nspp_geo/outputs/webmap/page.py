"""The web map as one page that carries its own scripts. A notebook's folium map has the same parts."""

import html
import json
from importlib.resources import files
from typing import Any

from nspp_geo.text.messages import Message, localised

MAP_NAME = "map_nspp_geo"  # in JavaScript, and as its element's id
LEAFLET_OPTIONS: dict[str, Any] = {"preferCanvas": True, "zoomControl": False, "zoomSnap": 0}

_PAGE = """\
<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
{leaflet}
<style>html, body, #{name} {{ width: 100%; height: 100%; margin: 0; }}</style>
{viewer}
</head>
<body>
<div id="{name}"></div>
<script>
var {name} = L.map("{name}", {{ crs: L.CRS.{crs}, center: [0, 0], zoom: 1, ...{options} }});
{call}
</script>
</body>
</html>
"""


def render_page(content: dict[str, Any]) -> str:
    """The text of map.html. folium could write it, but takes longer to import than the page does to make."""
    return _PAGE.format(
        title=html.escape(localised(Message("map.title"))),
        leaflet=leaflet_head(),
        viewer=viewer_head(),
        name=MAP_NAME,
        crs=leaflet_crs(content),
        options=json.dumps(LEAFLET_OPTIONS),
        call=viewer_call(content),
    )


def leaflet_crs(content: dict[str, Any]) -> str:
    """Leaflet's name for the map's plane."""
    return "EPSG3857" if content["onGlobe"] else "Simple"


def leaflet_head() -> str:
    """Leaflet's style and script, with its licence."""
    script = _asset("leaflet/leaflet.js").partition("//# sourceMappingURL")[0]
    licence = _asset("leaflet/LICENSE")
    return f"<style>{_asset('leaflet/leaflet.css')}</style><script>/*\n{licence}*/\n{script}</script>"


def viewer_head() -> str:
    """Our style and script."""
    icon = '<link rel="icon" href="data:,">'  # or a browser asks the server for one
    return f"{icon}<style>{_asset('map.css')}</style><script>{_asset('map.js')}</script>"


def viewer_call(content: dict[str, Any]) -> str:
    """The statement that shows the content, once the map is made."""
    # With "<" escaped, no text in the data can close the script or open a comment.
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f"showResult({MAP_NAME}, {data});"


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
