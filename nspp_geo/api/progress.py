"""A fit's progress on standard error: a bar in a terminal, and plain lines elsewhere."""

import re
import time
from types import TracebackType
from typing import TYPE_CHECKING, Self

from nspp_geo.text.messages import Interface, Message, word

if TYPE_CHECKING:
    from nspp_geo.samplers.running.runner import Status

_LOG_SECONDS = 10.0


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

    def __enter__(self) -> Self:
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._live:
            self._bar.stop()

    def say(self, text: str) -> None:
        """A line that stays."""
        if not self.quiet:
            self._console.print(self._worded(text), soft_wrap=True)

    def warn(self, text: str) -> None:
        """A warning, which shows once, even when progress is hidden."""
        line = self._worded(Message("line.warning", text=text))
        if line not in self._warned:
            self._warned.add(line)
            self._console.print(line, soft_wrap=True)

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

    def _worded(self, text: str) -> str:
        return printable(word(text, self._interface))
