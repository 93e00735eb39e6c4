"""The adapters say nothing but `Message` records."""

import ast
from pathlib import Path

import pytest
import shapely

from nspp_geo import adapters
from nspp_geo.adapters.loading import read_study
from nspp_geo.errors import InputError, word_error
from nspp_geo.text.messages import Message

WINDOW = shapely.box(0, 0, 5, 5)


def _is_message(node, assigned):
    if isinstance(node, ast.IfExp):
        return _is_message(node.body, assigned) and _is_message(node.orelse, assigned)
    if isinstance(node, ast.Name):
        values = assigned.get(node.id, [])
        return bool(values) and all(_is_message(value, {}) for value in values)
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"


def plain_errors(source):
    """The lines on which one of our errors is given something other than one Message."""
    nodes = list(ast.walk(ast.parse(source)))
    assigned = {}
    for node in nodes:
        if isinstance(node, ast.Assign):
            assigned.setdefault(ast.unparse(node.targets[0]), []).append(node.value)
    ours = {"InputError", "OutputError", "AmbiguousDatesError"}
    calls = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ours]
    return [call.lineno for call in calls if len(call.args) != 1 or not _is_message(call.args[0], assigned)]


def test_every_error_is_given_a_message():
    assert plain_errors('text = f"{a}"\nInputError(text)\nOutputError("a")\nInputError(Message("a"))') == [
        2,
        3,
    ]
    files = Path(adapters.__file__).parent.rglob("*.py")
    assert {file.name: lines for file in files if (lines := plain_errors(file.read_bytes()))} == {}


def test_an_error_names_an_argument_in_python_and_a_flag_on_the_command_line():
    with pytest.raises(InputError, match=r"^start takes a day") as refusal:
        read_study([(1, 1)], WINDOW, start="May")
    assert word_error(refusal.value, "command").startswith("--from takes a day")


def test_an_account_holds_messages_and_its_reasons_keep_their_released_text():
    account = read_study([(1, 1), (2, 2), (9, 9), (None, None)], WINDOW).account
    assert account.dropped == {"no coordinates": 1, "outside the window": 1}
    for said in (account.notes, account.warnings, account.dropped):
        assert {type(each) for each in said} == {Message}
