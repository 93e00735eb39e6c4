"""A group of posterior.nc: arrays, and a record of all else.

The record is JSON in an attribute, which keeps any text intact. So a name that a user chose stands in the
record, and its array has a number. Nothing that is read is ever executed.
"""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from nspp_geo.model.grid import Grid

_FEWEST_TO_COMPRESS = 10_000  # values


@dataclass
class Group:
    """What one group holds. A group that a file lacks reads as an empty one."""

    record: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def add(self, name: str, values: NDArray[Any], *dims: str) -> None:
        """Add an array. A map needs no `dims`: it gets two of its own."""
        self.arrays[name] = values
        self.dims[name] = dims or (f"{name}_i", f"{name}_j")

    def to_dataset(self) -> xr.Dataset:
        """The group as it is written, with its checksum."""
        variables = {name: (self.dims[name], values) for name, values in self.arrays.items()}
        dataset = xr.Dataset(variables, attrs={"record": json.dumps(self.record, default=_json_value)})
        for name, variable in dataset.variables.items():
            # The nodes are most of the file, but shrink by only a third, and slowly.
            if name != "nodes" and variable.size > _FEWEST_TO_COMPRESS:
                variable.encoding.update(zlib=True, complevel=1, shuffle=True)
        dataset.attrs["checksum"] = _checksum(dataset)
        return dataset

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> "Group":
        """The inverse of `to_dataset`. Raises ValueError if anything has changed since."""
        if dataset.attrs["checksum"] != _checksum(dataset):
            raise ValueError("its checksum does not match")
        group = cls(json.loads(dataset.attrs["record"]))
        for name, variable in dataset.variables.items():
            dtype = variable.attrs.get("dtype", variable.dtype)  # NetCDF has no booleans
            group.add(str(name), variable.to_numpy().astype(dtype, copy=False), *map(str, variable.dims))
        return group


def fields_of(instance: Any) -> dict[str, Any]:
    """A dataclass as a record. Unlike `asdict`, it leaves the values as they are."""
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def known_fields(kind: Any, record: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a record that a dataclass has. A later release may have written more."""
    return {field.name: record[field.name] for field in fields(kind) if field.name in record}


def grid_from(record: Mapping[str, Any]) -> Grid:
    """The grid whose fields were recorded."""
    west, south = record["origin"]
    columns, rows = record["shape"]
    return Grid((west, south), record["spacing"], (columns, rows))


def _checksum(dataset: xr.Dataset) -> int:
    """HDF5 does not notice a changed value, which would give a wrong map."""
    checksum = zlib.crc32(dataset.attrs["record"].encode())
    for name in sorted(dataset.variables, key=str):
        values = np.ascontiguousarray(dataset[name], dataset[name].dtype.newbyteorder("<"))
        checksum = zlib.crc32(values.data, checksum)
    return checksum


def _json_value(value: Any) -> Any:
    """What `json.dumps` should write for a value that it does not know, such as a date."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
