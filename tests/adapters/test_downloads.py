"""geobr and INPE are never contacted: a stand-in answers for one, and a loopback server for the other."""

import inspect
import sys
import threading
import zipfile
from datetime import date
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import geobr
import geopandas as gpd
import pytest
from shapely import box

from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.remote import demos
from nspp_geo.adapters.remote.downloads import download_folder, fetch_zip
from nspp_geo.adapters.vector.sources import read_polygons
from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.errors import InputError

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


class StandIn:
    """Takes only the calls that geobr's own readers would take."""

    def __init__(self):
        self.calls, self.error = [], None
        for name in ("read_state", "read_municipality", "read_biomes"):
            setattr(self, name, partial(self.read, name, inspect.signature(getattr(geobr, name))))

    def read(self, name, signature, **arguments):
        signature.bind(**arguments)
        self.calls.append((name, arguments["year"], arguments.get("code_state", arguments.get("code_muni"))))
        if self.error:
            raise self.error
        return BIOMES.copy()


@pytest.fixture(autouse=True)
def stand_in(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setitem(sys.modules, "geobr", StandIn())
    return sys.modules["geobr"]


@pytest.fixture
def served(monkeypatch, tmp_path):
    """The path at which a server on this machine looks for INPE's archive."""
    path = tmp_path / "focos_br_mt_ref_2023.zip"
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(demos, "INPE_2023_URL", f"http://127.0.0.1:{server.server_port}/{path.name}")
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()
    yield path
    server.shutdown()
    server.server_close()


def write_fires(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("focos_br_mt_ref_2023.csv", FIRES)


@pytest.mark.parametrize(
    ("name", "call", "features"),
    [
        ("geobr:mt", ("read_state", 2020, "MT"), 2),
        ("geobr:51@2010", ("read_state", 2010, "51"), 2),
        ("geobr:5103403", ("read_municipality", 2020, "5103403"), 2),
        ("geobr:municipalities:MT", ("read_municipality", 2020, "MT"), 2),
        ("geobr:biomes", ("read_biomes", 2019, None), 2),
        ("geobr:biome:amazonia", ("read_biomes", 2019, None), 1),
        ("geobr:biome:3", ("read_biomes", 2019, None), 1),
    ],
)
def test_each_name_is_fetched_once(stand_in, name, call, features):
    fetched, cached = read_polygons(name), read_polygons(name)
    assert stand_in.calls == [call]
    assert len(fetched) == features
    assert cached.geom_equals(fetched).all()


def test_biomes_as_a_factor():
    layers = read_covariates(None, {"biome": "geobr:biomes"}, None, read_window(box(-56, -13, -55.5, -10)))
    assert list(layers.covariates) == ["biome=Cerrado"]


@pytest.mark.parametrize("name", ["geobr:XX", "geobr:", "geobr:../MT", "geobr:510"])
def test_a_wrong_name_is_refused_without_a_download(stand_in, name):
    with pytest.raises(InputError, match="not a geobr name"):
        read_polygons(name)
    assert not stand_in.calls


def test_geobrs_own_refusal_is_passed_on(stand_in):
    stand_in.error = ValueError("Only 2010 and 2020.")
    with pytest.raises(InputError, match=r"for 1999: Only 2010 and 2020\."):
        read_polygons("geobr:MT@1999")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "geobr", None)
    with pytest.raises(InputError, match="pip install geobr"):
        read_polygons("geobr:MT")


def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path):
    (tmp_path / "cache").touch()
    assert len(read_polygons("geobr:MT")) == 2


def test_the_demo_downloads_the_papers_case_once(served, stand_in):
    write_fires(served)
    study = demos.load_demo("mato-grosso")
    assert (study.account.read, len(study.events)) == (5, 3)
    assert study.period == (date(2023, 5, 1), date(2023, 8, 31))
    served.unlink()
    assert (demos.load_demo("mato-grosso").events == study.events).all()
    assert len(stand_in.calls) == 1


def test_offline_the_demo_says_what_to_put_where_and_then_runs(served, stand_in):
    stand_in.error = ConnectionError("no network")
    fires, boundary = download_folder() / served.name, download_folder() / "geobr_state_MT_2020.gpkg"
    with pytest.raises(InputError) as refusal:
        demos.load_demo("mato-grosso")
    for part in ("404", demos.INPE_2023_URL, fires, "ibge.gov.br", boundary):
        assert str(part) in str(refusal.value)
    write_fires(fires)
    BIOMES.to_file(boundary)
    assert len(demos.load_demo("mato-grosso").events) == 3


def test_a_login_page_is_not_kept_as_the_download(served):
    served.write_text("<html>Sign in</html>")
    with pytest.raises(InputError, match="something other than the archive"):
        fetch_zip(demos.INPE_2023_URL)
    assert not list(download_folder().iterdir())
