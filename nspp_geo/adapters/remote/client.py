"""The one way to a service. A reply becomes data only once it is whole and its reader has accepted it."""

import logging
import re
import time
from collections.abc import Callable
from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Self, TypeVar
from urllib.parse import quote

import requests

from nspp_geo.adapters.remote.cache import Copy, copies_of
from nspp_geo.adapters.remote.pacing import Pace
from nspp_geo.adapters.remote.services import Service, watcher
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

Content = TypeVar("Content")

MOST_BYTES = 10**9  # of a reply; FIRMS's largest file has 175 MB
TIMEOUTS = 15.0, 60.0  # seconds, to connect and then between two pieces of a reply
BACK_OFF = 1.0, 2.0, 4.0  # seconds before each new try
LIMITED_SECONDS = 61.0  # to wait where a service says that its limit is reached, and not for how long
_LONGEST_WAIT = 130.0  # for a longer one, the user is told to come back
_CHUNK = 2**16
_QUOTED = 160  # characters of a refusal
# These log whole addresses.
_LOGGERS = ("urllib3.connection", "urllib3.connectionpool", "urllib3.poolmanager", "urllib3.util.retry")


class DownloadError(InputError):
    """Something could not be downloaded."""


class AbsentError(DownloadError):
    """The service has no such file."""


class UnavailableError(DownloadError):
    """The service cannot be reached or has had enough, so other calls would fail too."""


class _Setback(Exception):
    """What went wrong in one try. `wait` is the least seconds before another, or None if that is no use."""

    def __init__(self, cause: str, kind: type[DownloadError] = DownloadError, wait: float | None = 0) -> None:
        self.cause = cause
        self.kind = kind
        self.wait = wait


