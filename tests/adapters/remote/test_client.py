"""The client, against a real server that misbehaves."""

import logging
import os
import traceback

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nspp_geo.adapters.remote import cache, client, pacing
from nspp_geo.adapters.remote import services as settings_of
from nspp_geo.adapters.remote.client import AbsentError, Client, DownloadError, UnavailableError
from nspp_geo.adapters.remote.services import Limit, Service, download_folder, watcher
from nspp_geo.errors import InputError
from tests.services import offline
from tests.services.server import Reply, answering, cut

CONTENT = b"".join(b"good %d\n" % number for number in range(40_000))
SECRET = "s3cr3t/key"


def read(file):
    content = file.read_bytes()
    if not content.startswith(b"good"):
        raise ValueError("bad")
    return content


@pytest.fixture
def fetch(services):
    services.files["/file"] = CONTENT

    def fetch_once(path="/file", url=None, key="", **keywords):
        with Client(Service("Trial", services.url, key=key)) as caller:
            return caller.fetch((url or services.url) + path, read, "file.csv", **keywords)

    return fetch_once


@pytest.fixture
def pauses(monkeypatch):
    slept = []
    monkeypatch.setattr(client, "BACK_OFF", (1, 2, 4))
    monkeypatch.setattr(client.time, "sleep", lambda seconds: slept.append(seconds) if seconds else None)
    return slept


def statuses(services):
    return [call.status for call in services.calls]


@pytest.mark.parametrize("compresses", [False, True])
def test_a_file_is_sent_again_only_when_it_has_changed(services, fetch, compresses):
    services.compresses = compresses
    assert fetch() == fetch() == CONTENT
    services.files["/file"] = b"good, and newer"
    assert fetch() == b"good, and newer"
    assert statuses(services) == [200, 304, 200]


@pytest.mark.parametrize("compresses", [False, True])
def test_a_cut_transfer_goes_on_from_where_it_stopped(services, fetch, compresses):
    services.compresses = compresses
    services.faults["/file"] = [cut(0.9)]
    assert fetch() == CONTENT
    assert statuses(services) == [200, 206]


def test_two_versions_are_never_spliced(services, fetch):
    services.faults["/file"] = [cut(0.6)] * 4
    with pytest.raises(DownloadError, match="cut short"):
        fetch()
    services.files["/file"] = CONTENT.replace(b"1", b"2")
    assert fetch() == CONTENT.replace(b"1", b"2")


def test_a_cut_with_no_stated_length_shows_by_the_listed_size(services, fetch):
    services.faults["/file"] = [cut(0.5, has_length=False)]
    assert fetch(least_bytes=len(CONTENT)) == CONTENT


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (answering(b"<html>\n<h1>Sign in</h1></html>"), "such as an error page"),
        (answering(b""), "the reply was empty"),
        (answering(b"Invalid API call."), 'only "Invalid API call."'),
        (answering(b"<html>Down</html>", 503), r"answered 503\.$"),
    ],
)
def test_a_bad_reply_is_no_data_and_spares_the_good_copy(services, fetch, fault, said):
    fetch()
    services.faults["/file"] = [fault] * 4
    with pytest.raises(DownloadError, match=said):
        fetch()
    assert fetch() == CONTENT
    assert statuses(services)[-1] == 304


def test_a_reply_whose_end_cannot_be_told_is_not_cached(services, fetch):
    services.faults["/file"] = [cut(0.5, has_length=False)]
    fetch()
    assert fetch() == CONTENT


def test_a_malformed_redirect_is_a_clear_error(services, fetch):
    services.faults["/file"] = [answering(status=302, Location="http://[bad/x")]
    with pytest.raises(DownloadError, match="its address is not valid"):
        fetch()


def test_a_damaged_copy_is_fetched_again(services, fetch):
    fetch()
    next(download_folder().rglob("*.whole")).write_bytes(b"\0" * 9)
    assert fetch() == CONTENT


def test_pauses_grow_and_obey_the_server(services, fetch, pauses):
    services.faults["/file"] = [answering(status=502), answering(status=429, Retry_After="30"), cut(0)]
    assert fetch() == CONTENT
    assert pauses == [1, 30, 4]


def test_a_minutes_limit_is_waited_out_and_an_hours_is_not(services, fetch, pauses):
    minutely, hourly = (
        answering(b'{"reason": "%s API request limit"}' % span, 429) for span in (b"Minutely", b"Hourly")
    )
    services.faults["/file"] = [minutely, hourly]
    with pytest.raises(UnavailableError, match="Hourly API request limit"):
        fetch()
    assert pauses == [61]


@pytest.mark.parametrize(("status", "kind"), [(404, AbsentError), (403, DownloadError)])
def test_a_refusal_is_not_repeated(services, fetch, status, kind):
    services.faults["/file"] = [answering(status=status)] * 4
    with pytest.raises(kind, match=str(status)):
        fetch()
    assert statuses(services) == [status]


