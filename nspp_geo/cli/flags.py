"""From declared options to a command's flags, and from the flags back to the command's arguments.

A command is a function. The annotation of each parameter says which flags it stands for:

    def example(
        out: Annotated[Path, Flag("Where to write.", "FOLDER")],  # one flag of its own
        outputs: ExportOptions,  # a record: a flag for each field
        settings: Annotated[Settings, Only("seed", "jobs")],  # a record with flags for these fields alone
        reading: Annotated[Keywords, Given(PointOptions)],  # a record's flags, as a dict of those given
        display: Display,  # the flags of `Reporting`
    ) -> None: ...

A batch file gives the same flags under the same names.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, is_dataclass
from keyword import iskeyword
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias, TypeVar, get_args, get_origin

import nspp_geo
from nspp_geo.adapters.area_options import AreaOptions
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.api.progress import Display, JsonDisplay
from nspp_geo.api.settings import Settings
from nspp_geo.options import Declaration, Flag, declared_options
from nspp_geo.outputs.options import ExportOptions

if TYPE_CHECKING:
    from nspp_geo.study import Study

Taken = TypeVar("Taken")
Keywords: TypeAlias = dict[str, Any]


class Only:
    """Marks a record of which only some fields have flags. The others keep their defaults."""

    def __init__(self, *keywords: str) -> None:
        self.keywords = keywords


class Given:
    """Marks a dict, which gets those of a record's options that were given, and no defaults.

    `keywords` may name the only ones that have flags.
    """

    def __init__(self, record: type, *keywords: str) -> None:
        self.options = [declared_options(record)[keyword] for keyword in keywords or declared_options(record)]


def _one_or_many(keyword: str, files: list[str]) -> str | list[str]:
    return files[0] if len(files) == 1 else list(files)


Points = Annotated[
    str | list[str],
    Flag(
        "Tables (CSV, xlsx, zipped) or vector files of the events, or a folder of `download fires`.",
        "POINTS",
        positional=True,
        typed=list[str],
        parse=_one_or_many,
    ),
]
_WINDOW = Flag("The area observed: a polygon file, geoboundaries:Spain or geobr:MT.", "FILE")
Window = Annotated[str, _WINDOW]
OptionalWindow = Annotated[str | None, _WINDOW]
PosteriorFile = Annotated[Path, Flag("A fit's posterior.nc.", positional=True)]
Out = Annotated[Path, Flag("Where to write the results.", "FOLDER")]
Json = Annotated[bool, Flag("Print one JSON object.")]
Resume = Annotated[bool, Flag("Continue an interrupted fit.", group="Sampler")]
Overwrite = Annotated[
    bool,
    Flag("Replace an earlier result.", group="Output", toolbox="Replace an earlier result in the folder"),
]
# Not as records, since checking these imports the GIS libraries, and a fit starts its workers before that.
PointKeywords = Annotated[Keywords, Given(PointOptions)]
AreaKeywords = Annotated[Keywords, Given(AreaOptions)]


@dataclass(frozen=True, kw_only=True)
class StudyFlags:
    """The arguments of `load`."""

    points: Points
    reading: PointKeywords
    window: Window
    area: AreaKeywords

    def read(self) -> "Study":
        """Open the files."""
        return nspp_geo.load(self.points, self.window, **self.reading, **self.area)


@dataclass(frozen=True, kw_only=True)
class FitFlags:
    """All that describes a fit, on the command line or in a batch file."""

    study: StudyFlags
    settings: Settings
    outputs: ExportOptions


@dataclass(frozen=True, kw_only=True)
class Reporting:
    """How a command tells of its progress."""

    quiet: Annotated[bool, Flag("Print only warnings and errors.", group="Output")] = False
    progress: Annotated[
        Literal["text", "json"],
        Flag("json gives stages, progress and warnings as JSON lines, for a program.", group="Output"),
    ] = "text"

    def display(self) -> Display:
        """The display that these flags ask for."""
        return JsonDisplay(not self.quiet) if self.progress == "json" else Display(not self.quiet)


def flags_of(taker: Callable[..., Any]) -> dict[str, Declaration]:
    """All the options of a command or a record, with those of the records within it, by `identifier`."""
    flags = {}
    for parameter in inspect.signature(taker).parameters.values():
        for option in _options_of(parameter, taker):
            if identifier(option.name) in flags:
                raise TypeError(f"{taker.__name__} has two options named --{option.name}.")
            flags[identifier(option.name)] = option
    return flags


def identifier(flag: str) -> str:
    """A flag as a Python name. A batch's record of what is done depends on these.

    >>> identifier("merge-km"), identifier("from")
    ('merge_km', 'from_')
    """
    name = flag.replace("-", "_")
    return f"{name}_" if iskeyword(name) else name


def call_with_flags(
    taker: Callable[..., Taken], flags: Mapping[str, Any], display: Display | None = None
) -> Taken:
    """Call a command or make a record, from the flags that were given, by `identifier`."""
    arguments = _parsed(declared_options(taker).values(), flags)
    for name, parameter in inspect.signature(taker).parameters.items():
        kind, mark = _kind_and_mark(parameter)
        if kind is Display:
            arguments[name] = display
        elif isinstance(mark, Only | Given):
            arguments[name] = kind(**_parsed(_options_of(parameter, taker), flags))
        elif mark is None:
            arguments[name] = call_with_flags(kind, flags)
    return taker(**arguments)


def _options_of(parameter: inspect.Parameter, taker: Callable[..., Any]) -> Iterable[Declaration]:
    kind, mark = _kind_and_mark(parameter)
    kind = Reporting if kind is Display else kind
    if isinstance(mark, Flag):
        return [declared_options(taker)[parameter.name]]
    if isinstance(mark, Only):
        return [declared_options(kind)[keyword] for keyword in mark.keywords]
    if isinstance(mark, Given):
        return mark.options
    if isinstance(kind, type) and is_dataclass(kind):
        return flags_of(kind).values()
    raise TypeError(f"{parameter.name} of {taker.__name__} needs a Flag.")


def _kind_and_mark(parameter: inspect.Parameter) -> tuple[Any, ...]:
    annotation = parameter.annotation
    return get_args(annotation) if get_origin(annotation) is Annotated else (annotation, None)


def _parsed(options: Iterable[Declaration], flags: Mapping[str, Any]) -> Keywords:
    """The options that were given, by keyword, as Python takes them."""
    keywords = {}
    for option in options:
        value = flags.get(identifier(option.name))
        if value not in (None, []):
            parse = option.flag.parse
            keywords[option.keyword] = parse(option.keyword, value) if parse else value
    return keywords
