"""A folium map whose page carries its own scripts."""

import json
from importlib.resources import files
from typing import Any

import folium

from nspp_geo.text.messages import Message, localised


class SelfContainedMap(folium.Map):
    """A folium map that shows `content` with map.js, and makes no request unless it has a basemap.

    folium's own elements, such as markers and popups, need libraries from the internet. Their links return
    to the page only when a caller adds such an element.
    """

    glyphicons_css = ""

    def __init__(self, content: dict[str, Any]) -> None:
        super().__init__(
            tiles=None,
            crs="EPSG3857" if content["onGlobe"] else "Simple",
            prefer_canvas=True,
            zoom_control=False,
            font_size="14px",
            zoom_snap=0,
        )
        self.default_js = []
        self.default_css = []
        leaflet = _asset("leaflet/leaflet.js").partition("//# sourceMappingURL")[0]
        licence = _asset("leaflet/LICENSE")
        head = f"<style>{_asset('leaflet/leaflet.css')}</style><script>/*\n{licence}*/\n{leaflet}</script>"
        figure: Any = self.get_root()
        figure.title = localised(Message("map.title"))
        figure.header.add_child(_Verbatim(head))
        self.add_child(_Viewer(self.get_name(), content))

    def get_name(self) -> str:
        """The map's name in JavaScript. folium's is random, and the same result should give the same file."""
        return "map_nspp_geo"

    def render(self, **kwargs: Any) -> Any:
        if len(self._children) > 1:
            self.default_js = [link for link in folium.Map.default_js if link[0] != "leaflet"]
            self.default_css = list(folium.Map.default_css)
            self.glyphicons_css = getattr(folium.Map, "glyphicons_css", "")
        return super().render(**kwargs)


class _Verbatim(folium.Element):
    """Text for the page as it stands. folium runs all other text as a template, users' names included."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Viewer(folium.Element):
    """Our style and script, placed after folium's own so that they find the map and override its style."""

    def __init__(self, map_name: str, content: dict[str, Any]) -> None:
        super().__init__()
        # With "<" escaped, no text in the data can close the script or open a comment.
        data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        self.call = f"showResult({map_name}, {data});"

    def render(self, **kwargs: Any) -> str:
        figure: Any = self.get_root()
        icon = '<link rel="icon" href="data:,">'  # or a browser asks the server for one
        head = f"{icon}<style>{_asset('map.css')}</style><script>{_asset('map.js')}</script>"
        figure.header.add_child(_Verbatim(head), name="viewer")
        figure.script.add_child(_Verbatim(self.call), name="viewer")
        return ""


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
