"""Read a batch file: every window with every period is a job, and its options are `fit`'s flags."""

import difflib
import itertools
import re
import tomllib
import unicodedata
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from nspp_geo.adapters.points.decoding import STRAY_BYTES, detect_encoding
from nspp_geo.cli.batch.command import batch
from nspp_geo.cli.batch.job import Job
from nspp_geo.cli.compare import CompareFlags
from nspp_geo.cli.fit import fit
from nspp_geo.cli.flags import FitFlags, call_with_flags, flags_of, identifier
from nspp_geo.cli.outlook import OUTPUTS, OutlookFlags
from nspp_geo.errors import InputError
from nspp_geo.options import Declaration
from nspp_geo.text.messages import Message

FORMAT_VERSION = 1
MOST_BYTES = 2**20
MOST_JOBS = 10_000

_KEYS = {name: option for name, option in flags_of(FitFlags).items() if name not in flags_of(batch)}
_OF_THE_RUN = flags_of(fit).keys() - _KEYS.keys()
_OUTLOOK_KEYS = flags_of(OutlookFlags)
_HEADINGS = "windows", "periods", "outlook", "compare", "version"
_NEGATIVES = {f"no_{name}" for name, option in _KEYS.items() if option.has_negative}


def read_batch(file: Path) -> list[Job]:
    """The jobs in a file, each checked as far as it can be without reading its inputs."""
    try:
        document = _parse(file)
        _check_version(document.pop("version", None))
        windows, periods = (_axis(document.pop(name, None), name) for name in ("windows", "periods"))
        if len(windows) * len(periods) > MOST_JOBS:
            raise InputError(Message("batch.too_many_jobs", most=MOST_JOBS))
        outlook = _outlook_flags(document.pop("outlook", None))
        compare = document.pop("compare", None)
        shared = _flags(document)
        jobs = [
            _job(window, period, shared | windows[window] | periods[period], outlook, file.absolute().parent)
            for window, period in itertools.product(windows, periods)
        ]
        _check_distinct(jobs)
        if compare is not None:
            jobs = _with_comparisons(jobs, compare)
    except InputError as error:
        raise InputError(Message("batch.in_file", file=file, cause=error)) from error
    return jobs


