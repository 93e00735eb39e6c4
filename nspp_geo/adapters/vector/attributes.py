"""The attribute table of a vector layer: finding columns, and picking features by value."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from nspp_geo.adapters.spelling import fold
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_NAME_WORD = re.compile(r"(^|[_ ])(name|nome|nombre|nom|nm)($|[_ \d])")


def as_text(value: Any) -> str:
    """An attribute as people write it.

    >>> as_text(5103403.0), as_text(" Cuiabá "), as_text(None)
    ('5103403', 'Cuiabá', '')
    """
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value)).strip()


def match_name(wanted: Any, names: Iterable[Any]) -> list[Any]:
    """The names that equal `wanted`; failing that, those that differ only in case, accents or padding."""
    names = list(names)
    text = as_text(wanted)
    exact = [name for name in names if as_text(name) == text]
    return exact or [name for name in names if fold(as_text(name)) == fold(text)]


def attribute_columns(features: gpd.GeoDataFrame) -> list[Any]:
    """The columns other than geometries."""
    return [name for name, dtype in features.dtypes.items() if dtype.name != "geometry"]


def column_text(features: gpd.GeoDataFrame, column: Any, label: str) -> pd.Series:
    """One column as text, which is empty where a value is missing."""
    columns = attribute_columns(features)
    found = match_name(column, columns)
    if not found:
        raise InputError(Message("vector.no_column", file=label, column=column, columns=listing(columns, 30)))
    return pd.Series([as_text(value) for value in features[found[0]]], features.index, object)


def name_columns(features: gpd.GeoDataFrame) -> list[Any]:
    """The columns that may name features, best first: those called a name, then other text."""

    def rank(column: Any) -> tuple[bool, int]:
        return not _NAME_WORD.search(fold(column)), -features[column].nunique()

    texts = [name for name in attribute_columns(features) if _holds_text(features[name])]
    return sorted(texts, key=rank)


def _holds_text(column: pd.Series) -> bool:
    values = column.dropna()
    return all(isinstance(value, str) for value in values) and any(value.strip() for value in values)


def select_features(features: gpd.GeoDataFrame, where: Mapping[str, Any], label: str) -> gpd.GeoDataFrame:
    """The features that have, in each column of `where`, its value or one of its values."""
    for column, wanted in where.items():
        texts = column_text(features, column, label)
        present = sorted(set(texts))
        kept = []
        for value in wanted if pd.api.types.is_list_like(wanted) else [wanted]:
            if not (found := match_name(value, present)):
                raise InputError(
                    Message(
                        "vector.no_feature", file=label, column=column, value=value, held=listing(present, 12)
                    )
                )
            kept += found
        features = features[texts.isin(kept)]
    return features
