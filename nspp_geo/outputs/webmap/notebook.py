"""The web map as a folium map, for a notebook."""

from typing import Any

import folium

from nspp_geo.outputs.webmap import page
from nspp_geo.text.messages import Message, localised


class SelfContainedMap(folium.Map):
    """A folium map that shows `content` with map.js, and makes no request unless it has a basemap.

    folium's own elements, such as markers and popups, need libraries from the internet. Their links return
    to the page only when a caller adds such an element.
    """

    glyphicons_css = ""

    def __init__(self, content: dict[str, Any]) -> None:
        super().__init__(tiles=None, crs=page.leaflet_crs(content), font_size="14px", **page.LEAFLET_OPTIONS)
        self.default_js = []
        self.default_css = []
        figure: Any = self.get_root()
        figure.title = localised(Message("map.title"))
        figure.header.add_child(_Verbatim(page.leaflet_head()))
        self.add_child(_Viewer(content))

    def get_name(self) -> str:
        """The map's name in JavaScript. folium's is random, and the same result should give the same file."""
        return page.MAP_NAME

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

    def __init__(self, content: dict[str, Any]) -> None:
        super().__init__()
        self.call = page.viewer_call(content)

    def render(self, **kwargs: Any) -> str:
        figure: Any = self.get_root()
        figure.header.add_child(_Verbatim(page.viewer_head()), name="viewer")
        figure.script.add_child(_Verbatim(self.call), name="viewer")
        return ""
