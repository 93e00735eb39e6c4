"""Parsers for `Flag.parse`. Each takes an option's keyword and what was typed, and returns Python's form."""

import re

from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message, Option


def parse_filters(keyword: str, texts: list[str]) -> dict[str, list[str]]:
    """Each column's values, from COLUMN=VALUE."""
    filters: dict[str, list[str]] = {}
    for text in texts:
        if not (pair := _pair(text)):
            raise InputError(Message("flag.not_a_filter", option=Option(keyword), given=text))
        column, value = pair
        filters.setdefault(column, []).append(value)
    return filters


def parse_comparisons(keyword: str, texts: list[str]) -> dict[str, list[str]]:
    """The same, where a comparison may stand in place of the equals sign. "all" asks for no filter.

    >>> parse_comparisons("where", ["kind=a", "kind=b", "frp>10"])
    {'kind': ['a', 'b'], 'frp': ['>10']}
    """
    if texts == ["all"]:
        return {}
    with_equals = [text if "=" in text else re.sub("(?=[<>])", "=", text, count=1) for text in texts]
    return parse_filters(keyword, with_equals)


def parse_layers(keyword: str, texts: list[str]) -> dict[str, str | list[str]]:
    """Each name's source, from NAME=FILE. A name that is repeated has a list, which makes a mosaic."""
    layers: dict[str, list[str]] = {}
    for text in texts:
        if not (pair := _pair(text)):
            raise InputError(Message("flag.not_a_layer", option=Option(keyword), given=text))
        name, source = pair
        if not source:
            raise InputError(Message("flag.no_file", option=Option(keyword), name=name))
        layers.setdefault(name, []).append(source)
    return {name: tiles[0] if len(tiles) == 1 else tiles for name, tiles in layers.items()}


def parse_names(keyword: str, texts: list[str]) -> list[str]:
    """Names without the spaces round them, as those of NAME=FILE are."""
    return [text.strip() for text in texts]


def parse_fill_values(keyword: str, texts: list[str]) -> dict[str, list[float]]:
    """Each raster's fill values, from NAME=NUMBER."""
    values: dict[str, list[float]] = {}
    for text in texts:
        name, value = _pair(text) or ("", "")
        try:
            values.setdefault(name, []).append(float(value))
        except ValueError:
            raise InputError(Message("raster.nodata_not_numbers", given=text)) from None
    return values


def parse_range(keyword: str, text: str) -> float | tuple[float, float]:
    """One length, or two with a colon between them."""
    shortest, colon, longest = text.partition(":")
    try:
        return (float(shortest), float(longest)) if colon else float(shortest)
    except ValueError:
        raise InputError(Message("flag.not_a_range", given=text)) from None


def parse_threshold(keyword: str, text: str) -> float | str:
    """A number, or else the text of a multiple such as 2x."""
    try:
        return float(text)
    except ValueError:
        return text


def _pair(text: str) -> tuple[str, str] | None:
    key, equals, value = text.partition("=")
    return (key.strip(), value.strip()) if equals and key.strip() else None
