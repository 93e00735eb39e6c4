"""`geoboundaries:` names, against a server that behaves as geoBoundaries' source says."""

import json
from dataclasses import replace

import pytest
from pypdf import PdfReader
from shapely import box

import nspp_geo as nspp
from nspp_geo.adapters.remote.services import download_folder
from nspp_geo.adapters.vector.sources import read_polygons
from nspp_geo.adapters.vector.zones import read_zones
from nspp_geo.cli.batch.file import read_batch
from tests.conftest import in_seasons
from tests.services import geoboundaries
from tests.services.server import answering

REGIONS = {"Cataluña/Catalunya": box(1, 41, 3, 42), "AragÃ³n": box(-1, 41, 1, 42)}
PROVINCES = {"Lleida": box(0.98, 41, 2, 42), "Girona": box(2, 41, 3, 42), "Huesca": box(-1, 41, 0.98, 42)}


@pytest.fixture(autouse=True)
def spain(services):
    for level, shapes in enumerate([{"Spain": box(-1, 41, 3, 42)}, REGIONS, PROVINCES]):
        geoboundaries.publish(services, "ESP", level, shapes)


def names(source):
    return list(read_zones(source, nspp.load([(1, 41.5)], box(-1, 41, 3, 42)).crs)["name"])


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("geoboundaries:ESP", ["Spain"]),
        ("GeoBoundaries:españa", ["Spain"]),
        ("geoboundaries:ESP:ADM1", ["Cataluña/Catalunya", "Aragón"]),
        ("geoboundaries:Spain:adm2", ["Lleida", "Girona", "Huesca"]),
        ("geoboundaries:ESP:aragon", ["Aragón"]),
        ("geoboundaries:ESP:Catalunya:ADM2", ["Lleida", "Girona"]),
        ("geoboundaries:ESP:Cataluña:Girona", ["Girona"]),
    ],
)
def test_a_name_is_downloaded_once(services, source, expected):
    assert names(source) == expected
    services.calls.clear()
    assert (names(source), services.calls) == (expected, [])


def test_another_column_of_names_serves(services):
    geoboundaries.publish(services, "ESP", 2, PROVINCES, column="nombre")
    assert names("geoboundaries:ESP:ADM2") == list(PROVINCES)


@pytest.mark.parametrize("rest", ["", "Atlantis", "../x", "ESP:ADM6", "ESP:Aragón:Huesca:ADM1"])
def test_a_wrong_name_is_refused_with_no_call(services, rest):
    with pytest.raises(nspp.InputError, match="not a geoboundaries name"):
        read_polygons(f"geoboundaries:{rest}")
    assert services.calls == []


def test_a_wrong_division_lists_the_right_ones():
    with pytest.raises(nspp.InputError, match=r"no 'Girona' at that level.*Aragón"):
        read_polygons("geoboundaries:ESP:Girona")


@pytest.mark.parametrize("reply", [answering(status=404), answering(b"[]"), answering(b"{}")])
def test_a_missing_level_is_named(services, reply):
    services.faults["ADM3"] = [reply]
    with pytest.raises(nspp.InputError, match="no level ADM3 for ESP"):
        read_polygons("geoboundaries:ESP:ADM3")


@pytest.mark.parametrize("part", ["gbOpen", "/media/"])
@pytest.mark.parametrize(
    "body",
    [
        b"<html>Busy</html>",
        b"version https://git-lfs.github.com/spec/v1\nsize 9\n",
        b'{"features": []}',
        b"7",
    ],
)
def test_a_bad_reply_is_not_kept(services, part, body):
    services.faults[part] = [answering(body)] * 4
    with pytest.raises(nspp.InputError, match="ESP ADM0 could not be downloaded"):
        read_polygons("geoboundaries:ESP")
    assert not list(download_folder().glob("geoboundaries*"))
    assert names("geoboundaries:ESP") == ["Spain"]


def test_outlines_with_too_many_vertices_give_way_to_the_simplified(services):
    simplified = f"{services.url}/media/geoBoundaries-ESP-ADM0.geojson"
    geoboundaries.publish(
        services, "CAN", 0, {}, meanVertices="9e6", admUnitCount="1", simplifiedGeometryGeoJSON=simplified
    )
    assert names("geoboundaries:CAN") == ["Spain"]


def test_a_batch_takes_a_name_for_no_file(tmp_path):
    (tmp_path / "jobs.toml").write_text(
        'version = 1\npoints = "a.csv"\n[windows]\nspain = "geoboundaries:ESP"'
    )
    (job,) = read_batch(tmp_path / "jobs.toml")
    assert (job.located()["window"], job.inputs()) == ("geoboundaries:ESP", [])


def test_the_credit_and_the_licence_reach_every_page_without_a_further_call(services, result, tmp_path):
    geoboundaries.publish(services, "BRA", 0, {"Brazil": box(-57, -14, -55, -12)})
    zones = {"West": box(-57, -14, -56, -12), "East": box(-56, -14, -55, -12)}
    geoboundaries.publish(services, "BRA", 2, zones, boundaryLicense="Open Data Commons ODbL")
    sources = nspp.load([(-56, -13)], "geoboundaries:BRA").account.sources
    study = replace(result.study, account=replace(result.study.account, sources=sources))
    nspp.Posterior(in_seasons(replace(result, study=study))).save(tmp_path / "posterior.nc")
    read_polygons("geoboundaries:BRA:ADM2")
    services.calls.clear()
    (tmp_path / "new.csv").write_text("lon,lat,date\n-55.8,-13.1,2025-07-01\n-56.1,-12.9,2025-08-01\n")
    posterior = nspp.open(tmp_path / "posterior.nc")
    options = {"zones": "geoboundaries:BRA:ADM2", "language": "pt"}
    with pytest.warns(nspp.NsppWarning):  # noqa: PT031
        posterior.export(tmp_path / "plan", pixel=4000, **options)
        posterior.outlook(tmp_path / "new.csv", pixel=4000).export(tmp_path / "today", **options)
        posterior.validate(tmp_path / "new.csv", folder=tmp_path / "review", pixel=4000, **options)
        posterior.place(bases=1, reach_km=20, folder=tmp_path / "bases", pixel=4000, **options)
    pages = [*tmp_path.rglob("*.pdf"), *tmp_path.rglob("*.html")]
    assert len(pages) == 7
    for page in pages:
        if page.suffix == ".pdf":
            text = " ".join(word for sheet in PdfReader(page).pages for word in sheet.extract_text().split())
        else:
            text = page.read_text(encoding="utf-8")
            assert geoboundaries.AUTHOR not in text, "Its markup must be escaped."
        author = "Instituto Geográfico"
        assert author in text or json.dumps(author)[1:-1] in text, page
        assert (geoboundaries.LICENCE in text, "ODbL" in text) == (True, True), page
    assert services.calls == []
