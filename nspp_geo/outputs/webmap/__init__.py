"""The web map: map.html, one file that works offline, and the same map for a notebook."""

from typing import TYPE_CHECKING

from nspp_geo.outputs.themes import Themes
from nspp_geo.outputs.webmap.content import map_content
from nspp_geo.outputs.webmap.page import render_page
from nspp_geo.outputs.webmap.parts import check_tiles
from nspp_geo.text.languages import in_language

if TYPE_CHECKING:
    import folium

__all__ = ["build_map", "check_tiles", "render_map"]


def render_map(themes: Themes, tiles: str | None = None) -> str:
    """The text of map.html. `tiles` is the URL template of a basemap, unless coordinates are local."""
    with in_language(themes.products.options.language):
        return render_page(map_content(themes, tiles, is_in_folder=True))


def build_map(themes: Themes, tiles: str | None = None) -> "folium.Map":
    """The same as a folium map, to which a caller can add."""
    from nspp_geo.outputs.webmap.notebook import SelfContainedMap

    with in_language(themes.products.options.language):
        return SelfContainedMap(map_content(themes, tiles, is_in_folder=False))
