"""Any country's boundaries by name, such as geoboundaries:ESP:ADM2, from geoBoundaries' open release."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd

from nspp_geo.adapters.files import replace_file
from nspp_geo.adapters.limits import MAX_VERTICES
from nspp_geo.adapters.remote import services
from nspp_geo.adapters.remote.outlines import country_code
from nspp_geo.adapters.spelling import key
from nspp_geo.adapters.vector.attributes import as_text, name_columns
from nspp_geo.adapters.vector.files import read_vector_file
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_DEEPEST = 5
_NEEDED = ("gjDownloadURL", "boundaryLicense")


class _Request(NamedTuple):
    """The units of a `level` within a country's `divisions`, each of which lies in the one before."""

    country: str
    divisions: list[str]
    level: int


def read_geoboundaries(source: str) -> gpd.GeoDataFrame:
    """The features that a name stands for, downloaded on first use."""
    request = _parse(source)
    chosen = None
    for level, name in enumerate(request.divisions, 1):
        chosen = _named(_within(_layer(request.country, level), chosen), name, source)
    if chosen is not None and request.level == len(request.divisions):
        return chosen
    return _within(_layer(request.country, request.level), chosen)


def credit(source: str) -> Message:
    """The name with its layer's author and licence, which every page that shows it must state."""
    request = _parse(source)
    about = _description(request.country, request.level)
    return Message(
        "geoboundaries.credit",
        name=" ".join([request.country, *request.divisions, f"ADM{request.level}"]),
        author=_mended(about.get("boundarySource")) or "geoBoundaries",
        licence=_mended(about["boundaryLicense"]),
    )


def _parse(source: str) -> _Request:
    country, *divisions = (part.strip() for part in source[len(services.GEOBOUNDARIES) :].split(":"))
    level = len(divisions)
    if divisions and (stated := re.fullmatch(r"ADM(\d+)", divisions[-1], re.IGNORECASE)):
        divisions.pop()
        level = int(stated[1])
    code = country_code(country) or (country.upper() if re.fullmatch("[A-Za-z]{3}", country) else None)
    if code is None or not len(divisions) <= level <= _DEEPEST:
        raise InputError(Message("geoboundaries.unknown_name", name=source))
    return _Request(code, divisions, level)


def _path(country: str, level: int, suffix: str) -> Path:
    return services.download_folder() / f"geoboundaries_{country}_ADM{level}{suffix}"


def _description(country: str, level: int) -> dict[str, Any]:
    """What the service says of a layer. It is kept last, so that it never describes another version."""
    path = _path(country, level, ".json")
    shapes = _path(country, level, ".geojson")
    with suppress(OSError, ValueError):
        if shapes.exists():
            return _read_description(path)
    from nspp_geo.adapters.remote.client import AbsentError, Client

    label = f"{country} ADM{level}"
    with Client(services.geoboundaries()) as client:
        try:
            url = f"{client.service.url}/api/current/gbOpen/{country}/ADM{level}/"
            about = client.fetch(url, _read_description, label)
        except AbsentError:
            about = {}
        if not about:
            raise InputError(Message("geoboundaries.not_offered", country=country, level=level))
        content = client.fetch(_link(about), _read_shapes, label)
    path.unlink(missing_ok=True)
    replace_file(shapes, content)
    replace_file(path, json.dumps(about).encode())
    return about


def _read_description(file: Path) -> dict[str, Any]:
    """Empty for a level that the country lacks. The service's earlier versions answered with a list."""
    about = json.loads(file.read_bytes())
    if isinstance(about, list) and len(about) == 1:
        about = about[0]
    if not about:
        return {}
    if not all(isinstance(about, dict) and isinstance(about.get(name), str) for name in _NEEDED):
        raise ValueError("no description of a layer")
    return about


def _link(about: dict[str, Any]) -> str:
    """That of the full outlines, unless they have more vertices than we read, as Canada's do."""
    with suppress(KeyError, TypeError, ValueError):
        if float(about["meanVertices"]) * float(about["admUnitCount"]) > MAX_VERTICES:
            return str(about["simplifiedGeometryGeoJSON"])
    return about["gjDownloadURL"]


def _read_shapes(file: Path) -> bytes:
    content = file.read_bytes()
    # Only the names of an object's members are kept, since the coordinates would fill the memory.
    members = json.loads(content, object_hook=lambda parsed: [name for name in parsed if parsed[name]])
    if not (isinstance(members, list) and "features" in members):
        raise ValueError("no features")
    return content


def _layer(country: str, level: int) -> gpd.GeoDataFrame:
    _description(country, level)
    features = read_vector_file(_path(country, level, ".geojson"), None, "Polygon")
    columns = ["shapeName"] if "shapeName" in features else name_columns(features)
    return features.assign(name=features[columns[0]].map(_mended) if columns else "")


def _mended(value: Any) -> str:
    """Some layers hold UTF-8 that was once read as Latin-1.

    >>> _mended("BiobÃ\\xado"), _mended("São Paulo")
    ('Biobío', 'São Paulo')
    """
    text = value if isinstance(value, str) else ""
    with suppress(UnicodeError):
        text = text.encode("latin-1").decode("utf-8")
    return as_text(text)


def _within(features: gpd.GeoDataFrame, outer: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """By a point of each, since two levels come from different authors and their borders differ."""
    if outer is None:
        return features
    return features[features.representative_point().within(outer.make_valid().union_all())]


def _named(features: gpd.GeoDataFrame, name: str, source: str) -> gpd.GeoDataFrame:
    """Either language will do of a name such as Cataluña/Catalunya."""
    matches = [key(name) in map(key, [own, *own.split("/")]) for own in features["name"]]
    if not any(matches):
        held = listing(sorted(features["name"]), 60)
        raise InputError(Message("geoboundaries.no_division", name=source, division=name, held=held))
    return features[matches]
