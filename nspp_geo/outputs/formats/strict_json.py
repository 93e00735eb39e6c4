"""Values that any JSON parser reads: Python's own writer would emit NaN and Infinity."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from nspp_geo.text.messages import written


def json_value(value: Any) -> Any:
    """A value as plain dicts, lists, worded text and numbers. A number that is not finite becomes None.

    >>> json_value({"rhat": np.float32("inf"), "shape": (np.int64(4), 250)})
    {'rhat': None, 'shape': [4, 250]}
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return {
            json_value(key if isinstance(key, str) else str(key)): json_value(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    # A file name in another encoding holds lone surrogates, which UTF-8 cannot.
    return str(written(value)).encode("utf-8", "replace").decode("utf-8")
