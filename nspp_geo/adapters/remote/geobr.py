"""Brazil's official boundaries by name, such as geobr:MT, through the geobr package and our own cache."""

import re
import tempfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd

from nspp_geo.adapters.remote.services import download_folder
from nspp_geo.adapters.vector.attributes import attribute_columns, select_features
from nspp_geo.adapters.vector.files import read_vector_file
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_STATES = "AC AL AM AP BA CE DF ES GO MA MG MS MT PA PB PE PI PR RJ RN RO RR RS SC SE SP TO"
_STATE = rf"{_STATES.replace(' ', '|')}|\d\d"
# Each form, with geobr's reader for it and the year that applies unless @YEAR follows.
_FORMS = (
    (rf"(?P<code>{_STATE})", "state", 2020),
    (r"(?P<code>\d{7})", "municipality", 2020),
    (rf"municipalities:(?P<code>{_STATE})", "municipality", 2020),
    (r"biomes?(:(?P<biome>[^@:]+))?", "biomes", 2019),
)
_CODE_ARGUMENTS = {"state": "code_state", "municipality": "code_muni"}
# IBGE's own columns, which a boundary that was downloaded by hand has.
_IBGE_BIOMES = {"bioma": "name_biome", "nm_bioma": "name_biome", "cd_bioma": "code_biome"}
_IBGE_CODES = {"sigla_uf": "[A-Z]{2}", "cd_uf": r"\d{2}", "cd_mun": r"\d{7}"}


class _Request(NamedTuple):
    geography: str
    code: str
    year: int
    biome: str | None

    @property
    def path(self) -> Path:
        return download_folder() / f"geobr_{self.geography}_{self.code}_{self.year}.gpkg"


def read_geobr(source: str) -> gpd.GeoDataFrame:
    """The features that a geobr name stands for, downloaded on first use."""
    request = _parse(source)
    if request.path.exists():
        features = _as_from_geobr(read_vector_file(request.path, None, "Polygon"), request, source)
    else:
        features = _download(request, source)
        with suppress(OSError, RuntimeError):  # a cache that cannot be written only costs time
            _keep(features, request.path)
    if request.biome is None:
        return features
    column = "code_biome" if request.biome.isdigit() else "name_biome"
    return select_features(features, {column: request.biome}, source)


def _as_from_geobr(features: gpd.GeoDataFrame, request: _Request, source: str) -> gpd.GeoDataFrame:
    """A file from IBGE names its biomes otherwise, and may hold all of Brazil."""
    for column in attribute_columns(features):
        if column.lower() in _IBGE_BIOMES and _IBGE_BIOMES[column.lower()] not in features:
            features = features.rename(columns={column: _IBGE_BIOMES[column.lower()]})
        elif column.lower() in _IBGE_CODES and re.fullmatch(_IBGE_CODES[column.lower()], request.code):
            features = select_features(features, {column: request.code}, source)
    return features


def _parse(source: str) -> _Request:
    for form, geography, year in _FORMS:
        if match := re.fullmatch(rf"geobr:{form}(@(?P<year>\d{{4}}))?", source.strip(), re.IGNORECASE):
            parts = match.groupdict()
            code = parts["code"].upper() if "code" in parts else "all"
            return _Request(geography, code, int(parts["year"] or year), parts.get("biome"))
    raise InputError(Message("geobr.unknown_name", name=source))


def _download(request: _Request, source: str) -> gpd.GeoDataFrame:
    by_hand = Message("geobr.by_hand", path=request.path)
    try:
        import geobr
    except ImportError as error:
        raise InputError(Message("geobr.not_installed", name=source, remedy=by_hand)) from error
    reader = getattr(geobr, f"read_{request.geography}")
    code = {} if request.code == "all" else {_CODE_ARGUMENTS[request.geography]: request.code}
    try:
        # Simplified outlines would lose events near the border, and neighbours would not meet.
        return reader(year=request.year, simplified=False, show_progress=False, **code)
    except ValueError as error:
        raise InputError(Message("geobr.not_offered", name=source, year=request.year, cause=error)) from error
    except ConnectionError as error:  # what geobr makes of every failed request
        raise InputError(Message("geobr.offline", name=source, cause=error, remedy=by_hand)) from error
    except Exception as error:
        versions = [f"{package} {version(package)}" for package in ("geobr", "duckdb")]
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            Message("geobr.failed", name=source, versions=versions, cause=cause, remedy=by_hand)
        ) from error


def _keep(features: gpd.GeoDataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder) / path.name
        features.to_file(partial)
        partial.replace(path)
