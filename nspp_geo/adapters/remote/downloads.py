"""The folder that keeps downloads, so that each is fetched once."""

import logging
import zipfile
from pathlib import Path

import platformdirs

from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_TIMEOUT_SECONDS = 60


def download_folder() -> Path:
    """Where downloads are kept, and where a user without a connection puts them."""
    return platformdirs.user_cache_path("nspp-geo") / "downloads"


def fetch_zip(url: str) -> Path:
    """A zip archive from the download folder, fetched first if it is not there."""
    path = download_folder() / url.rsplit("/", 1)[-1]
    if zipfile.is_zipfile(path):
        return path
    import pooch

    remedy = Message("download.by_hand", url=url, path=path)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)  # its advice to pin a hash is not for users, and INPE revises its files
    try:
        path.unlink(missing_ok=True)
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(url, None, path.name, path.parent, downloader=downloader)
    except OSError as error:
        raise InputError(
            Message("download.failed", file=path.name, cause=_cause(error), remedy=remedy)
        ) from error
    finally:
        logger.setLevel(level)
    if not zipfile.is_zipfile(path):
        path.unlink()
        raise InputError(Message("download.not_an_archive", file=path.name, remedy=remedy))
    return path


def _cause(error: OSError) -> str:
    response = getattr(error, "response", None)
    if response is not None:
        return Message("download.status", status=response.status_code)
    return error.strerror or Message("download.no_connection")
