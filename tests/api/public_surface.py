"""The flags and the signatures that programs rely on.

At each release, keep them: `python -m tests.api.public_surface > tests/api/releases/VERSION.json`.
"""

import inspect
import json
from typing import Literal, get_args, get_origin, get_type_hints

from typer.main import get_command

import nspp_geo
from nspp_geo.cli.app import app

INTERNAL = {"settings", "field_parameters", "regions_named", "from_normal"}  # of priors, for the engines


def commands():
    """By command, its arguments in order and its flags. Each has its default, its choices and its kind."""
    return {
        name: {_spelling(parameter): _described(parameter, command) for parameter in command.params}
        for name, command in _commands_of(get_command(app))
    }


def _commands_of(group):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from ((f"{name} {inner}", found) for inner, found in _commands_of(command))
        else:
            yield name, command


def calls():
    """By public function, class and method, its parameters in order as `name=default`, with any `*`."""
    public = {name: getattr(nspp_geo, name) for name in nspp_geo.__all__}
    for name, kind in list(public.items()):
        if inspect.isclass(kind) and issubclass(kind, Exception):
            del public[name]
        elif inspect.isclass(kind):
            for method, call in inspect.getmembers(kind, inspect.isroutine):
                if not (method.startswith("_") or method in INTERNAL or inspect.ismethoddescriptor(call)):
                    public[f"{name}.{method}"] = call
    del public["Posterior"], public["Simulation"]  # only the package makes these
    return {name: _parameters(call) for name, call in sorted(public.items())}


def _spelling(parameter):
    return "/".join([*parameter.opts, *parameter.secondary_opts])


def _described(parameter, command):
    is_repeated = parameter.multiple or parameter.nargs == -1
    kind = "switch" if getattr(parameter, "is_flag", False) else "repeated" if is_repeated else "value"
    default = "required" if parameter.required else parameter.default
    return [kind, default, *_choices(get_type_hints(command.callback)[parameter.name])]


def _choices(annotation):
    members = get_args(annotation)
    return members if get_origin(annotation) is Literal else sum(map(_choices, members), ())


def _parameters(call):
    """A class's defaults are left out, since it may work them out in any way."""
    words = []
    for name, parameter in inspect.signature(call).parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = "..." if inspect.isclass(call) else repr(parameter.default)
        words.append(name if parameter.default is parameter.empty else f"{name}={default}")
    return words


if __name__ == "__main__":
    parts = []
    for title, entries in {"commands": commands(), "calls": calls()}.items():
        lines = (f"    {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        parts.append(f'  "{title}": {{\n' + ",\n".join(lines) + "\n  }")
    print("{\n" + ",\n".join(parts) + "\n}")
