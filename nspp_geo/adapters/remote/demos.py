"""The studies that `nspp-geo demo` fits."""

import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nspp_geo.adapters.bundled import dataset_folder
from nspp_geo.adapters.files import replace_file
from nspp_geo.adapters.loading import load
from nspp_geo.adapters.remote import services
from nspp_geo.adapters.remote.geobr import read_geobr
from nspp_geo.errors import InputError
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

PAPERS_REGIONS = {"bei": 10, "mato-grosso": 20}  # its section 4.2
DEMO_REGIONS = {"mato-grosso": 20}  # otherwise the data choose

NATIONAL_2023 = "focos_br_ref_2023.zip"  # INPE's file for all Brazil, which serves too
_MATO_GROSSO = "geobr:MT"


def load_example(name: str, *, season: str | None = None, merge: bool = False) -> Study:
    """Read one of the data sets that `nspp-geo demo` fits.

    Args:
        name: "bei" is 3,604 trees in Panama, and "clmfires" the forest fires of Castilla-La Mancha from 2004
            to 2007. Both are bundled, with covariates. "mato-grosso" is the paper's case, INPE's detections
            of May to August 2023. It is downloaded once, and needs the `geobr` extra.
        season: The days to keep of every year, as in `load`.
        merge: Whether to merge detections into events. The paper does not.

    Returns:
        The study, ready for `fit`.

    Raises:
        InputError: There is no such data set, or it cannot be downloaded.

    >>> len(load_example("bei").events)
    3604
    """
    loaders = {"bei": _bei, "clmfires": _clmfires, "mato-grosso": _mato_grosso}
    if name not in loaders:
        raise InputError(Message("download.no_demo", name=name, demos=list(loaders)))
    return loaders[name](partial(load, season=season, merge=merge))


def _bei(read: Callable[..., Study]) -> Study:
    folder = dataset_folder("bei")
    covariates = {name: folder / f"{name}.tif" for name in ("elevation", "gradient")}
    return read(folder / "trees.csv", folder / "window.gpkg", covariates=covariates)


def _clmfires(read: Callable[..., Study]) -> Study:
    folder = dataset_folder("clmfires")
    return read(
        folder / "fires.csv",
        folder / "window.gpkg",
        covariates={name: folder / f"{name}.tif" for name in ("elevation", "slope")},
        factors={"landuse": folder / "landuse.tif"},
        crs="local",
        unit="km",
        start="2004-01-01",  # many earlier fires were recorded at the centre of their district
    )


def _mato_grosso(read: Callable[..., Study]) -> Study:
    """The paper's case: the dry season of 2023."""
    faults = []
    # Both are tried, so that a user with no connection learns of both files at once.
    for fetch in (_fires_of_2023, partial(read_geobr, _MATO_GROSSO)):
        try:
            fetch()
        except InputError as error:
            faults.append(error)
    if len(faults) > 1:
        raise InputError(Message("download.both_failed", one=faults[0], other=faults[1]))
    if faults:
        raise faults[0]
    return read(_fires_of_2023(), _MATO_GROSSO, start="2023-05-01", end="2023-08-31")


def _fires_of_2023() -> Path:
    from nspp_geo.adapters.remote.client import Client, DownloadError
    from nspp_geo.adapters.remote.inpe import state_year

    url = f"{services.inpe().url}/{state_year('MT', 2023)}"
    path = services.download_folder() / url.rpartition("/")[2]
    for kept in (path.with_name(NATIONAL_2023), path):
        if zipfile.is_zipfile(kept):
            return kept
    try:
        with Client(services.inpe()) as client:
            replace_file(path, client.fetch(url, _read_archive, path.name))
    except DownloadError as error:
        raise InputError(Message("download.by_hand", cause=error, url=url, path=path)) from error
    return path


def _read_archive(file: Path) -> bytes:
    if not zipfile.is_zipfile(file):
        raise ValueError("no archive")
    return file.read_bytes()
