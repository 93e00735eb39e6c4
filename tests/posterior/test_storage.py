from dataclasses import fields, is_dataclass, replace
from datetime import date
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from arviz_stats.base import array_stats

from nspp_geo import Gamma, InputError, LogUniform, OutputError, Prior, Uniform
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.checks.convergence import diagnose
from nspp_geo.posterior.storage import read, save
from nspp_geo.study import Account, DatedEvents
from nspp_geo.text.messages import Message

VERSION_1, VERSION_2 = (Path(__file__).with_name(f"posterior_v{version}.nc") for version in (1, 2))


def assert_same(first, second):
    if isinstance(first, Message):
        assert (first.code, first.values) == (second.code, second.values)
    elif isinstance(first, tuple | list) and type(second) in (tuple, list):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    elif is_dataclass(first):
        assert type(first) is type(second)
        for field in fields(first):
            assert_same(getattr(first, field.name), getattr(second, field.name))
    elif isinstance(first, dict):
        assert_same(tuple(first), tuple(second))
        for name in first:
            assert_same(first[name], second[name])
    elif isinstance(first, np.ndarray):
        np.testing.assert_array_equal(first, second, strict=True)
    else:
        assert first == second


def with_everything(make_result):
    raster = Raster(Grid((-50e3, -40e3), 50e3, (2, 2)), np.array([[1, 2], [3, 4]], np.float32))
    times = np.array(["2024-06-02T10:30", "NaT", "1969-01-01"], "datetime64[s]")
    result = make_result(
        draws=2,
        cells=6,
        events=3,
        times=times,
        earlier=DatedEvents(np.array([[1.0, 2.0]]), times[2:]),
        covariates={"elevação": raster, "biome=Mata/Atlântica": replace(raster, values=raster.values / 4)},
        exposure=raster,
        account=Account(
            read=5,
            dropped={"no date": 1, Message("prior.finite"): 1},
            sources={"points": ["f\udce9.csv", "the fires", Message("table.object", kind="DataFrame")]},
            first=date(2024, 6, 2),
            satellites={"AQUA": 3},
            notes=("a", Message("checkpoint.in_use", folder="here")),
            warnings=("b",),
        ),
    )
    prior = Prior.adaptive(range=LogUniform(1e3, 2e4), sd=(1.0, 2.0), bound=Gamma(2, 1))
    run = replace(
        result.run,
        prior=prior,
        seed=2**80,
        options={"chains": 2, "range": None},
        versions={"numpy": "2"},
        notes=("c",),
    )
    statistics = {"diverging": np.eye(2, dtype=bool), "step_size": np.eye(2), "n_steps": np.eye(2, dtype=int)}
    return replace(result, run=run, draws=replace(result.draws, statistics=statistics))


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "posterior.nc"
    save(result, path)
    return path


def test_everything_survives_a_round_trip(make_result, tmp_path):
    result = with_everything(make_result)
    save(result, tmp_path / "ação.nc")
    assert_same(result, read(tmp_path / "ação.nc"))
    assert [path.name for path in tmp_path.iterdir()] == ["ação.nc"]


@pytest.mark.parametrize("earlier", [None, DatedEvents(np.empty((0, 2)), np.empty(0, "datetime64[s]"))])
def test_so_does_the_barest_result(make_result, tmp_path, earlier):
    result = make_result(
        crs=None,
        unit="km",
        dated=False,
        chains=1,
        draws=1,
        generators=[(0.5, 0.5)],
        bounds=[1],
        earlier=earlier,
    )
    result = replace(result, run=replace(result.run, prior=Prior.paper(phi=Uniform(1, 2))))
    save(result, tmp_path / "posterior.nc")
    assert_same(result, read(tmp_path / "posterior.nc"))


def test_a_file_of_version_1_is_still_read():
    result = read(VERSION_1)
    assert list(result.study.covariates) == ["elevação", "biome=Mata/Atlântica"]
    assert result.study.period == (date(2024, 6, 1), date(2024, 9, 30))
    assert result.run.prior.range == LogUniform(1e3, 2e4)
    with xr.open_dataset(VERSION_1, group="posterior") as written:
        intensity = result.draws.intensity(np.column_stack([written.x, written.y]))
        np.testing.assert_allclose(intensity * 1e6, np.exp(written.log_intensity), rtol=1e-4)


