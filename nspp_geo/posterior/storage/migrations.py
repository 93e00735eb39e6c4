"""From each earlier version of posterior.nc to the next. A step changes the groups in place.

The words and names that stand here are those that the old files hold, so they must not follow a rewording.
"""

from collections.abc import MutableMapping
from typing import Any, TypeAlias

from nspp_geo.posterior.drivers.exposure import with_detail
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.storage.groups import Group
from nspp_geo.text.messages import to_record
from nspp_geo.text.recognition import recognised_source

Groups: TypeAlias = MutableMapping[str, Group]

# The groups of the versions that did not list their own.
UNLISTED_GROUPS = {1: ("draws", "study"), 2: ("draws", "study", "sample_stats", "clusters")}


def upgrade(groups: Groups, version: int) -> None:
    """Lay out the groups of a file of some version as the present one does."""
    for step in (_from_version_1, _from_version_2)[version - 1 :]:
        step(groups)


def with_later_estimates(result: Result, version: int) -> Result:
    """A result with what a fit now estimates, and those of its version left to the export."""
    return with_detail(result) if version < 3 else result


def _from_version_1(groups: Groups) -> None:
    """Version 2 has messages as records, where version 1 has plain text."""
    sources = groups["study"].record["account"]["sources"]
    for role, names in sources.items():
        sources[role] = [to_record(recognised_source(name)) for name in names]


def _from_version_2(groups: Groups) -> None:
    """Version 3 says how the points were read and what each covariate is, and names a hindcast's maps.

    The events' last times and numbers of detections were not kept, and stay unknown. Nor was a record of
    coverage: the study derives one from its seasons, or from its period and its earlier events.
    """
    study = groups["study"].record
    account = study["account"]
    if isinstance(account["dropped"], dict):
        account["dropped"] = [[reason, count] for reason, count in account["dropped"].items()]
    study["reading"] = _reading(study)
    study["covariates"] = [_covariate(name, study) for name in study["covariates"]]
    groups["hindcasts"] = _hindcasts(groups["draws"])


def _reading(study: dict[str, Any]) -> dict[str, Any]:
    """The options that have left a sure trace. The names of columns and the filters have not."""
    account = study["account"]
    notes = {note["code"]: note["values"] for note in account["notes"] if isinstance(note, dict)}
    reasons = {_text(reason) for reason, _ in account["dropped"]}
    reading: dict[str, Any] = {}
    if seasons := study.get("seasons"):
        reading["season"] = "{:02}-{:02}:{:02}-{:02}".format(*seasons["start"], *seasons["end"])
    elif reasons & {"before the period", "after the period"}:
        reading["start"], reading["end"] = study["period"]
    if merging := notes.get("merging.done"):
        reading |= {"merge": True, "merge_km": merging["km"], "merge_days": merging["days"]}
    elif "merging.off" in notes:
        reading["merge"] = False
    return reading


def _covariate(name: str, study: dict[str, Any]) -> dict[str, Any]:
    """Only the list of inputs, each as NAME=FILE, told which covariates were slopes and factors."""
    sources = study["account"]["sources"]
    slopes = [_text(source).split("=")[0] for source in sources.get("slopes", ())]
    factors = [_text(source).split("=")[0] for source in sources.get("factors", ())]
    factor, is_split, title = name.partition("=")
    if is_split and factor in factors:
        return {"name": name, "kind": "rare" if title == "rare classes" else "class", "factor": factor}
    kind = "distance" if name in study.get("distances", ()) else "slope" if name in slopes else "number"
    return {"name": name, "kind": kind, "bends": name in study.get("curves", ())}


def _hindcasts(draws: Group) -> Group:
    """They stood among the draws, each as one pattern and its offset."""
    group = Group({"seasons": []})
    for year, grid in draws.record.pop("hindcasts", ()):
        pattern, offset = draws.arrays.pop(f"hindcast_{year}")
        group.record["seasons"].append({"year": year, "grid": grid, "components": ["background"]})
        group.add(f"component_{year}_0", pattern)
        group.add(f"offset_{year}", offset)
    return group


def _text(message: str | dict[str, Any]) -> str:
    """A message as it was worded when it was stored."""
    return message if isinstance(message, str) else message["text"]
