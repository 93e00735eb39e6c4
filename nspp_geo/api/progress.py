"""A fit's progress on standard error: a bar in a terminal, plain lines elsewhere, or JSON for a program."""

import json
import re
import sys
import time
from contextvars import Token
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from nspp_geo.adapters.remote.services import watcher
from nspp_geo.text.messages import Interface, Message, word

if TYPE_CHECKING:
    from nspp_geo.samplers.running.runner import Status

_LOG_SECONDS = 10.0
_PREFIXED = {"warning": "line.warning", "error": "line.error"}


def printable(text: str) -> str:
    """Text without the control codes that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


class Display:
    """What is being done, and how much of it. Text is never read as markup: it may hold users' names."""

    def __init__(self, visible: bool = True, interface: Interface = "command") -> None:
        # Here, so that `--help` need not wait for them.
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        self._console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        self.quiet = not visible
        self._interface = interface
        self._live = visible and self._console.is_terminal and not self._console.is_dumb_terminal
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=self._console,
            transient=True,
            refresh_per_second=4,
        )
        self._task = self._bar.add_task("", total=None)
        self._logged = "", "", 0.0
        self._warned: set[str] = set()
        self._watching: list[Token[Any]] = []

    def __enter__(self) -> Self:
        self._watching.append(watcher.set(self.show))
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        watcher.reset(self._watching.pop())
        if self._live:
            self._bar.stop()

    def say(self, text: str) -> None:
        """A line that stays."""
        if not self.quiet:
            self._write("note", text)

    def warn(self, text: str) -> None:
        """A warning, which shows once, even when progress is hidden."""
        if text not in self._warned:
            self._warned.add(text)
            self._write("warning", text)

    def fail(self, text: str) -> None:
        """The error that ends a command."""
        self._write("error", text)

    def interrupted(self, text: str) -> None:
        """How to go on after Ctrl-C, which shows even when progress is hidden."""
        self._write("note", text)

    def announce(self, activity: Message) -> None:
        """The one stage of a short command, of which only a program is told."""

    def show(self, activity: str, share: float | None = None) -> None:
        """The present activity, with the share done where that is known."""
        task = self._bar.tasks[0]
        task.description = self._worded(activity)
        task.total = None if share is None else 1
        task.completed = share or 0
        if not self._live:
            self._log(activity, share)

    def follow(self, status: "Status") -> None:
        """Show the chains' way to their next test."""
        if status.done == 0:
            self.show(Message("progress.starting"))
        elif status.done < status.warmup:
            self.show(Message("progress.warmup"), status.done / status.target)
        else:
            sweeps = status.target - status.warmup
            self.show(Message("progress.sampling", sweeps=sweeps), status.done / status.target)

    def _log(self, activity: str, share: float | None) -> None:
        """A line for each new activity, and one now and then if it has news."""
        line = activity if share is None else Message("progress.share", activity=activity, share=share)
        last_activity, last_line, when = self._logged
        if activity != last_activity or (line != last_line and time.monotonic() - when > _LOG_SECONDS):
            self.say(line)
            self._logged = activity, line, time.monotonic()

    def _write(self, kind: str, text: str) -> None:
        line = Message(_PREFIXED[kind], text=text) if kind in _PREFIXED else text
        self._console.print(self._worded(line), soft_wrap=True)

    def _worded(self, text: str) -> str:
        return printable(word(text, self._interface))


class JsonDisplay(Display):
    """The same for a program, as one JSON object to a line. docs/cli.md lists their keys."""

    def __init__(self, visible: bool = True) -> None:
        super().__init__(visible)
        self._live = False
        self._activity: str | None = None
        self._share: float | None = None

    def announce(self, activity: Message) -> None:
        self.show(activity)

    def show(self, activity: str, share: float | None = None) -> None:
        if self.quiet:
            return
        stage = activity.code.rpartition(".")[2] if isinstance(activity, Message) else None
        if activity != self._activity:
            self._activity = activity
            self._share = None
            self._write("stage", activity, stage=stage)
        if share is not None and round(share, 2) != self._share:
            self._share = round(share, 2)
            self._write("progress", activity, stage=stage, share=self._share)

    def _write(self, kind: str, text: str, **details: Any) -> None:
        # In ASCII, so that the line is the same in any code page, and in one piece.
        sys.stderr.write(json.dumps({"type": kind, **details, "text": self._worded(text)}) + "\n")
        sys.stderr.flush()
