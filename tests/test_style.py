"""The rules of style that ruff has no check for."""

import ast
from pathlib import Path

import pytest

import nspp_geo

PACKAGE = Path(nspp_geo.__file__).parent


def is_packed(node):
    """Whether it is like `a, b = x, y`. A swap is one step, and may stay on one line."""
    if not (isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)):
        return False
    target = node.targets[0]
    if not isinstance(target, ast.Tuple):
        return False
    values = {ast.unparse(part).removeprefix("-") for part in node.value.elts}
    return values != {ast.unparse(part) for part in target.elts}


def is_named_each(node):
    return (isinstance(node, ast.Name) and node.id == "each" and isinstance(node.ctx, ast.Store)) or (
        isinstance(node, ast.arg) and node.arg == "each"
    )


@pytest.fixture(scope="module")
def nodes():
    """Every node of the package's source, with its file."""
    return [
        (path.relative_to(PACKAGE), node)
        for path in sorted(PACKAGE.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_bytes()))
    ]


def test_a_line_makes_one_assignment(nodes):
    assert [f"{path}:{node.lineno}" for path, node in nodes if is_packed(node)] == []


def test_a_variable_is_named_for_what_it_holds(nodes):
    assert [f"{path}:{node.lineno}" for path, node in nodes if is_named_each(node)] == []


@pytest.mark.parametrize(
    ("source", "is_refused"),
    [
        ("a, b = x, y", True),
        ("a, b = b, a", False),
        ("a, b = -b, a", False),
        ("a, b = pair", False),
        ("pair = x, y", False),
        ("[each for each in rows]", True),
        ("lambda each: 0", True),
        ("[row for row in rows]", False),
    ],
)
def test_what_the_rules_refuse(source, is_refused):
    assert any(is_packed(node) or is_named_each(node) for node in ast.walk(ast.parse(source))) == is_refused
