"""plan.pdf, the zones' priority, and the plan against what came."""

from dataclasses import replace
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pytest
import shapely

import nspp_geo as nspp
from nspp_geo.outputs.findings import describe_industry
from nspp_geo.outputs.plan import _exceeded, _large_cell
from nspp_geo.posterior.clusters.probable import probable_clusters
from tests.conftest import CRS, in_seasons, with_sizes
from tests.english import english_in
from tests.planted_clusters import PLANTED

TITLE = 'Plano <b>"2025"</b> & [% 1+1 %] {x}'
NAMES = ["Speck", "=São <i>José</i> & Co", "West"]
ZONES = gpd.GeoDataFrame(
    {"name": NAMES},
    geometry=[
        shapely.box(21e3, -9e3, 22e3, -8e3),
        shapely.box(0, -40e3, 50e3, 40e3),
        shapely.box(-50e3, -40e3, 0, 40e3),
    ],
    crs=CRS,
)


def pages_of(path):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pdfium.PdfDocument(path)]


@pytest.fixture(scope="module")
def posterior(result):
    seasons = in_seasons(result)
    study = replace(seasons.study, reading={"season": "06-01:09-30", "where": {"cause": ["lightning"]}})
    return nspp.Posterior(replace(seasons, study=study))


@pytest.fixture(scope="module")
def folder(posterior, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    posterior.export(folder, zones=ZONES, pixel=2000, title=TITLE)
    return folder


def test_a_tiny_dense_zone_that_expects_under_one_event_comes_last(folder):
    zones = pd.read_csv(folder / "zones.csv").sort_values("priority")
    assert zones["name"].tolist() == [f"'{NAMES[1]}", "West", "Speck"]
    assert zones["forecast"].iloc[-1] < 1
    assert zones["forecast_rank"].iloc[-1] == 1


def test_the_plan_has_two_pages_with_the_answer_first_and_names_as_text(folder):
    first, second = pages_of(folder / "plan.pdf")
    zones = pd.read_csv(folder / "zones.csv").sort_values("priority")
    assert first.startswith(TITLE)
    assert "(cause = lightning)" in first
    assert f"Expect about {zones['forecast'][zones['name'] != 'Speck'].sum():.0f} events" in first
    assert "1 Jun to 30 Sep 2025" in first
    leader = zones.iloc[0]
    assert f"1 {NAMES[1]} {leader.forecast:.0f} {leader.forecast_lower}–{leader.forecast_upper}" in first
    for part in ("An event is one row", "This is a draft"):
        assert part in first
    assert "The busiest month" not in first  # its events are spread evenly over the season
    for part in ("The calendar", "Track record", "fires.csv", "state.gpkg", "Approved by"):
        assert part in second
    assert "R-hat" not in first + second


@pytest.mark.parametrize(
    ("above", "seasons", "is_said"), [(0, 0, False), (0, 4, False), (1, 9, False), (2, 4, True)]
)
def test_a_range_that_was_too_often_exceeded_is_said_beside_the_answer(above, seasons, is_said):
    past = [{"events": 11 if index < above else 10, "forecast_upper": 10} for index in range(seasons)]
    said = " ".join(_exceeded({"seasons": past}))
    assert said.startswith(f"In {above} of the {seasons} past seasons") == is_said


def test_so_is_one_that_the_last_season_exceeded():
    past = [{"season": str(year), "events": year - 2012, "forecast_upper": 10} for year in (2021, 2022, 2023)]
    assert _exceeded({"seasons": past})[0].startswith(
        "When the method was tried on the season of 2023, more came"
    )


def test_the_plan_names_the_month_that_had_most_events(posterior, tmp_path):
    study = posterior.study
    tenth_of_august = study.times.astype("datetime64[Y]") + np.timedelta64(222, "D")
    times = np.where(np.arange(len(study.times)) < 500, tenth_of_august, study.times)
    nspp.Posterior(replace(posterior.result, study=replace(study, times=times))).export(tmp_path, pixel=4000)
    assert "The busiest month is August, with 8" in pages_of(tmp_path / "plan.pdf")[0]


def test_the_plan_says_when_large_fires_began_if_they_keep_to_a_month(result, tmp_path):
    sized = with_sizes(in_seasons(result))
    study = sized.study
    in_july = study.times.astype("datetime64[M]").astype(int) % 12 == 6
    table = replace(study.table, columns={"size": study.table.columns["size"] * in_july})
    nspp.Posterior(replace(sized, study=replace(study, table=table))).export(tmp_path, pixel=4000)
    assert "they began most often in July, which had 100% of them." in pages_of(tmp_path / "plan.pdf")[0]


@pytest.mark.parametrize(("chances", "cell"), [([0.99, 0.96, 0.5], "4"), ([0.99, 0.6, 0.5], "99%")])
def test_where_most_zones_are_sure_of_a_large_fire_the_table_gives_their_number(chances, cell):
    listed = pd.DataFrame({"large_chance": chances, "large_forecast": 4.2})
    assert list(_large_cell(listed.iloc[0].to_dict(), listed).values()) == [cell]


@pytest.mark.parametrize(("metres_away", "is_said"), [(1500, True), (9000, False)])
def test_a_lasting_source_beside_industry_is_pointed_out(clustered, metres_away, is_said):
    flare = np.array([PLANTED["source"][1]]) + np.array([metres_away, 0])
    result = replace(clustered, study=replace(clustered.study, industry=flare))
    said = " ".join(describe_industry(SimpleNamespace(result=result, clusters=probable_clusters(result))))
    assert ("1 lies within 2 km of what FIRMS marks as industry. It had 4% of the events" in said) == is_said


def test_zones_that_are_points_are_not_told_to_close_lines(posterior, tmp_path):
    with pytest.raises(nspp.InputError, match="its features are Point") as refusal:
        posterior.export(tmp_path, zones=ZONES.centroid)
    assert "Lines to Polygons" not in str(refusal.value)


@pytest.mark.parametrize("language", ["pt", "es"])
def test_a_translated_plan_has_no_english(posterior, tmp_path, language):
    study = replace(
        posterior.study,
        reading={},
        account=replace(posterior.study.account, sources={"points": ["focos.csv"]}),
    )
    nspp.Posterior(replace(posterior.result, study=study)).export(tmp_path, pixel=4000, language=language)
    text = " ".join(pages_of(tmp_path / "plan.pdf"))
    assert english_in(text, language) == set()
    assert "Temporada Esperados" in text, "No title of a column may break within a word."


def test_a_title_too_long_for_a_page_is_refused(posterior, tmp_path):
    with pytest.raises(nspp.InputError, match="room for 200"):
        posterior.export(tmp_path, title="long " * 50)


@pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")
def test_the_plan_is_set_against_what_came_in_each_zone(posterior, folder, tmp_path):
    places = np.random.default_rng(0).uniform((-15e3, -30e3), (-5e3, 30e3), (150, 2))
    points = gpd.GeoSeries(shapely.points(places), crs=CRS).to_crs(4326)
    days = np.datetime64("2025-06-01") + np.arange(150) % 122
    came = pd.DataFrame({"lon": points.x, "lat": points.y, "date": days, "cause": "lightning"})
    found = posterior.validate(came, zones=ZONES, pixel=2000, folder=tmp_path, language="es")
    zones = pd.DataFrame(found["zones"]).set_index("priority")
    planned = pd.read_csv(folder / "zones.csv", index_col="priority").sort_index()
    assert zones["forecast_upper"].tolist() == planned["forecast_upper"].tolist()
    assert zones["observed"].tolist() == [0, 150, 0]
    assert zones["outcome"].tolist() == [-1, 1, 0]
    (page,) = pages_of(tmp_path / "validation.pdf")
    assert "dentro del rango del plan" in page
    assert NAMES[1] in page
    assert "por encima" in page
    with pytest.raises(nspp.OutputError):
        posterior.validate(came, folder=folder, overwrite=True)
