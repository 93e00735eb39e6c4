"""What a statistician meets in a notebook: signatures, docstrings, reprs, axes and ArviZ."""

import inspect
import json
import re
from dataclasses import replace
from pathlib import Path

import arviz_stats
import numpy as np
import pytest
from matplotlib.figure import Figure

import nspp_geo as nspp
from tests.api import public_surface
from tests.english import english_in

CLASSES = nspp.Posterior, nspp.Simulation, nspp.Prior
RELEASES = sorted(Path(__file__).with_name("releases").glob("*.json"))
CALLS = [
    *filter(inspect.isfunction, (getattr(nspp, name) for name in nspp.__all__)),
    *(
        method
        for kind in CLASSES
        for name, method in inspect.getmembers(kind, inspect.isroutine)
        if not (name.startswith("_") or name in public_surface.INTERNAL)
    ),
]


@pytest.fixture(scope="module")
def posterior(result):
    return nspp.Posterior(result)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
def test_every_argument_is_explicit_and_described(call):
    signature = inspect.signature(call)
    text = inspect.getdoc(call)
    assert not any(
        each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL) for each in signature.parameters.values()
    )
    arguments = text.partition("Args:\n")[2].partition("\n\n")[0]
    assert set(re.findall(r"^    (\w+): ", arguments, re.MULTILINE)) == set(signature.parameters) - {"self"}
    assert ("Returns:" in text) == (signature.return_annotation not in (None, "None"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.stem)
def test_every_released_flag_is_still_taken(release):
    commands = public_surface.commands()
    for command, released in json.loads(release.read_text())["commands"].items():
        flags = commands[command]
        arguments = [[name for name in names if not name.startswith("-")] for names in (flags, released)]
        assert arguments[0] == arguments[1], command
        for spelling, described in released.items():
            assert flags[spelling][:2] == described[:2], (command, spelling)
            assert set(flags[spelling][2:]) >= set(described[2:]), (command, spelling)
        assert [name for name in flags.keys() - released if flags[name][1] == "required"] == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.stem)
def test_every_released_call_is_still_taken(release):
    calls = public_surface.calls()
    for call, released in json.loads(release.read_text())["calls"].items():
        positional = released[: released.index("*")] if "*" in released else released
        assert calls[call][: len(positional)] == positional, call
        now_optional = {word.partition("=")[0] for word in calls[call]}
        assert set(released) - set(calls[call]) - now_optional == set(), call
        assert [word for word in set(calls[call]) - {"*", *released} if "=" not in word] == [], call


def test_the_types_that_are_returned_can_be_named(posterior):
    assert isinstance(posterior.diagnostics(), nspp.Diagnostics)
    assert isinstance(posterior.study.account, nspp.Account)
    assert (
        eval(repr(nspp.Prior.adaptive()), {name: getattr(nspp, name) for name in nspp.__all__})
        == nspp.Prior.adaptive()
    )


def test_a_study_and_a_posterior_show_themselves(posterior):
    assert repr(posterior.study) == "<Study: events: 600; window: 7,389 km²; period: 1 Jun to 30 Sep 2024>"
    assert repr(posterior).endswith("draws=20, converged=False>")
    assert "No. The chains are too short" in posterior._repr_html_()
    marked = replace(posterior.study, covariates={"<b>": None})._repr_html_()
    assert ("&lt;b&gt;" in marked, "<b>" in marked) == (True, False)


@pytest.mark.parametrize("kind", ["mean", "partition", "bounds", "trace"])
def test_a_plot_draws_on_the_callers_axes_alone(posterior, kind):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert posterior.plot(kind, ax=right, pixel=4000) is figure
    assert ([each.has_data() for each in figure.axes], figure.legends) == ([False, True], [])
    assert left.get_title("left") == ""


def test_a_plot_of_two_panels_takes_two_axes(posterior):
    axes = Figure().subplots(2)
    posterior.plot("trace", ax=axes, pixel=4000)
    assert [each.get_title("left") for each in axes] == ["Trace", "Autocorrelation"]


def test_arviz_takes_the_tree(posterior):
    rhat = posterior.to_arviz().azstats.rhat()["log_intensity"]
    assert np.median(rhat) == pytest.approx(posterior.diagnostics().rhat_median, abs=2e-3)


def test_arviz_summarises_it_as_the_docstring_says(posterior):
    table = arviz_stats.summary(posterior.to_arviz(), var_names=["bound"], round_to="none")
    assert table["mean"].tolist() == pytest.approx(
        posterior.bounds().mean(["chain", "draw"]).values, rel=1e-3
    )


@pytest.mark.parametrize("name", ["v2", "v2_seasons", "v2_drivers"])
def test_a_file_of_version_2_can_be_exported(name, tmp_path):
    released = nspp.open(Path(__file__).parents[1] / "posterior" / f"posterior_{name}.nc")
    west, _, east, _ = released.study.window.bounds
    summary = released.export(tmp_path, pixel=(east - west) / 20, forecast=released.study.times is not None)
    assert summary["events"] == len(released.study.events)
    assert list(summary["effects"]) == list(released.study.covariates)
    assert all((tmp_path / file).stat().st_size for file in summary["files"])


def test_a_released_fit_can_be_exported_in_another_language(tmp_path):
    released = nspp.open(Path(__file__).parents[1] / "posterior" / "posterior_v1.nc")
    in_english = released.export(tmp_path / "en", pixel=5000)
    summary = released.export(tmp_path / "pt", pixel=5000, language="pt")
    assert summary["outputs"].pop("language") == "pt"
    del in_english["outputs"]["language"], in_english["seconds"], summary["seconds"]
    assert summary == in_english
    report = (tmp_path / "pt" / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    assert english_in(re.sub(r"<code>.*?</code>|<[^>]*>", " ", report), "pt") == {
        "biome"
    }  # a covariate's name


def test_an_unknown_language_or_example_is_refused(posterior):
    with pytest.raises(nspp.InputError, match="language must be en or pt or es, not 'fr'"):
        posterior.explore(language="fr")
    with pytest.raises(nspp.InputError, match="name must be break or hotspots"):
        nspp.simulate_example("one")