def _parse(file: Path) -> dict[str, Any]:
    if not file.is_file():
        raise InputError(Message("batch.no_file"))
    if file.stat().st_size > MOST_BYTES:
        raise InputError(Message("batch.too_large"))
    content = file.read_bytes()
    encoding = detect_encoding(content)
    if not encoding.startswith(("utf", "cp1252")):  # so short a text gives no more than a guess
        raise InputError(Message("batch.encoding"))
    text = content.decode(encoding, STRAY_BYTES)
    text = re.sub(r"(?<==)\xa0|\xa0(?==)", " ", text)  # pasted from a web page
    try:
        return tomllib.loads(re.sub(r"\r+\n?", "\n", text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(Message("batch.not_toml", cause=error)) from error


def _check_version(version: Any) -> None:
    if version is None:
        raise InputError(Message("batch.no_version", version=FORMAT_VERSION))
    if str(version) != str(FORMAT_VERSION):
        raise InputError(Message("batch.other_version", given=version, version=FORMAT_VERSION))


def _axis(entries: Any, title: str) -> dict[str, dict[str, Any]]:
    """Each window's or period's name and its own flags. With none, there is one with no name."""
    if entries is None:
        return {"": {}}
    if isinstance(entries, list) and all(isinstance(entry, str | int) for entry in entries):
        entries = {str(entry).strip(): {} for entry in entries}
    if not (entries and isinstance(entries, dict) and all(entries)):
        raise InputError(Message("batch.bad_axis", title=title))
    axis = {}
    for name, entry in entries.items():
        if title == "windows" and isinstance(entry, str) and _flag_name(name) not in _KEYS:
            entry = {"window": entry}
        if not isinstance(entry, dict):
            raise InputError(Message("batch.bad_entry", name=name, title=title))
        axis[name] = _flags(entry)
    return axis


def _outlook_flags(table: Any) -> dict[str, Any] | None:
    if not (table is None or (isinstance(table, dict) and "points" in map(_flag_name, table))):
        raise InputError(Message("batch.bad_outlook"))
    return table and _flags(table, _OUTLOOK_KEYS)


def _flag_name(key: str) -> str:
    return identifier(key.strip().lower().lstrip("-"))


def _flags(table: dict[str, Any], keys: dict[str, Declaration] = _KEYS) -> dict[str, Any]:
    """A table's values, as the command line would have given them."""
    flags = {}
    for key, value in table.items():
        name = _flag_name(key)
        if name in _NEGATIVES:
            name = name.removeprefix("no_")
            value = not _typed(key, value, bool)
        if name in _OF_THE_RUN:
            raise InputError(Message("batch.key_of_the_run", key=key))
        if name not in keys:
            known = [*(option.name for option in keys.values()), *_HEADINGS]
            close = difflib.get_close_matches(key.lower(), known, n=1)
            if close:
                raise InputError(Message("batch.misspelt_key", key=key, close=close[0]))
            raise InputError(Message("batch.unknown_key", key=key))
        flags[name] = _typed(key, value, keys[name].typed)
    return flags


def _typed(key: str, value: Any, kind: Any) -> Any:
    if kind == list[str]:
        if isinstance(value, dict):
            return [f"{name}={_text(key, item)}" for name in value for item in _listed(value[name])]
        return [_text(key, item) for item in _listed(value)]
    if isinstance(value, str) and kind in (int, float) and re.fullmatch(r"\d{1,18}", value.strip()):
        value = int(value)
    for plain, allowed, code in (
        (bool, (bool,), "batch.not_boolean"),
        (int, (int,), "batch.not_whole"),
        (float, (int, float), "batch.not_number"),
    ):
        if kind is plain:
            if type(value) not in allowed:
                raise InputError(Message(code, key=key, given=value))
            return plain(value)
    return _text(key, value)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date):
        raise InputError(Message("batch.not_text", key=key, given=value))
    if re.search(r"[\x00-\x1f]", str(value).strip(" ")):
        raise InputError(Message("batch.backslash", key=key, given=value))
    return str(value).strip()


def _job(window: str, period: str, flags: dict[str, Any], outlook: dict[str, Any] | None, base: Path) -> Job:
    label = "_".join(filter(None, (window, period))) or "fit"
    name = re.sub(r"[^\w.-]+", "-", unicodedata.normalize("NFC", label)).strip(".-")[:100]
    try:
        if not name:
            raise InputError(Message("batch.bad_name"))
        names = {"window": window, "period": period}
        filled = {key: _fill(value, names) for key, value in flags.items()}
        for needed in ("points", "window"):
            if not filled.get(needed):
                raise InputError(Message("batch.key_needed", key=needed))
        call_with_flags(FitFlags, filled)
        if outlook is not None:
            outlook = _inheriting(outlook, filled, names)
            call_with_flags(OutlookFlags, outlook)
    except InputError as error:
        raise InputError(Message("batch.in_job", job=label, cause=error)) from error
    return Job(name, window, period, filled, base, outlook)


def _with_comparisons(jobs: list[Job], table: Any) -> list[Job]:
    """The same jobs, of which each window's second period is to be compared with its first."""
    periods = list(dict.fromkeys(job.period for job in jobs if job.period))
    own = {_flag_name(key): value for key, value in table.items()} if isinstance(table, dict) else {}
    first, second = (str(own.pop(key, "")).strip() for key in ("first", "second"))
    if first == second or not {first, second} <= set(periods):
        raise InputError(Message("batch.bad_compare", periods=periods))
    flags = _flags(own, flags_of(CompareFlags))
    baselines = {job.window: job.name for job in jobs if job.period == first}

    def compared(job: Job) -> Job:
        comparison = _inheriting(flags, job.flags, {"window": job.window, "period": job.period})
        call_with_flags(CompareFlags, comparison)
        return replace(job, baseline=baselines[job.window], comparison=comparison)

    return [compared(job) if job.period == second else job for job in jobs]


def _inheriting(own: dict[str, Any], of_job: dict[str, Any], names: dict[str, str]) -> dict[str, Any]:
    """A table's flags, over those of a job's outputs that it can take."""
    inherited = {key: of_job[key] for key in of_job.keys() & set(OUTPUTS)}
    return inherited | {key: _fill(value, names) for key, value in own.items()}


def _fill(value: Any, names: dict[str, str]) -> Any:
    """A value with the job's names in place of {window} and {period}."""

    def name_for(match: re.Match[str]) -> str:
        if not names[match[1]]:
            raise InputError(Message("batch.empty_placeholder", name=match[1]))
        return names[match[1]]

    if isinstance(value, list):
        return [_fill(item, names) for item in value]
    return re.sub(r"\{(window|period)\}", name_for, value) if isinstance(value, str) else value


def _check_distinct(jobs: list[Job]) -> None:
    """Refuse jobs that would share a folder, or that are one fit under two names."""
    folders: set[str] = set()
    fits: dict[str, Job] = {}
    for job in jobs:
        if job.name.casefold() in folders:
            raise InputError(Message("batch.shared_folder", name=job.name))
        folders.add(job.name.casefold())
        twin = fits.setdefault(repr(sorted(job.flags.items())), job)
        if twin is not job:
            raise InputError(Message("batch.same_fit", first=twin.name, second=job.name))
