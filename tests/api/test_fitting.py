import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import nspp_geo as nspp
from nspp_geo.api import problems, sampling
from nspp_geo.api.settings import Settings
from tests.samplers.fake_engine import FakeFit, same_draws


@pytest.fixture
def study(result, monkeypatch):
    monkeypatch.setattr(sampling, "engine_class", lambda name, clusters: FakeFit)
    return result.study


def test_a_fit_stops_when_the_real_diagnostics_hold_and_says_what_it_chose(study, recwarn, capsys):
    fitted = nspp.fit(study, regions=1, jobs=1).result
    assert (fitted.run.stopped, fitted.run.sweeps, fitted.draws.shape) == ("converged", 200, (4, 200))
    assert fitted.run.notes == (
        "The model has 1 region, as asked.",
        "The lattice has 2 by 2 cells of 50 km.",
        "4 chains made 200 sweeps after 10 of warm-up, and kept 200 draws each. "
        "They stopped when they agreed.",
    )
    assert json.loads(json.dumps(fitted.run.options))["regions"] == 1
    assert not [warning for warning in recwarn if warning.category is nspp.NsppWarning]
    printed = capsys.readouterr()
    assert ("Preparing" in printed.err, printed.out) == (True, "")


@pytest.mark.parametrize("chains", [None, 4])
def test_the_recorded_options_give_the_same_settings_again(chains):
    settings = Settings(chains=chains, range=(500, 900), seed=3)
    assert Settings(**json.loads(json.dumps(settings.record()))) == settings


def test_a_fit_cut_short_warns(study, capsys):
    with pytest.warns(nspp.NsppWarning, match="too short"):
        fitted = nspp.fit(study, regions=1, jobs=1, max_minutes=1e-9, progress=False).result
    assert (fitted.run.stopped, capsys.readouterr().err) == ("time", "")


@pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")
def test_a_checkpoint_is_resumed_and_never_replaced_unasked(study, tmp_path):
    keywords = {"regions": 1, "draws": 8, "jobs": 1, "checkpoint": tmp_path}
    first = nspp.fit(study, **keywords).result
    with pytest.raises(nspp.OutputError, match="resume=True"):
        nspp.fit(study, **keywords)
    with pytest.raises(nspp.InputError, match="What differs: seed"):
        nspp.fit(study, seed=2, resume=True, **keywords)
    assert same_draws(nspp.fit(study, resume=True, **keywords).result.draws, first.draws)
    with pytest.raises(nspp.InputError, match="resume needs a checkpoint"):
        nspp.fit(study, resume=True)


def test_a_resumed_fit_keeps_the_regions_and_the_prior_with_which_it_began(study, tmp_path, monkeypatch):
    seen = []
    keywords = {"draws": 8, "jobs": 1, "checkpoint": tmp_path}
    monkeypatch.setattr(
        sampling,
        "engine_class",
        lambda *_: lambda problem, sweeps: seen.append(problem) or FakeFit(problem, sweeps),
    )
    with monkeypatch.context() as earlier:  # a release that chose five regions, and pooled none
        earlier.setattr(problems, "_with_regions", lambda problem, _: replace(problem, regions=5))
        nspp.fit(study, **keywords)
    notes = nspp.fit(study, resume=True, **keywords).result.run.notes
    nspp.fit(study, resume=True, regions=5, **keywords)
    assert [(each.regions, each.pooled) for each in seen] == [(5, False)] * 3
    assert notes[0] == "The model has 5 regions, as when the fit began."
    with pytest.raises(nspp.InputError, match="What differs: regions"):
        nspp.fit(study, resume=True, regions=4, **keywords)


@pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")
@pytest.mark.parametrize("stored", [{}, {"season": "the digest of other days"}])
def test_a_fit_resumes_though_a_gap_has_since_been_found_in_its_rows(study, tmp_path, monkeypatch, stored):
    keywords = {"regions": 1, "draws": 8, "jobs": 1, "checkpoint": tmp_path}
    with monkeypatch.context() as earlier:
        identify = sampling.identify
        earlier.setattr(sampling, "identify", lambda *given: identify(*given) | stored)
        first = nspp.fit(study, **keywords).result
    monkeypatch.setattr(problems, "observed_days", lambda study: np.arange(100) > 10)
    assert same_draws(nspp.fit(study, resume=True, **keywords).result.draws, first.draws)


def test_the_field_update_reaches_the_engine(study, monkeypatch):
    def refuse(problem, sweeps, field_update):
        raise nspp.InputError(field_update)

    monkeypatch.setattr(sampling, "engine_class", lambda name, clusters: {"pcgp": refuse}[name])
    with pytest.raises(nspp.InputError, match="pcn"):
        nspp.fit(study, engine="pcgp", field_update="pcn", jobs=1)


def test_a_file_in_place_of_a_study_is_explained():
    with pytest.raises(nspp.InputError, match=r"nspp_geo\.load"):
        nspp.fit("fires.csv")


def test_every_public_name_resolves():
    assert [getattr(nspp, name).__name__ for name in nspp.__all__] == nspp.__all__
    assert not hasattr(nspp, "Runner")


def test_a_worker_imports_only_what_sampling_needs():
    code = (
        "import sys, nspp_geo.samplers.compilation, nspp_geo.samplers.registry;"
        "import nspp_geo.samplers.running.runner; print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    heavy = {"pandas", "pyproj", "rasterio", "xarray", "matplotlib", "dask", "rich", "typer", "babel"}
    heavy |= {"scipy.interpolate", "scipy.optimize", "scipy.signal", "scipy.stats"}
    assert not heavy & set(modules.split())
