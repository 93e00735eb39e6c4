"""All that follows from an option's declaration. A new option is covered here with no edit."""

import inspect
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
import shapely

import nspp_geo as nspp
from nspp_geo.adapters.area_options import AreaOptions
from nspp_geo.adapters.files import file_digest
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.api import validation
from nspp_geo.api.problems import build_problem
from nspp_geo.api.resuming import identify
from nspp_geo.api.settings import Setting, Settings
from nspp_geo.cli.batch.file import read_batch
from nspp_geo.cli.flags import FitFlags, call_with_flags, flags_of
from nspp_geo.options import Flag, declared_options, documents
from nspp_geo.outputs.options import ExportOptions

TAKERS = {
    PointOptions: [nspp.load, nspp.Posterior.validate],
    AreaOptions: [nspp.load],
    Settings: [nspp.fit, nspp.backtest],
    ExportOptions: [nspp.Posterior.export, nspp.Posterior.explore, nspp.Posterior.plot],
}
FLAGS = flags_of(FitFlags)
# The metavars of text that names no file. One that does has FILE, RASTER or VECTOR in it.
PLAIN_TEXT = {"ADDRESS", "COLUMN", "CRS", "DATE", "NAME", "TEXT", "URL", "VALUE", "MM-DD:MM-DD"}
PLAIN_TEXT |= {"COLUMN=VALUE", "NAME=VALUE", "METRES[:METRES]"}


def another_value(option):
    """A value that is not the option's default, as a command line gives it."""
    if option.choices:
        return next(choice for choice in reversed(option.choices) if choice != option.default)
    if option.typed is bool:
        return option.default is False
    if option.typed in (int, float):
        return 6 if option.default == 5 else 5
    text = "a=300" if "=" in option.flag.metavar else "300"
    return [text] if option.typed == list[str] else text


def suitable_engine(option):
    engines = getattr(option.flag, "engines", ())
    return {"engine": engines[0]} if engines else {}


@pytest.mark.parametrize(
    ("record", "call"),
    [(record, call) for record, calls in TAKERS.items() for call in calls],
    ids=lambda value: value.__name__,
)
def test_a_public_call_has_each_field_of_its_record_with_the_same_default(record, call):
    defaults = {name: parameter.default for name, parameter in inspect.signature(call).parameters.items()}
    declared = {keyword: option.default for keyword, option in declared_options(record).items()}
    assert list(declared) == [field.name for field in fields(record)], "A field lacks its Flag."
    assert {keyword: defaults.get(keyword, "absent") for keyword in declared} == declared


@pytest.mark.parametrize("name", FLAGS)
def test_no_flag_of_fit_is_ignored(name, monkeypatch):
    def arguments(flags):
        fit = call_with_flags(FitFlags, flags)
        return fit.study.read(), fit.settings, vars(fit.outputs)

    signature = inspect.signature(nspp.load)
    monkeypatch.setattr(
        nspp, "load", lambda *inputs, **keywords: signature.bind(*inputs, **keywords).arguments
    )
    least = {"points": ["a.csv"], "window": "a.gpkg"} | suitable_engine(FLAGS[name])
    assert arguments(least | {name: another_value(FLAGS[name])}) != arguments(least)


def test_flags_are_parsed_into_pythons_values():
    flags = {"points": ["a.csv", "b.csv"], "window": "a.gpkg", "from_": "2024-01-01", "merge": False}
    flags["where"] = ["sat=A", "sat = B", "note=x=y", "frp>5"]
    flags |= {"covariate": ["rain=C:/rain.tif:7", "z=a.tif", "z=b.tif"], "nodata": ["z=-1", "z=9"]}
    study = call_with_flags(FitFlags, flags).study
    assert study.points == ["a.csv", "b.csv"]
    assert study.reading | study.area == {
        "where": {"sat": ["A", "B"], "note": ["x=y"], "frp": [">5"]},
        "start": "2024-01-01",
        "covariates": {"rain": "C:/rain.tif:7", "z": ["a.tif", "b.tif"]},
        "nodata": {"z": [-1, 9]},
        "merge": False,
    }
    assert [call_with_flags(ExportOptions, {"exceed": text}).exceed for text in ("0.5", "2x")] == [0.5, "2x"]