def test_a_file_of_version_2_is_still_read():
    result = read(VERSION_2)
    assert result.draws.clusters.leaders[0, 0].tolist() == [0, 0, 0, 0, 4, 5, 6, 7]
    assert set(result.draws.statistics) >= {"acceptance_rate", "membership_change_rate"}
    assert result.run.notes[0].code == "run.regions_asked"
    with xr.open_dataset(VERSION_2, group="posterior") as written:
        intensity = result.draws.intensity(np.column_stack([written.x, written.y]))
        np.testing.assert_allclose(intensity * 1e6, np.exp(written.log_intensity), rtol=1e-4)
        np.testing.assert_array_equal(written.clusters, result.draws.clusters.number)


def test_a_file_of_version_2_with_seasons_and_a_distance_is_still_read():
    result = read(VERSION_2.with_name("posterior_v2_seasons.nc"))
    assert (str(result.study.seasons.season), result.study.seasons.whole) == (
        "06-01:09-30",
        [2021, 2022, 2023, 2024],
    )
    assert (list(result.hindcasts), result.hindcasts[2024].grid.spacing) == ([2022, 2023, 2024], 20_000)
    assert result.study.distances == tuple(result.splines) == ("road",)
    assert result.splines["road"].values[[0, -1]].tolist() == [5000, 45_000]


def test_clusters_are_stored_whole(clustered, tmp_path):
    save(clustered, tmp_path / "posterior.nc")
    assert_same(tuple(clustered.draws.clusters), tuple(read(tmp_path / "posterior.nc").draws.clusters))


def test_arviz_finds_the_same_rhat_in_the_file(result, saved):
    with xr.open_datatree(saved) as tree:
        assert all(each.dims[:2] == ("chain", "draw") for each in tree["posterior"].data_vars.values())
        rhat = array_stats.rhat(tree["posterior"]["log_intensity"].to_numpy().astype(float), 0, 1)
    assert np.median(rhat) == pytest.approx(diagnose(result.draws, result.study.window).rhat_median, abs=2e-3)


def test_a_cut_or_changed_file_is_refused(result, saved, tmp_path):
    content = saved.read_bytes()
    node = content.index(result.draws.nodes[:50].tobytes())
    changed = content[:node] + b"\x7f\x7f" + content[node + 2 :]
    for damaged in (content[:100], content[:-2000], changed, content.replace(b"probit", b"prob1t")):
        (tmp_path / "posterior.nc").write_bytes(damaged)
        with pytest.raises(InputError, match=r"posterior\.nc is damaged"):
            read(tmp_path / "posterior.nc")


def test_draws_that_would_be_read_out_of_bounds_are_refused(result, tmp_path, monkeypatch):
    monkeypatch.setattr("nspp_geo.posterior.storage._posterior_group", lambda *_: xr.Dataset())
    save(replace(result, draws=replace(result.draws, nodes=result.draws.nodes[:9])), tmp_path / "short.nc")
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "short.nc")


def test_a_newer_file_asks_for_an_upgrade(saved, tmp_path):
    (tmp_path / "new.nc").write_bytes(saved.read_bytes())
    with h5py.File(tmp_path / "new.nc", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match=r"new\.nc has format version 99.*upgrade"):
        read(tmp_path / "new.nc")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rain.nc", "not written by nspp-geo"),
        ("fires.csv", "not written by"),
        ("none.nc", "No such file"),
        ("", "is a folder"),
    ],
)
def test_another_kind_of_file_is_named_as_such(tmp_path, name, message):
    xr.Dataset({"rain": ("x", [1.0])}).to_netcdf(tmp_path / "rain.nc", engine="h5netcdf")
    (tmp_path / "fires.csv").write_text("lon,lat\n")
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_a_failed_write_leaves_nothing_behind(result, tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(OutputError, match="Cannot write"):
        save(result, tmp_path / "taken")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
