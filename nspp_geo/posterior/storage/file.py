"""Writing posterior.nc whole or not at all, and reading one of any version."""

import os
from collections import defaultdict
from pathlib import Path

import xarray as xr

from nspp_geo.errors import InputError, OutputError
from nspp_geo.posterior.regions.matching import Matching, match_regions
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.storage import migrations
from nspp_geo.posterior.storage.fit_groups import fit_groups, result_from
from nspp_geo.posterior.storage.for_arviz import posterior_group
from nspp_geo.posterior.storage.groups import Group
from nspp_geo.posterior.storage.study_group import study_from, study_group
from nspp_geo.text.messages import Message

FORMAT = "nspp-geo posterior"
FORMAT_VERSION = 3
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def save(result: Result, path: str | os.PathLike[str], matching: Matching | None = None) -> None:
    """Write a result, with its regions' `matching` if that is at hand. The file appears only when whole."""
    posterior = posterior_group(result, matching or match_regions(result))
    groups = {"study": study_group(result.study), **fit_groups(result)}
    # With the groups listed, one that was lost is not taken for one that was never written.
    root = xr.Dataset(attrs={"format": FORMAT, "format_version": FORMAT_VERSION, "stored": " ".join(groups)})
    datasets = {name: group.to_dataset() for name, group in groups.items()}
    tree = xr.DataTree.from_dict({"/": root, "posterior": posterior, **datasets})
    # HDF5 can crash the process when a disk fills, so it writes to memory and Python writes the file.
    _write(tree.to_netcdf(engine="h5netcdf"), Path(path).expanduser())


def read(path: str | os.PathLike[str]) -> Result:
    """Read what `save` wrote, in this version of the format or an earlier one."""
    path = Path(path).expanduser()
    _check_signature(path)
    try:
        version, groups = _read_groups(path)
        migrations.upgrade(groups, version)
        result = result_from(study_from(groups["study"]), groups)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as nearly any kind of error, from any layer of the readers
        raise InputError(Message("storage.damaged", path=path)) from error
    return migrations.with_later_estimates(result, version)


def _write(content: memoryview, path: Path) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(Message("storage.unwritable", path=path, cause=error.strerror)) from error


def _check_signature(path: Path) -> None:
    if path.is_dir():
        raise InputError(Message("storage.folder", path=path, example=path / "posterior.nc"))
    try:
        with path.open("rb") as file:
            signature = file.read(len(_HDF5_SIGNATURE))
    except OSError as error:
        raise InputError(Message("storage.unreadable", path=path, cause=error.strerror)) from error
    if signature != _HDF5_SIGNATURE:
        raise InputError(Message("storage.foreign", path=path))


def _read_groups(path: Path) -> tuple[int, dict[str, Group]]:
    """A file's version, and its groups by name. Any other name gives an empty group."""
    with xr.open_dataset(path, engine="h5netcdf", decode_cf=False, phony_dims="access") as root:
        attributes = root.attrs
    if str(attributes.get("format")) != FORMAT:
        raise InputError(Message("storage.foreign", path=path))
    version = int(attributes["format_version"])
    if version > FORMAT_VERSION:
        raise InputError(Message("storage.newer", path=path, version=version, latest=FORMAT_VERSION))
    groups = defaultdict[str, Group](Group)
    for name in migrations.UNLISTED_GROUPS.get(version) or attributes["stored"].split():
        groups[name] = Group.from_dataset(
            xr.load_dataset(path, engine="h5netcdf", group=name, decode_cf=False)
        )
    return version, groups