def test_a_command_passes_on_only_the_reading_options_that_were_given(command, monkeypatch):
    def validate(result, points, outputs, folder, overwrite, **reading):
        raise nspp.InputError(repr(reading))

    monkeypatch.setattr("nspp_geo.posterior.storage.read", str)
    monkeypatch.setattr(validation, "validate", validate)
    assert command("validate posterior.nc a.csv").stderr == "Error: {}\n"
    assert command("validate posterior.nc a.csv --no-merge").stderr == "Error: {'merge': False}\n"


@pytest.mark.parametrize("option", declared_options(Settings).values(), ids=lambda option: option.name)
def test_a_checkpoint_notices_every_setting_that_is_not_declared_ignored(option):
    def fingerprint(flags):
        settings = call_with_flags(Settings, {"regions": 1} | suitable_engine(option) | flags)
        return identify(build_problem(study, settings)[0], settings)

    study = nspp.load(
        np.random.default_rng(0).uniform(0, 1000, (60, 2)), shapely.box(0, 0, 1000, 1000), crs="local"
    )
    is_noticed = fingerprint({option.keyword: another_value(option)}) != fingerprint({})
    assert is_noticed == (option.flag.fingerprint != "ignored")


def test_a_new_setting_changes_a_fingerprint_only_when_it_is_used(result):
    @dataclass(frozen=True, kw_only=True)
    class Later(Settings):
        step_size: Annotated[float, Setting("A new option.")] = 0.5

    problem = build_problem(result.study, Settings(regions=1))[0]
    before = identify(problem, Settings())
    assert identify(problem, Later()) == before
    assert identify(problem, replace(Later(), step_size=0.1)) == before | {"step size": "0.1"}


def test_every_flag_that_takes_text_says_whether_it_names_files():
    of_text = [option for option in FLAGS.values() if option.typed in (str, list[str], Path)]
    unclear = [
        option.name
        for option in of_text
        if not (option.names_files or option.flag.metavar in PLAIN_TEXT or "|" in str(option.flag.metavar))
    ]
    assert unclear == []


@pytest.mark.parametrize(
    "option", [option for option in FLAGS.values() if option.names_files], ids=lambda option: option.name
)
def test_a_batch_job_follows_the_content_of_every_file(option, tmp_path):
    keys = {
        "points": "a.csv",
        "window": "a.gpkg",
        option.name: "a=input" if "=" in option.flag.metavar else "input",
    }
    (tmp_path / "jobs.toml").write_text(
        "version = 1\n" + "\n".join(f'{key} = "{text}"' for key, text in keys.items())
    )
    (job,) = read_batch(tmp_path / "jobs.toml")
    fingerprints = set()
    for content in ("first", "second"):
        (tmp_path / "input").write_text(content)
        fingerprints.add(job.fingerprint(file_digest))
    assert len(fingerprints) == 2


def test_a_docstring_gets_the_help_of_the_options_that_it_lacks():
    @dataclass
    class Brush:
        tip: Annotated[str, Flag("Its shape.")] = "round"
        width: Annotated[int, Flag("In pixels.")] = 1

    @documents(Brush)
    def paint(tip, width):
        """Paint.

        Args:
            tip: In its own words.

        Returns:
            A picture.
        """

    assert "Args:\n    tip: In its own words.\n    width: In pixels.\n\nReturns:" in paint.__doc__


def test_a_command_cannot_have_two_options_of_one_name():
    def command(settings: Settings, seed: Annotated[int, Flag("Another.")] = 1): ...

    with pytest.raises(TypeError, match="two options named --seed"):
        flags_of(command)


def test_centroids_is_a_key_of_a_batch(tmp_path):
    text = 'version = 1\npoints = "a.shp"\ncentroids = true\n[windows]\npark = "park.gpkg"\n'
    (tmp_path / "batch.toml").write_text(text)
    (job,) = read_batch(tmp_path / "batch.toml")
    assert job.flags["centroids"] is True
