"""Gives the site's reference the docstrings as Python has them, with the lines that `documents` adds."""

from typing import Any

import griffe


class CompletedDocstrings(griffe.Extension):
    """Griffe reads the source, where those lines are not."""

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        """Import a function that has the decorator, and take its docstring."""
        if func.docstring and any(
            str(decorator.value).startswith("documents(") for decorator in func.decorators
        ):
            func.docstring.value = griffe.dynamic_import(func.path).__doc__
