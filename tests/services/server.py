"""One HTTP server on the loopback address that stands for all the services, with faults on demand."""

import gzip
import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit


class Reply(NamedTuple):
    """`sent` cuts the body after so many bytes, and `hangs` then holds the connection open."""

    body: bytes = b""
    status: int = 200
    headers: dict | None = None
    sent: int | None = None
    has_length: bool = True
    hangs: bool = False


class Call(NamedTuple):
    path: str
    headers: dict
    status: int


def answering(body=b"", status=200, **headers):
    """A fault: this in place of the reply."""
    return lambda reply: Reply(
        body, status, {name.replace("_", "-"): value for name, value in headers.items()}
    )


def cut(share, **changes):
    """A fault: only a share of the reply arrives."""
    return lambda reply: reply._replace(sent=int(share * len(reply.body)), **changes)


class Services:
    """`files` are served as Apache does. `routes` has functions of the address, by the start of its path.

    `faults` has lists, by a part of the path. Each call that matches takes the first of its list.
    """

    def __init__(self):
        self.files = {}
        self.routes = {}
        self.faults = {}
        self.calls = []
        self.compresses = False
        self.hanging = threading.Event()
        self._closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.services = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.environment = {
            "NSPP_GEO_FIRMS_URL": f"{self.url}/firms",
            "NSPP_GEO_INPE_URL": f"{self.url}/inpe",
            "NSPP_GEO_GEOBOUNDARIES_URL": f"{self.url}/geoboundaries",
            "NSPP_GEO_OPEN_METEO_URL": f"{self.url}/meteo",
            "NSPP_GEO_OPEN_METEO_ARCHIVE_URL": f"{self.url}/archive",
        }

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,)).start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def fetched(self, part=""):
        """The names that were sent with content since the last call, of the paths that hold some text."""
        calls, self.calls = self.calls, []
        return [
            call.path.rpartition("/")[2] for call in calls if call.status in (200, 206) and part in call.path
        ]

    def answer(self, target, headers):
        address = urlsplit(target)
        route = next((self.routes[start] for start in self.routes if address.path.startswith(start)), None)
        if address.path in self.files:
            reply = self._file(self.files[address.path], headers)
        else:
            reply = route(address) if route else Reply(b"<html><h1>Not Found</h1></html>", 404)
        for part, faults in self.faults.items():
            if part in target and faults:
                reply = faults.pop(0)(reply)
        self.calls.append(Call(target, dict(headers), reply.status))
        return reply

    def _file(self, content, headers):
        tag = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:12]}"'}
        if headers["If-None-Match"] == tag["ETag"]:
            return Reply(status=304, headers=tag)
        if headers["Range"] and headers["If-Range"] == tag["ETag"]:
            start = int(headers["Range"].removeprefix("bytes=").removesuffix("-"))
            if start >= len(content):
                return Reply(status=416, headers={"Content-Range": f"bytes */{len(content)}"})
            span = f"bytes {start}-{len(content) - 1}/{len(content)}"
            return Reply(content[start:], 206, tag | {"Content-Range": span})
        if self.compresses and "gzip" in headers["Accept-Encoding"]:
            return Reply(gzip.compress(content), headers=tag | {"Content-Encoding": "gzip"})
        return Reply(content, headers=tag)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        services = self.server.services
        reply = services.answer(self.path, self.headers)
        with suppress(ConnectionError):
            self.send_response(reply.status)
            length = {"Content-Length": len(reply.body)} if reply.has_length else {}
            for name, value in (length | (reply.headers or {})).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.body[: reply.sent])
        if reply.hangs:
            services.hanging.set()
            services._closing.wait()

    def log_message(self, *arguments):
        pass
