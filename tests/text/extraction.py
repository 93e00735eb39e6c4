"""The messages that a page can show. `python -m tests.text.extraction` brings the .po files up to them."""

import ast
from functools import cache
from pathlib import Path

from babel.messages import Catalog, pofile

import nspp_geo
from nspp_geo.text.catalogue import TEMPLATES, commands, sampling
from nspp_geo.text.languages import LOCALES

PACKAGE = Path(nspp_geo.__file__).parent
FILES = {name: PACKAGE / "text" / "locale" / f"{name}.po" for name in LOCALES}
# Of the commands, the plots and the arrays' attributes; and parts of errors.
_ON_NO_PAGE = (
    *("backtest.", "plot.", "unit.", "covariate.range"),
    *(f"raster.{name}" for name in ("mean", "background", "sd", "lower", "upper", "exceedance", "rate")),
    *(f"raster.{name}" for name in ("forecast", "trend", "boundaries", "residuals", "correlation", "tru")),
    *(f"raster.{name}" for name in ("period", "seasons", "not_dated", "several_bands", "no_such_band")),
    *(f"table.{name}" for name in ("lacks_", "other_format", "web_page", "empty", "no_header", "open_quote")),
    *("vector.empty_shapes", "vector.unrecognised", "vector.give_crs", "forecast.the_input"),
    *("rows.mend_", "rows.tally", "download.", "geobr.", "r.", "limit."),
)
_ON_A_PAGE = {"simulate.note", "plot.interval", "plot.mean"}
# Other errors may be caught, and become warnings on a page.
_RAISED = "InputError", "OutputError", "NsppError", "UnsuitedOptionError"


def _codes_outside_errors(node):
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in _RAISED:
        return
    if isinstance(node, ast.Constant):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from _codes_outside_errors(child)


@cache
def shown_codes():
    """All codes but those known to stay off the pages, so a new one needs a translation until it is."""
    sources = [file for file in PACKAGE.rglob("*.py") if file.parent.name != "catalogue"]
    trees = [ast.parse(file.read_bytes()) for file in sources]
    used = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    only_in_errors = used - {code for tree in trees for code in _codes_outside_errors(tree)}
    hidden = only_in_errors | {*commands.TEMPLATES, *sampling.TEMPLATES}
    return [
        code
        for code in TEMPLATES
        if code in _ON_A_PAGE or not (code in hidden or code.startswith(_ON_NO_PAGE))
    ]


def read(name):
    with FILES[name].open("rb") as file:
        return pofile.read_po(file)


def update(name):
    """Add new messages, mark reworded ones as fuzzy, and drop those that have gone."""
    old = read(name)
    new = Catalog(old.locale, header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    earlier = {entry.context: entry for entry in old}
    for code in shown_codes():
        forms = TEMPLATES[code]
        known = earlier.get(code)
        has_plural = not isinstance(forms, str)
        message = new.add(forms, ("", "") if has_plural else "", context=code)
        if known and known.pluralizable == has_plural:
            message.string = known.string
        if known and (known.fuzzy or known.id != forms):
            message.flags.add("fuzzy")
    with FILES[name].open("wb") as file:
        pofile.write_po(file, new, width=110, no_location=True)


if __name__ == "__main__":
    for language in FILES:
        update(language)
