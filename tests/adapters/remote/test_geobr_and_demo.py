"""IPEA and INPE are never contacted. geobr's real readers get their files from this machine."""

import io
import json
import sys
from datetime import date

import duckdb
import geobr
import geopandas as gpd
import pytest
import requests
from shapely import box
from typer.testing import CliRunner

from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.remote import demos
from nspp_geo.adapters.remote.services import download_folder
from nspp_geo.adapters.vector.sources import read_polygons
from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.cli.app import app
from nspp_geo.errors import InputError
from tests.services.inpe import zipped

BIOMES = gpd.GeoDataFrame(
    {"name_biome": ["Amazônia", "Cerrado"], "code_biome": [1.0, 3.0], "year": 2019},
    geometry=[box(-62, -12, -50, -7), box(-62, -18, -50, -12)],
    crs=4674,
)
FIRES = """id_bdq,foco_id,lat,lon,data_pas,pais,estado,municipio,bioma
1,a, -12.500000 , -55.500000 ,2023-04-30 17:00:00,Brasil,MATO GROSSO,SORRISO,Cerrado
2,b, -12.500000 , -55.500000 ,2023-05-01 17:00:00,Brasil,MATO GROSSO,SORRISO,Cerrado
3,c, -12.501000 , -55.501000 ,2023-05-01 17:00:00,Brasil,MATO GROSSO,SORRISO,Cerrado
4,d, -10.000000 , -58.000000 ,2023-08-31 17:00:00,Brasil,MATO GROSSO,JUARA,Amazônia
5,e, -10.000000 , -58.000000 ,2023-09-01 17:00:00,Brasil,MATO GROSSO,JUARA,Amazônia
"""


PLACES = gpd.GeoDataFrame(
    {
        "code_muni": [5103403.0, 5107925.0, 1721000.0],
        "code_state": [51.0, 51.0, 17.0],
        "abbrev_state": ["MT", "MT", "TO"],
    },
    geometry=[*BIOMES.geometry, box(-50, -12, -46, -7)],
    crs=4674,
)
STATES = PLACES.dissolve("code_state", as_index=False).drop(columns="code_muni")
RELEASE = {
    "states_2010.parquet": STATES,
    "states_2020.parquet": STATES,
    "municipalities_2020.parquet": PLACES,
    "biomes_2019.parquet": BIOMES,
}

# pip keeps to the extra's cap, but an older environment may not.
needs_geobr = pytest.mark.skipif(int(duckdb.__version__.split(".")[0]) > 1, reason="geobr needs duckdb<2")


class Network:
    """Answers geobr's requests for the list of its release's files, and for each file."""

    def __init__(self):
        self.fetched = []
        self.is_up = True

    def get(self, url, **options):
        if not self.is_up:
            raise requests.ConnectionError("no network")
        response = requests.Response()
        name = url.rsplit("/", 1)[-1]
        response.status_code = 200
        response.raw = io.BytesIO()
        if name in RELEASE:
            self.fetched.append(name)
            RELEASE[name].to_parquet(response.raw)
        else:
            assets = [{"name": name, "browser_download_url": name} for name in RELEASE]
            response.raw.write(json.dumps({"assets": assets}).encode())
        response.raw.seek(0)
        return response


@pytest.fixture(autouse=True)
def network(monkeypatch, tmp_path):
    network = Network()
    monkeypatch.setenv("NSPP_GEO_DOWNLOADS", str(tmp_path / "cache" / "downloads"))
    monkeypatch.setattr("geobr.utils.requests", network)
    monkeypatch.setattr("geobr._cache._session_dir", tmp_path)
    # geobr's own connection would download DuckDB's extensions.
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        monkeypatch.setattr("geobr._duckdb_backend._CONN", connection)
        geobr.utils.download_metadata_v2.cache_clear()
        yield network


PAPERS_FILE = "/inpe/anual/EstadosBr_sat_ref/MT/focos_br_mt_ref_2023.zip"
ARCHIVE = zipped("focos_br_mt_ref_2023.csv", FIRES.encode())


@needs_geobr
@pytest.mark.parametrize(
    ("name", "file", "features"),
    [
        ("geobr:mt", "states_2020", 1),
        ("geobr:51@2010", "states_2010", 1),
        ("geobr:5103403", "municipalities_2020", 1),
        ("geobr:municipalities:MT", "municipalities_2020", 2),
        ("geobr:biomes", "biomes_2019", 2),
        ("geobr:biome:amazonia", "biomes_2019", 1),
        ("geobr:biome:3", "biomes_2019", 1),
    ],
)
def test_each_name_is_fetched_once(network, monkeypatch, name, file, features):
    fetched = read_polygons(name)
    monkeypatch.setitem(sys.modules, "geobr", None)
    cached = read_polygons(name)
    assert (network.fetched, len(fetched), fetched.crs.to_epsg()) == ([f"{file}.parquet"], features, 4674)
    assert cached.geom_equals(fetched).all()


