import ast
import copy
import json
import pickle
import re
import string
from datetime import date
from pathlib import Path

import numpy as np
import pytest

import nspp_geo
from nspp_geo.errors import InputError, word_error
from nspp_geo.outputs.comparison.layers import LAYERS as COMPARISON_LAYERS
from nspp_geo.outputs.layers import LAYERS
from nspp_geo.outputs.outlook.layers import LAYERS as OUTLOOK_LAYERS
from nspp_geo.outputs.placement.export import BASES, DISTRICTS
from nspp_geo.text import catalogue
from nspp_geo.text.messages import Message, Option, from_record, to_record, word


@pytest.fixture
def template(monkeypatch):
    return lambda text, code="trial": monkeypatch.setitem(catalogue.TEMPLATES, code, text)


@pytest.mark.parametrize(
    ("text", "in_python", "on_the_command_line"),
    [
        ("{@start}", "start", "--from"),
        ("{@merge_km}", "merge_km", "--merge-km"),
        ("{@regions:{most}}", "regions=5", "--regions 5"),
        ("{@merge:False}", "merge=False", "--no-merge"),
        ("{@resume:True}", "resume=True", "--resume"),
        ("{@engine:pcgp}", 'engine="pcgp"', "--engine pcgp"),
        ("{@time:first seen}", 'time="first seen"', '--time "first seen"'),
    ],
)
def test_an_option_is_named_as_its_interface_names_it(template, text, in_python, on_the_command_line):
    template(text)
    error = InputError(Message("trial", most=5))
    assert (str(error), word_error(error, "command")) == (in_python, on_the_command_line)


def test_the_count_chooses_the_plural(template):
    template(("{count} row", "{count:,} rows"))
    assert [Message("trial", count=count) for count in (0, 1, np.int64(1200))] == [
        "0 rows",
        "1 row",
        "1,200 rows",
    ]


def test_users_text_is_never_a_template(template):
    template("{name} and {name:quoted}")
    assert Message("trial", name="{@start}") == "{@start} and '{@start}'"


@pytest.mark.parametrize(
    "carry",
    [
        lambda message: pickle.loads(pickle.dumps(message)),
        copy.deepcopy,
        lambda message: from_record(json.loads(json.dumps(to_record(message)))),
    ],
)
def test_a_message_stays_a_record_when_it_is_sent_or_stored(template, carry):
    template("{file}: {cause} {options:joined} since {day}")
    template("Give {@end}.", "cause")
    cause = InputError(Message("cause"))
    options = (Option("x"), Option("y"))
    message = Message("trial", file=Path("a.csv"), cause=cause, options=options, day=date(2024, 5, 1))
    assert carry(message).values == message.values
    assert word(carry(message), "command") == "a.csv: Give --to. --x, --y since 2024-05-01"


def test_a_stored_message_with_an_unknown_code_still_shows():
    assert from_record({"code": "gone", "values": {}, "text": "As it was said."}) == "As it was said."
    assert word(from_record("A released note."), "command") == "A released note."


def _nodes(*folders):
    """The syntax of some of the package's folders, less the catalogue."""
    for folder in folders:
        for file in (Path(nspp_geo.__file__).parent / folder).rglob("*.py"):
            if file.parent.name != "catalogue":
                yield from ast.walk(ast.parse(file.read_bytes()))


def _is_call(node, *names):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in names


def _calls():
    return (node for node in _nodes(".") if _is_call(node, "Message"))


def _fields(text):
    for _, name, spec, _ in string.Formatter().parse(text):
        if name:
            yield from () if name.startswith("@") else (name,)
            yield from _fields(spec)


def test_every_message_gives_the_values_that_its_template_uses():
    for call in _calls():
        given = {keyword.arg for keyword in call.keywords}
        if isinstance(call.args[0], ast.Constant) and None not in given:
            forms = catalogue.TEMPLATES[call.args[0].value]
            used = set(_fields(forms)) if isinstance(forms, str) else {"count", *_fields("".join(forms))}
            assert given == used, call.args[0].value


def test_no_code_is_in_two_parts_of_the_catalogue():
    parts = [part.TEMPLATES for part in vars(catalogue).values() if hasattr(part, "TEMPLATES")]
    assert sum(map(len, parts)) == len(catalogue.TEMPLATES)


def test_every_error_is_raised_with_a_message():
    nodes = _nodes("api", "cli", "outputs", "posterior")
    errors = [node for node in nodes if _is_call(node, "NsppError", "InputError", "OutputError")]
    assert len(errors) > 50
    assert [ast.unparse(error) for error in errors if not _is_call(error.args[0], "Message")] == []


def test_every_code_in_the_catalogue_is_used():
    literals = {node.value for node in _nodes(".") if isinstance(node, ast.Constant)}
    parts = ("name", "title", "unit", "reading", "fact")
    layers = LAYERS + OUTLOOK_LAYERS + COMPARISON_LAYERS + (BASES, DISTRICTS)
    of_layers = {f"layer.{layer.key}.{part}" for layer in layers for part in parts}
    pages = [file for file in Path(nspp_geo.__file__).parent.rglob("templates/*") if file.is_file()]
    in_pages = {code for file in pages for code in re.findall(r"[\w.]+", file.read_text(encoding="utf-8"))}
    by_prefix = {code for code in catalogue.TEMPLATES if code.startswith(("script.", "report.source."))}
    released = {"run.regions_chosen"}
    assert set(catalogue.TEMPLATES) - literals - of_layers - in_pages - by_prefix == released
