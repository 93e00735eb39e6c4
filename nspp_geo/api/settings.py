"""The choices of a fit, checked before any long work. Nothing heavy is imported here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from nspp_geo.errors import InputError
from nspp_geo.samplers.registry import EngineName, FieldUpdate
from nspp_geo.text.messages import Message, Option

if TYPE_CHECKING:
    from nspp_geo.model.priors import Prior

PriorName: TypeAlias = Literal["adaptive", "paper"]
LinkName: TypeAlias = Literal["probit", "logistic"]
CoefficientsName: TypeAlias = Literal["shared", "regional"]

MOST_REGIONS = 200
MOST_CHAINS = 64
FIRST_CHAINS = 4
MOST_DEFAULT_CHAINS = 32
FEWEST_SWEEPS = 4  # split R̂ needs two draws in each half
MOST_SWEEPS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `fit`, which describes them."""

    regions: int | None = None
    clusters: bool | None = None
    prior: "PriorName | Prior | None" = None
    link: LinkName = "probit"
    range: float | tuple[float, float] | None = None
    coefficients: CoefficientsName = "shared"
    engine: EngineName = "lattice"
    field_update: FieldUpdate | None = None
    chains: int | None = None
    draws: int | None = None
    seed: int = 1
    jobs: int | None = None
    max_minutes: float | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        self._check_choice("link", LinkName)
        self._check_choice("coefficients", CoefficientsName)
        self._check_choice("engine", EngineName)
        self._check_choice("field_update", FieldUpdate)
        if isinstance(self.prior, str):
            self._check_choice("prior", PriorName)
        self._check_whole("regions", 1, MOST_REGIONS)
        self._check_whole("chains", 1, MOST_CHAINS)
        self._check_whole("draws", FEWEST_SWEEPS, MOST_SWEEPS)
        self._check_whole("seed", 0, 2**63 - 1)
        self._check_whole("jobs", 1, 4096)
        if not (self.max_minutes is None or _is_positive(self.max_minutes)):
            raise InputError(
                Message("option.not_positive", option=Option("max_minutes"), given=self.max_minutes)
            )
        if self.range is not None:
            object.__setattr__(self, "range", _checked_range(self.range))
        if self.field_update is not None and self.engine == "lattice":
            raise InputError(Message("fit.field_update_unused"))
        if self.clusters not in (None, True, False):
            raise InputError(
                Message(
                    "option.not_a_choice",
                    option=Option("clusters"),
                    choices=[True, False],
                    given=self.clusters,
                )
            )
        if self.clusters and self.engine != "lattice":
            raise InputError(Message("engine.no_clusters", engine=self.engine))

    @property
    def has_clusters(self) -> bool:
        """As asked, or else yes, but for the paper's prior and engines."""
        if self.clusters is not None:
            return self.clusters
        papers = self.prior == "paper" or getattr(self.prior, "_from_paper", False)
        return self.engine == "lattice" and not papers

    @property
    def first_chains(self) -> int:
        """The chains with which a fit begins."""
        return self.chains or FIRST_CHAINS

    @property
    def most_chains(self) -> int:
        """More only by default. Under a limit on time, later chains might never catch up."""
        return self.first_chains if self.chains or self.max_minutes else MOST_DEFAULT_CHAINS

    def record(self) -> dict[str, Any]:
        """The settings as JSON values. A scheduler's address is left out, since results get shared."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "scheduler"}
        values["chains"] = self.first_chains
        if not isinstance(self.prior, str | None):
            values["prior"] = "custom"
        return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}

    def _is_unset(self, name: str) -> bool:
        return getattr(self, name) is None and getattr(Settings, name) is None

    def _check_choice(self, name: str, choices: Any) -> None:
        value = getattr(self, name)
        if not (self._is_unset(name) or value in get_args(choices)):
            raise InputError(
                Message("option.not_a_choice", option=Option(name), choices=get_args(choices), given=value)
            )

    def _check_whole(self, name: str, least: int, most: int) -> None:
        if self._is_unset(name):
            return
        value = getattr(self, name)
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(
                Message("option.not_whole", option=Option(name), least=least, most=most, given=value)
            )
        object.__setattr__(self, name, int(value))


def _checked_range(given: Any) -> float | tuple[float, float]:
    if _is_positive(given):
        return float(given)
    is_pair = isinstance(given, Sequence) and len(given) == 2
    if is_pair and all(map(_is_positive, given)) and given[0] <= given[1]:
        return float(given[0]) if given[0] == given[1] else (float(given[0]), float(given[1]))
    raise InputError(Message("fit.bad_range", given=given))


def _is_positive(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf
