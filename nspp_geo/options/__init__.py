"""An option is declared once, as a field of its record, annotated with a `Flag`.

The records are `PointOptions`, `AreaOptions`, `Settings` and `ExportOptions`. The commands' flags, the keys
of batch files, the toolbox's dialog, the fingerprints and the docstrings are all made from them. Nothing
heavy is imported here or by a record's module, since `--help` reads them all.

>>> @dataclass(frozen=True)
... class Brush:
...     tip: Annotated[Literal["round", "flat"], Flag("The shape of the tip.")] = "round"
...     def __post_init__(self): check_options(self)
>>> Brush(tip="square")
Traceback (most recent call last):
nspp_geo.errors.InputError: tip must be round or flat, not 'square'.
"""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, TypeVar, Union, get_args, get_origin

from nspp_geo.options.checks import one_of
from nspp_geo.text.messages import flag_name

Record = TypeVar("Record")
Function = TypeVar("Function", bound=Callable[..., Any])
# From an option's keyword and its value, to the value to keep. It raises an InputError for a bad one.
Conversion: TypeAlias = Callable[[str, Any], Any]


@dataclass(frozen=True)
class Flag:
    """What there is to know of an option beside its name, its type and its default.

    Attributes:
        help: Its line in `--help`, and in a docstring that has none for it.
        metavar: What stands for its value in `--help`. FILE, RASTER, VECTOR or POINTS makes it an input
            file, which a batch finds from its own folder, and whose change makes a batch redo the job.
        group: The heading under which it is listed.
        positional: Whether the command takes it by its place, with no dashes.
        typed: Its type on the command line, where Python takes more kinds of value. `list[str]` repeats.
        parse: From what was typed to what Python takes.
        check: Refuses a bad value, wherever it came from. A `Literal` needs none.
        toolbox: Its label in the dialog of QGIS, if it is to have a field there.
    """

    help: str
    metavar: str | None = None
    _: KW_ONLY
    group: str | None = None
    positional: bool = False
    typed: Any = None
    parse: Conversion | None = None
    check: Conversion | None = None
    toolbox: str | None = None


class Declaration(NamedTuple):
    """An option: a field of a record, or a parameter of a command."""

    keyword: str
    annotation: Any
    default: Any
    flag: Flag

    @property
    def name(self) -> str:
        """Its flag, without the leading dashes."""
        return flag_name(self.keyword)

    @property
    def typed(self) -> Any:
        """Its type on the command line, without None."""
        whole = self.flag.typed or self.annotation
        members = set(get_args(whole)) - {NoneType} if get_origin(whole) in (Union, UnionType) else {whole}
        if len(members) > 1 or whole is Any:
            raise TypeError(f"A command line takes one type. Give the Flag of {self.keyword} its `typed`.")
        return members.pop()

    @property
    def choices(self) -> tuple[str, ...]:
        """The words that it takes, if only some will do."""
        return get_args(self.typed) if get_origin(self.typed) is Literal else ()

    @property
    def has_negative(self) -> bool:
        """Whether it is a switch with a `--no-` form, as it is unless it is off by default."""
        return self.typed is bool and self.default is not False

    @property
    def names_files(self) -> bool:
        """Whether its values are input files."""
        return bool(re.search("FILE|RASTER|VECTOR|POINTS", self.flag.metavar or ""))


@cache
def declared_options(taker: Callable[..., Any]) -> dict[str, Declaration]:
    """The fields of a record, or the parameters of a command, that have a `Flag`. By keyword, in order."""
    options = {}
    for keyword, parameter in inspect.signature(taker).parameters.items():
        if get_origin(parameter.annotation) is Annotated:
            annotation, flag = get_args(parameter.annotation)
            if isinstance(flag, Flag):
                options[keyword] = Declaration(keyword, annotation, parameter.default, flag)
    return options


def check_options(record: Any) -> None:
    """Run each field's check, from a record's `__post_init__`, and keep the value that it returns."""
    record_type: type = type(record)
    for keyword, option in declared_options(record_type).items():
        value = getattr(record, keyword)
        check = option.flag.check or (one_of(*option.choices) if option.choices else None)
        is_unset = value is None and option.default is None
        if check and not is_unset:
            object.__setattr__(record, keyword, check(keyword, value))


def keywords_for(record: Callable[..., Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A record's share of a public function's `locals()`, which must hold every one of its fields."""
    return {keyword: arguments[keyword] for keyword in declared_options(record)}


def from_arguments(record: Callable[..., Record], arguments: Mapping[str, Any]) -> Record:
    """A record from a public function's `locals()`, so that no option can be left behind on the way."""
    return record(**keywords_for(record, arguments))


def documents(*records: Callable[..., Any]) -> Callable[[Function], Function]:
    """Complete a docstring's `Args`: an option of these records that has no line there gets its help."""

    def complete(function: Function) -> Function:
        opening, heading, rest = inspect.cleandoc(function.__doc__ or "").partition("Args:\n")
        arguments, gap, closing = rest.partition("\n\n")
        described = re.findall(r"^    (\w+): ", arguments, re.MULTILINE)
        for record in records:
            for keyword, option in declared_options(record).items():
                if keyword not in described:
                    arguments += f"\n    {keyword}: {option.flag.help}"
        function.__doc__ = opening + heading + arguments + gap + closing
        return function

    return complete