def test_a_server_that_falls_silent_times_out(services, fetch, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUTS", (5, 0.1))
    services.faults["/file"] = [cut(0, hangs=True)] * 4
    with pytest.raises(UnavailableError, match="timed out"):
        fetch()


@pytest.mark.parametrize("has_length", [True, False])
def test_a_reply_over_the_limit_is_refused_and_not_kept(services, fetch, monkeypatch, has_length):
    monkeypatch.setattr(client, "MOST_BYTES", 100_000)
    services.faults["/file"] = [cut(1, has_length=has_length)]
    with pytest.raises(DownloadError, match="over the limit"):
        fetch()
    assert (len(services.calls), list(download_folder().rglob("*.part"))) == (1, [])


def test_the_systems_proxy_is_used(services, fetch, monkeypatch):
    closed_port = os.environ["http_proxy"]
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("NO_PROXY", "")
    monkeypatch.setenv("http_proxy", services.url)
    assert fetch(url=closed_port) == CONTENT
    assert services.calls[0].path == f"{closed_port}/file"
    monkeypatch.setenv("http_proxy", closed_port.replace("//", "//user:hunter2@"))
    with pytest.raises(UnavailableError, match="the proxy") as refusal:
        fetch()
    assert "hunter2" not in "".join(traceback.format_exception(refusal.value))


@pytest.mark.parametrize("is_up", [True, False])
def test_a_key_is_in_no_error_no_log_and_no_file(services, fetch, caplog, is_up):
    caplog.set_level(logging.DEBUG)
    services.routes["/api/"] = lambda address: Reply(f"Invalid key in {address.path}".encode(), 400)
    with pytest.raises(DownloadError) as refusal:
        fetch(f"/api/{SECRET.replace('/', '%2F')}", None if is_up else os.environ["http_proxy"], SECRET)
    kept = [str(file) + file.read_text() for file in download_folder().rglob("*.*")]
    assert ("/api/***" in caplog.text, "/api/***" in str(refusal.value)) == (is_up, is_up)
    assert refusal.value.__context__ is None
    assert SECRET[:6] not in "".join(
        [str(refusal.value), caplog.text, *kept, repr(Service("", "", (), SECRET))]
    )


def test_progress_rises(fetch):
    shares = []
    token = watcher.set(lambda activity, share: shares.append(share))
    fetch()
    watcher.reset(token)
    assert shares[0] is None
    assert 0 < shares[1] < shares[-1] < 1


def test_the_cache_drops_what_has_gone_longest_unused(services, fetch, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * len(CONTENT))
    services.files |= {"/second": CONTENT, "/third": CONTENT}
    for path in ("/file", "/second", "/file", "/third", "/file", "/second"):
        fetch(path)
        for file in download_folder().rglob("*.whole"):  # a file system's clock may be coarse
            os.utime(file, (0, file.stat().st_mtime - 10))
    assert statuses(services) == [200, 200, 304, 200, 304, 200]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(1, 100), st.floats(0, 9)), max_size=60))
def test_no_span_of_time_has_more_calls_than_its_limit(calls):
    limits = Limit(100, 10), Limit(400, 100)
    pace = pacing.Pace(limits)
    now = 0
    made = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pacing, "time", type("Clock", (), {"monotonic": lambda: now}))
        for cost, idle in calls:
            now += idle
            now += pace.delay(cost)
            pace.spend(cost)
            made.append((now, cost))
            for limit in limits:
                assert sum(spent for when, spent in made if when > now - limit.seconds) <= limit.calls + 1e-9


def test_a_subscribers_key_changes_the_host_and_lifts_the_limits(monkeypatch):
    monkeypatch.delenv("NSPP_GEO_OPEN_METEO_ARCHIVE_URL")
    monkeypatch.setenv("OPEN_METEO_API_KEY", '"abc" ')
    service = settings_of.open_meteo(is_archive=True)
    assert (service.url, service.limits, service.key) == (
        "https://customer-archive-api.open-meteo.com",
        (),
        "abc",
    )


def test_an_address_without_a_scheme_is_refused(monkeypatch):
    monkeypatch.setenv("NSPP_GEO_INPE_URL", "mirror/inpe")
    with pytest.raises(InputError, match="NSPP_GEO_INPE_URL must be an address"):
        settings_of.inpe()


def test_the_tests_cannot_reach_another_host():
    """The hook is called as Python would call it, so nothing is opened."""
    for event, arguments in (
        ("socket.getaddrinfo", ("example.org",)),
        ("socket.connect", (0, ("192.0.2.1", 80))),
    ):
        with pytest.raises(ConnectionRefusedError, match="Tests may not reach"):
            offline.refuse_other_hosts(event, arguments)
    assert all(os.environ[variable].startswith("http://127.0.0.1:") for variable in settings_of.ADDRESSES)
