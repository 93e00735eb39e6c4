"""No test reaches another host.

This process refuses such a connection itself. The processes that it starts inherit addresses and a proxy
that lead to a closed port of our own.
"""

import ipaddress
import os
import socket
import sys
import tempfile

from nspp_geo.adapters.remote import services


def is_local(host):
    if host in (None, "", "localhost", socket.gethostname()):
        return True
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    return address.is_loopback or address.is_unspecified


def refuse_other_hosts(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if not is_local(host.decode() if isinstance(host, bytes) else host):
        raise ConnectionRefusedError(f"Tests may not reach {host}")


def cut_off():
    """Returns what to call at the end."""
    closed_port = socket.socket()
    closed_port.bind(("127.0.0.1", 0))
    nowhere = f"http://127.0.0.1:{closed_port.getsockname()[1]}"
    downloads = tempfile.TemporaryDirectory()
    for variable in (*services.ADDRESSES, "http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"):
        os.environ[variable] = nowhere
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1,localhost"
    os.environ[services.CACHE] = downloads.name
    for variable in (services.FIRMS_KEY, services.OPEN_METEO_KEY):
        os.environ.pop(variable, None)
    sys.addaudithook(refuse_other_hosts)

    def close():
        closed_port.close()
        downloads.cleanup()

    return close