@needs_geobr
def test_biomes_as_a_factor():
    layers = read_covariates(None, {"biome": "geobr:biomes"}, None, read_window(box(-56, -13, -55.5, -10)))
    assert list(layers.covariates) == ["biome=Cerrado"]


@pytest.mark.parametrize("name", ["geobr:XX", "geobr:", "geobr:../MT", "geobr:510"])
def test_a_wrong_name_is_refused_without_a_download(network, name):
    with pytest.raises(InputError, match="not a geobr name"):
        read_polygons(name)
    assert not network.fetched


def test_geobrs_own_refusal_is_passed_on():
    with pytest.raises(InputError, match=r"for 1999: .*2010, 2020\."):
        read_polygons("geobr:MT@1999")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "geobr", None)
    with pytest.raises(InputError, match="pip install geobr"):
        read_polygons("geobr:MT")


@needs_geobr
def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path):
    (tmp_path / "cache").touch()
    assert len(read_polygons("geobr:MT")) == 1


@needs_geobr
def test_the_demo_downloads_the_papers_case_once(services, network):
    services.files[PAPERS_FILE] = ARCHIVE
    study = demos.load_example("mato-grosso")
    assert (study.account.read, len(study.events)) == (5, 3)
    assert study.period == (date(2023, 5, 1), date(2023, 8, 31))
    services.files.clear()
    assert (demos.load_example("mato-grosso").events == study.events).all()
    assert len(network.fetched) == 1


@needs_geobr
def test_the_papers_fit_of_mato_grosso_has_every_detection_and_its_prior(services, monkeypatch, tmp_path):
    services.files[PAPERS_FILE] = ARCHIVE
    asked = []

    def stop_before_sampling(study, settings, *others):
        asked.append((len(study.events), settings.regions, settings.prior, settings.has_clusters))
        raise KeyboardInterrupt

    monkeypatch.setattr("nspp_geo.api.sampling.sample", stop_before_sampling)
    CliRunner().invoke(app, ["demo", "mato-grosso", "--paper", "--jobs=1", f"--out={tmp_path / 'out'}"])
    assert asked == [(3, 20, "paper", False)]


def test_offline_the_demo_says_what_to_put_where_and_then_runs(services, network):
    network.is_up = False
    fires = download_folder() / "focos_br_mt_ref_2023.zip"
    boundary = download_folder() / "geobr_state_MT_2020.gpkg"
    with pytest.raises(InputError) as refusal:
        demos.load_example("mato-grosso")
    for part in ("404", PAPERS_FILE, fires, "ibge.gov.br", boundary):
        assert str(part) in str(refusal.value)
    fires.write_bytes(ARCHIVE)
    BIOMES.to_file(boundary)
    assert len(demos.load_example("mato-grosso").events) == 3


def test_the_demo_takes_the_national_file_from_the_download_folder(services, network):
    network.is_up = False
    download_folder().mkdir(parents=True, exist_ok=True)
    (download_folder() / demos.NATIONAL_2023).write_bytes(ARCHIVE)
    BIOMES.to_file(download_folder() / "geobr_state_MT_2020.gpkg")
    assert len(demos.load_example("mato-grosso").events) == 3


@needs_geobr
def test_a_login_page_is_not_kept_as_the_download(services):
    services.files[PAPERS_FILE] = b"<html>Sign in</html>"
    with pytest.raises(InputError, match="such as an error page"):
        demos.load_example("mato-grosso")
    assert not [file for file in download_folder().rglob("*.*") if b"Sign in" in file.read_bytes()]


def test_only_a_failed_request_is_blamed_on_the_network(network, monkeypatch):
    network.is_up = False
    with pytest.raises(InputError, match=r"could not be downloaded.*Connect"):
        read_polygons("geobr:MT")
    network.is_up = True
    monkeypatch.setattr("geobr.utils.read_filter_parquet_relation", lambda *given, **named: None.fetchone())
    with pytest.raises(InputError, match=r'failed to read.*AttributeError.*"duckdb<2"') as refusal:
        read_polygons("geobr:MT")
    assert "Connect" not in str(refusal.value)


def test_ibges_own_files_serve_by_hand(network):
    network.is_up = False
    download_folder().mkdir(parents=True)
    biomes = BIOMES.rename(columns={"name_biome": "Bioma", "code_biome": "CD_Bioma"}).drop(columns="year")
    biomes.to_file(download_folder() / "geobr_biomes_all_2019.gpkg")
    for name in ("geobr:biome:Cerrado", "geobr:biome:3"):
        assert list(read_polygons(name).total_bounds) == [-62, -18, -50, -12]
    STATES.rename(columns={"abbrev_state": "SIGLA_UF"}).to_file(
        download_folder() / "geobr_state_TO_2020.gpkg"
    )
    assert list(read_polygons("geobr:TO").total_bounds) == [-50, -12, -46, -7]
