"""The commands, and the one place where an error becomes a message and a status."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import nspp_geo
from nspp_geo.api.progress import Display
from nspp_geo.cli import download
from nspp_geo.cli.backtest import backtest
from nspp_geo.cli.batch.command import batch
from nspp_geo.cli.compare import compare
from nspp_geo.cli.fit import demo, export, fit
from nspp_geo.cli.flags import Reporting, call_with_flags, flags_of
from nspp_geo.cli.inspect import inspect
from nspp_geo.cli.messages import EXPECTED_ERRORS, explain
from nspp_geo.cli.outlook import outlook
from nspp_geo.cli.place import place
from nspp_geo.cli.qgis_script import qgis_script
from nspp_geo.cli.simulate import simulate
from nspp_geo.cli.validate import validate
from nspp_geo.errors import word_error
from nspp_geo.options import Declaration

COMMANDS = (
    demo,
    fit,
    place,
    outlook,
    inspect,
    export,
    validate,
    compare,
    backtest,
    simulate,
    batch,
    qgis_script,
)


class _Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        """List the options in their groups. Typer does so only through rich, which doubles the wait."""
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                title = getattr(parameter, "rich_help_panel", None) or "Arguments"
                groups.setdefault(title, []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records)


def _for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """A command as Typer wants it, with a parameter for each flag."""

    @wraps(command)
    def run(context: typer.Context, **flags: Any) -> None:
        given = {name: value for name, value in flags.items() if _was_given(name, context)}
        display = call_with_flags(Reporting, given).display()
        with _reported_on(display):
            call_with_flags(command, given, display)

    parameters = [Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    parameters += [_typer_parameter(name, option) for name, option in flags_of(command).items()]
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _typer_parameter(name: str, option: Declaration) -> Parameter:
    flag = option.flag
    if flag.positional:
        info = typer.Argument(metavar=flag.metavar, help=flag.help)
    else:
        spelling = f"--{option.name}/--no-{option.name}" if option.has_negative else f"--{option.name}"
        info = typer.Option(spelling, metavar=flag.metavar, help=flag.help, rich_help_panel=flag.group)
    typed = option.typed | None if option.default is None else option.typed
    return Parameter(name, Parameter.KEYWORD_ONLY, default=option.default, annotation=Annotated[typed, info])


def _was_given(name: str, context: typer.Context) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


@contextmanager
def _reported_on(display: Display) -> Iterator[None]:
    """Python's warnings go to the display, and so does an error, which then ends the command."""

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        display.warn(message if isinstance(message, str) else word_error(message, "command"))

    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            yield
        except BrokenPipeError:
            raise  # the reader has left, as `head` does, and typer ends quietly
        except EXPECTED_ERRORS as error:
            display.fail(explain(error))
            raise typer.Exit(2) from error


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"nspp-geo {nspp_geo.__version__}")
        raise typer.Exit


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Map where events happen, with honest uncertainty and sharp edges. Try: nspp-geo demo --out demo"""


for command in COMMANDS:
    app.command(cls=_Command)(_for_typer(command))

_download = typer.Typer(no_args_is_help=True, help="Download a window's fires or its weather.")
app.add_typer(_download, name="download")
_download.command(cls=_Command)(_for_typer(download.fires))
_download.command(cls=_Command)(_for_typer(download.weather))
