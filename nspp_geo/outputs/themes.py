"""A fit's layers as they are shown: each entry of the table with its content, its classes and its words."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

import xarray as xr

from nspp_geo.outputs.captions import area_unit, average_intensity, horizon_of, period_text
from nspp_geo.outputs.layers import LAYERS, FitContext, Layer, RasterLayer, VectorLayer
from nspp_geo.outputs.palette import Scale
from nspp_geo.outputs.products import Products
from nspp_geo.study import Study
from nspp_geo.text.catalogue import TEMPLATES
from nspp_geo.text.messages import Message

Entry = TypeVar("Entry", bound=Layer, covariant=True)

_LEADING = "forecast", "large_forecast", "large_share", "trend", "background", "mean"


@dataclass(frozen=True, eq=False)
class Theme(Generic[Entry]):
    """A layer of one fit, with its legend.

    Attributes:
        content: A raster, or a table of features.
        classes: None for a layer in one colour.
        values: For its words, which text/catalogue/layers.py describes.
        provisional: Whether another seed may change it. Its name, title, fact and reading then say so.
    """

    layer: Entry
    content: Any
    classes: Scale | None
    values: dict[str, Any]
    provisional: bool = False

    @property
    def scale(self) -> Scale:
        """The classes of a layer that has some."""
        assert self.classes is not None, self.layer.key
        return self.classes

    @property
    def colours(self) -> list[str]:
        """That of each feature's class."""
        classes = self.scale.classify(classified(self.layer, self.content))
        return [self.scale.colours[index] for index in classes]

    @property
    def name(self) -> Message:
        return self._marked("name")

    @property
    def title(self) -> Message:
        return self._marked("title")

    @property
    def unit(self) -> Message | None:
        return self._words("unit") if self._code("unit") in TEMPLATES else None

    @property
    def reading(self) -> Message:
        return self._marked("reading", "layer.provisional_reading")

    @property
    def fact(self) -> Message:
        return self._marked("fact")

    @property
    def heading(self) -> Message:
        """The title with the unit, for a list of layers."""
        return Message("layer.heading", title=self.title, unit=self.unit) if self.unit else self.title

    @property
    def band(self) -> Message:
        """A raster's description in its file. Programs read it, so it carries no mark."""
        assert isinstance(self.layer, RasterLayer)
        unit = replace(self, classes=None).unit  # the file holds values per km², whatever the legend
        return Message(self.layer.band, **self.values, title=self._words("title"), unit=unit)

    def _marked(self, part: str, mark: str = "layer.provisional") -> Message:
        return Message(mark, words=self._words(part)) if self.provisional else self._words(part)

    def _code(self, part: str) -> str:
        return f"layer.{self.layer.key}.{part}"

    def _words(self, part: str) -> Message:
        factor = 1 if self.classes is None else self.classes.factor
        scaled = {"average": factor * self.values["average"]} if "average" in self.values else {}
        return Message(self._code(part), **self.values | scaled, area=area_unit(factor))


class Themes:
    """The layers of some products, which their files, pages and plots share. Each is computed once."""

    def __init__(self, products: Products) -> None:
        self.products = products

    @cached_property
    def by_key(self) -> dict[str, Theme[Any]]:
        """All that the fit has, from the top of the map down."""
        products = self.products
        study = products.result.study
        wanted = [
            layer for layer in LAYERS if layer.is_wanted(FitContext.of(products.result, products.options))
        ]
        contents = {layer.key: layer.compute(products) for layer in wanted}
        scales = {
            layer.key: layer.scale(classified(layer, contents[layer.key]))
            for layer in wanted
            if callable(layer.scale)
        }
        common = {"period": period_text(study), "average": average_intensity(study)}
        themes = {}
        for layer in wanted:
            content = contents[layer.key]
            own = content.attrs if isinstance(layer, RasterLayer) else {"count": len(content)}
            values = own | common | layer.values(products)
            scale = scales[layer.scale] if isinstance(layer.scale, str) else scales.get(layer.key)
            provisional = layer.of_partition and products.partition_is_provisional
            themes[layer.key] = Theme(layer, content, scale, values, provisional)
        return themes

    def files(self, kind: type[Layer]) -> list[Theme[Any]]:
        """One for each file of a kind of layer. Of those that share a file, it is the lowest."""
        themes = [
            theme for theme in self.by_key.values() if theme.layer.file and isinstance(theme.layer, kind)
        ]
        return list({theme.layer.file: theme for theme in themes}.values())

    def listed(self) -> dict[str, Theme[Any]]:
        """Those that the pages and the QGIS project have."""
        return {key: theme for key, theme in self.by_key.items() if theme.layer.listed(self.products)}

    def rasters(self, *roles: str) -> dict[str, Theme[RasterLayer]]:
        """The rasters in some roles, in the order of the pages."""
        listed = self.listed()
        first = {key: listed[key] for key in _LEADING if key in listed}
        upward = first | dict(reversed(listed.items()))
        return {
            key: theme
            for key, theme in upward.items()
            if isinstance(theme.layer, RasterLayer) and theme.layer.role in roles
        }

    def overlays(self) -> list[Theme[VectorLayer]]:
        """The features that the web map offers, from the bottom up."""
        upward = reversed(self.listed().values())
        return [theme for theme in upward if isinstance(theme.layer, VectorLayer) and theme.layer.overlay]

    def ranked_zones(self) -> Theme[VectorLayer] | None:
        """The zones in order of priority.

        Those off the window, of which a national file has many, are left out.
        """
        zones = self.by_key.get("forecast_zones") or self.by_key.get("zones")
        if zones is None or zones.content["rank"].isna().all():
            return None
        ranked = zones.content[zones.content["rank"].notna()].sort_values("priority")
        return replace(zones, content=ranked, classes=zones.layer.scale(classified(zones.layer, ranked)))


def forecast_theme(key: str, raster: xr.DataArray, study: Study) -> Theme[Any]:
    """That of a forecast's map, for a page that needs no other."""
    (layer,) = (layer for layer in LAYERS if layer.key == key)
    assert callable(layer.scale)
    return Theme(layer, raster, layer.scale(raster), horizon_of(study))


def classified(layer: Layer, content: Any) -> Any:
    """The values that a layer's classes colour."""
    return content[layer.column] if isinstance(layer, VectorLayer) else content
