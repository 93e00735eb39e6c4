from dataclasses import fields, is_dataclass, replace
from datetime import date
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from arviz_stats.base import array_stats

from nspp_geo import Gamma, InputError, LogUniform, OutputError, Prior, Uniform
from nspp_geo.events import EventTable
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.checks.convergence import diagnose
from nspp_geo.posterior.result import Detail, Hindcast
from nspp_geo.posterior.storage import read, save
from nspp_geo.posterior.storage.groups import Group
from nspp_geo.study import Account, Covariate
from nspp_geo.text.messages import Message

KEPT = Path(__file__).parent
VERSION_1 = KEPT / "posterior_v1.nc"
VERSION_2 = KEPT / "posterior_v2.nc"
BIOME = "biome=Mata/Atlântica"


def assert_same(first, second):
    if isinstance(first, Message):
        assert (first.code, first.values) == (second.code, second.values)
    elif isinstance(first, tuple | list) and isinstance(second, tuple | list):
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
        earlier=EventTable(np.array([[1.0, 2.0]]), times[2:], times[:1], np.array([4]), {"size": np.ones(1)}),
        reading={"where": {"município": ["São Félix"]}, "merge_days": np.inf},
        drivers={"elevação": Covariate("slope", bends=True), BIOME: Covariate("class", factor="biome")},
        covariates={"elevação": raster, BIOME: replace(raster, values=raster.values / 4)},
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
    columns = {"size": np.array([0.5, np.nan, 3]), "área/ha": np.zeros(3)}
    table = replace(
        result.study.table, last_times=times + 60, detections=np.array([2, 1, 1]), columns=columns
    )
    components = {"background": raster.values, "large/área": raster.values + 1}
    return replace(
        result,
        study=replace(result.study, table=table),
        run=run,
        draws=replace(result.draws, statistics=statistics),
        detail=Detail(np.array([-0.25]), raster),
        hindcasts={2024: Hindcast(raster.grid, components, raster.values / 2)},
    )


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


@pytest.mark.parametrize("earlier", [None, EventTable(np.empty((0, 2)), np.empty(0, "datetime64[s]"))])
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
    assert list(result.study.covariates) == ["elevação", BIOME]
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
    assert result.study.reading == {"season": "06-01:09-30"}
    assert list(result.hindcasts[2024].components) == ["background"]
    assert (list(result.hindcasts), result.hindcasts[2024].grid.spacing) == ([2022, 2023, 2024], 20_000)
    assert result.study.distances == tuple(result.splines) == ("road",)
    assert result.splines["road"].values[[0, -1]].tolist() == [5000, 45_000]


def test_a_file_of_version_2_gains_its_covariates_records_and_the_detail_that_its_export_had():
    result = read(KEPT / "posterior_v2_drivers.nc")
    assert result.study.drivers == {
        "height": Covariate("number", bends=True),
        "steep": Covariate("slope"),
        "road": Covariate("distance"),
        "cover=2": Covariate("class", factor="cover"),
        "cover=rare classes": Covariate("rare", factor="cover"),
    }
    merging = {"merge": True, "merge_km": 1.5, "merge_days": 3}
    assert result.study.reading == {"start": "2024-06-01", "end": "2024-09-30", **merging}
    assert result.study.table.detections is None
    # What the release that wrote the file computed from it.
    factor = result.detail.factor.values
    assert [factor.min(), factor.max(), factor.std()] == pytest.approx(
        [0.961752, 1.112963, 0.018175], rel=1e-3
    )


@pytest.mark.parametrize("path", sorted(KEPT.glob("posterior_v*.nc")), ids=lambda path: path.stem)
def test_a_kept_file_loses_nothing_when_it_is_saved_again(path, tmp_path):
    result = read(path)
    save(result, tmp_path / "posterior.nc")
    assert_same(result, read(tmp_path / "posterior.nc"))


def test_what_a_later_release_adds_to_this_version_is_passed_over(result, saved, tmp_path):
    groups = xr.open_groups(saved, decode_cf=False)
    datasets = {name: dataset.load() for name, dataset in groups.items()}
    for dataset in groups.values():
        dataset.close()
    study = Group.from_dataset(datasets["/study"])
    study.add("observed", np.ones(9, bool), "day")
    study.record["account"]["outages"] = 2
    datasets |= {"/study": study.to_dataset(), "/calendar": Group({"weeks": 52}).to_dataset()}
    datasets["/"].attrs["stored"] += " calendar"
    xr.DataTree.from_dict(datasets).to_netcdf(tmp_path / "later.nc", engine="h5netcdf")
    assert_same(result, read(tmp_path / "later.nc"))


def test_a_file_that_has_lost_a_group_is_refused(saved, tmp_path):
    (tmp_path / "posterior.nc").write_bytes(saved.read_bytes())
    with h5py.File(tmp_path / "posterior.nc", "r+") as file:
        del file["hindcasts"]
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "posterior.nc")


def test_clusters_are_stored_whole(clustered, tmp_path):
    save(clustered, tmp_path / "posterior.nc")
    assert_same(tuple(clustered.draws.clusters), tuple(read(tmp_path / "posterior.nc").draws.clusters))


def test_arviz_finds_the_same_rhat_in_the_file(result, saved):
    with xr.open_datatree(saved) as tree:
        assert all(array.dims[:2] == ("chain", "draw") for array in tree["posterior"].data_vars.values())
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
    monkeypatch.setattr("nspp_geo.posterior.storage.file.posterior_group", lambda *_: xr.Dataset())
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