class Client:
    """Calls one service, through any proxy that the system names. Use it as a context."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self._pace = Pace(service.limits)
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"nspp-geo/{version('nspp-geo')}"

    def __enter__(self) -> Self:
        for name in _LOGGERS:
            logging.getLogger(name).addFilter(self._hide_in_log)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._session.close()
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(self._hide_in_log)

    def fetch(
        self, url: str, read: Callable[[Path], Content], label: str, *, cost: float = 1, least_bytes: int = 0
    ) -> Content:
        """What `read` makes of a reply. A reply that names its version is cached, and a cut one resumed.

        Args:
            read: Raises ValueError where the file is not what was asked for.
            label: What the progress and the errors call it.
            cost: The calls that it counts for.
            least_bytes: What a reply must reach if it does not state its own length.
        """
        pauses = iter(BACK_OFF)
        with copies_of(url) as (whole, part):
            while True:
                try:
                    self._wait(self._pace.delay(cost))
                    self._pace.spend(cost)
                    is_new = self._receive(url, whole, part, label, least_bytes)
                    return self._accept(part if is_new else whole, whole, read)
                except _Setback as caught:
                    setback = caught
                pause = next(pauses, None)
                if pause is None or setback.wait is None or setback.wait > _LONGEST_WAIT:
                    # Raised here, it carries no earlier error, whose text would hold the key.
                    failure = Message(
                        "download.failed", file=label, service=self.service.name, cause=setback.cause
                    )
                    raise setback.kind(failure)
                self._wait(max(pause, setback.wait))

    def _wait(self, seconds: float) -> None:
        if seconds > _LONGEST_WAIT:
            raise _Setback(Message("download.limit_reached"), UnavailableError, None)
        if seconds > max(BACK_OFF):
            watcher.get()(Message("progress.waiting", service=self.service.name), None)
        time.sleep(seconds)

    def _receive(self, url: str, whole: Copy, part: Copy, label: str, least_bytes: int) -> bool:
        """Complete `part`. False where `whole` is still current instead."""
        activity = Message("progress.downloading", file=label)
        watcher.get()(activity, None)
        headers = _conditions(whole, part)
        try:
            with self._session.get(url, headers=headers, stream=True, timeout=TIMEOUTS) as response:
                if response.status_code == HTTPStatus.NOT_MODIFIED and whole.size:
                    return False
                if not response.headers.get("Content-Range", "").startswith(f"bytes {part.size}-"):
                    part.discard()
                    self._check_status(response)
                    part.begin(response.headers if _shows_its_end(response) else {})
                _save(response, part, activity)
        except (requests.RequestException, ValueError) as error:  # the second is a malformed redirect
            raise _setback_of(error) from None
        if part.size < least_bytes and not _shows_its_end(response):
            raise _Setback(Message("download.cut"))
        return True

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status == HTTPStatus.OK:
            return
        words = self._words(next(response.iter_content(_CHUNK), b""))
        cause = Message("download.status_with_words", status=status, words=words)
        cause = cause if words else Message("download.status", status=status)
        if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            raise _Setback(cause, AbsentError, None)
        asked = response.headers.get("Retry-After", "")
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            is_long = re.search("hourly|daily", words, re.IGNORECASE)  # as Open-Meteo words them
            wait = float(asked) if asked.isdecimal() else None if is_long else LIMITED_SECONDS
            raise _Setback(cause, UnavailableError, wait)
        passing = (
            HTTPStatus.PARTIAL_CONTENT,
            HTTPStatus.REQUEST_TIMEOUT,
            HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE,
        )
        if status in passing or status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise _Setback(cause, wait=float(asked) if asked.isdecimal() else 0)
        raise _Setback(cause, wait=None)

    def _accept(self, reply: Copy, whole: Copy, read: Callable[[Path], Content]) -> Content:
        try:
            content = read(reply.path)
        except ValueError:
            with reply.path.open("rb") as stream:
                start = stream.read(_CHUNK)
            reply.discard()
            raise _Setback(self._describe(start)) from None
        if reply == whole:
            whole.path.touch()
        elif reply.marks():
            reply.move_to(whole)
        else:
            reply.discard()
        return content

    def _describe(self, start: bytes) -> Message:
        """A reply that its reader refused."""
        if not start.strip():
            return Message("download.empty")
        words = self._words(start) if start.strip().count(b"\n") == 0 else ""
        return Message("download.unexpected_words", words=words) if words else Message("download.unexpected")

    def _words(self, body: bytes) -> str:
        """The start of a short plain reply. A web page or a binary file says nothing that helps."""
        text = " ".join(self._hidden(body.decode("utf-8", "replace")).split())
        return "" if text.startswith("<") or not text.isprintable() else text[:_QUOTED]

    def _hidden(self, text: str) -> str:
        key = self.service.key
        return text.replace(quote(key, safe=""), "***").replace(key, "***") if key else text

    def _hide_in_log(self, record: logging.LogRecord) -> bool:
        record.msg = self._hidden(record.getMessage())
        record.args = ()
        return True


def _shows_its_end(response: requests.Response) -> bool:
    """Otherwise a cut looks like the end, so the reply is never cached."""
    return "Content-Length" in response.headers or "chunked" in response.headers.get("Transfer-Encoding", "")


def _conditions(whole: Copy, part: Copy) -> dict[str, str]:
    """The headers that ask only for the rest of an unfinished copy, or else only for a newer version."""
    marks = part.marks()
    tag = marks.get("ETag", "W/")
    if begun := marks.get("Last-Modified") if tag.startswith("W/") else tag:  # a weak tag is not allowed
        return {"Range": f"bytes={part.size}-", "If-Range": begun, "Accept-Encoding": "identity"}
    names = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
    return {names[name]: value for name, value in whole.marks().items()}


def _save(response: requests.Response, part: Copy, activity: Message) -> None:
    length = response.headers.get("Content-Length", "")
    size = part.size
    total = size + int(length) if length.isdecimal() else 0
    with part.path.open("ab", buffering=0) as file:
        for chunk in response.iter_content(_CHUNK) if total <= MOST_BYTES else ():
            size += file.write(chunk)
            if size > MOST_BYTES:
                break
            if size < total:
                watcher.get()(activity, size / total)
    if max(size, total) > MOST_BYTES:
        part.discard()
        raise _Setback(Message("download.too_large", gigabytes=MOST_BYTES / 1e9), wait=None)


def _setback_of(error: Exception) -> _Setback:
    """In our own words, since the error's hold the address, with any key or a proxy's password."""
    if isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError):
        return _Setback(Message("download.cut"))
    if isinstance(error, requests.exceptions.ProxyError):
        return _Setback(Message("download.no_proxy"), UnavailableError)
    if isinstance(error, requests.exceptions.SSLError):
        return _Setback(Message("download.untrusted"), UnavailableError)
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return _Setback(Message("download.no_connection"), UnavailableError)
    return _Setback(Message("download.bad_link"), wait=None)
