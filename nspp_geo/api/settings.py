"""The choices of a fit, checked before any long work. Nothing heavy is imported here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias, cast, get_args

from nspp_geo.errors import InputError
from nspp_geo.options import Flag, check_options, declared_options
from nspp_geo.options.checks import is_positive, one_of, positive_number, whole_number
from nspp_geo.options.parsing import parse_range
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
class Setting(Flag):
    """The flag of a field of `Settings`.

    Attributes:
        fingerprint: How a checkpoint holds it. Its "value" must be the same on resuming. One that is
            "resolved" is held by `resuming.identify` as what it came to, such as the regions that were
            chosen. Only one that cannot change a chain's numbers may be "ignored".
        engines: The engines whose class takes it as a keyword, when it is not at its default. The others
            refuse it.
    """

    group: str | None = "Sampler"
    fingerprint: Literal["value", "resolved", "ignored"] = "value"
    engines: tuple[EngineName, ...] = ()


_model = partial(Setting, group="Model")


def _check_prior(keyword: str, prior: Any) -> Any:
    """Only a name is checked here, since the class `Prior` needs NumPy."""
    return one_of(*get_args(PriorName))(keyword, prior) if isinstance(prior, str) else prior


def _check_range(keyword: str, given: Any) -> float | tuple[float, float]:
    if is_positive(given):
        return float(given)
    is_pair = isinstance(given, Sequence) and len(given) == 2
    if is_pair and all(map(is_positive, given)) and given[0] <= given[1]:
        return float(given[0]) if given[0] == given[1] else (float(given[0]), float(given[1]))
    raise InputError(Message("fit.bad_range", given=given))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `fit` that choose the model and its sampler."""

    regions: Annotated[
        int | None,
        _model(
            "The number of regions. By default the data choose.",
            "L",
            check=whole_number(1, MOST_REGIONS),
            fingerprint="resolved",
        ),
    ] = None
    clusters: Annotated[
        bool | None,
        _model(
            "Model clusters of events. On, except for the paper's model.",
            check=one_of(True, False),
            fingerprint="resolved",
        ),
    ] = None
    prior: Annotated[
        "PriorName | Prior | None",
        _model(
            "By default adaptive, but paper for dense and pcgp.",
            typed=PriorName,
            check=_check_prior,
            fingerprint="resolved",
        ),
    ] = None
    link: Annotated[LinkName, _model("The function from a field to a share of its region's bound.")] = (
        "probit"
    )
    range: Annotated[
        float | tuple[float, float] | None,
        _model(
            "The fields' range: fixed, or between two ends.",
            "METRES[:METRES]",
            typed=str,
            parse=parse_range,
            check=_check_range,
            fingerprint="resolved",
        ),
    ] = None
    coefficients: Annotated[
        CoefficientsName, _model("Whether a covariate has one effect, or one in each region.")
    ] = "shared"
    engine: Annotated[EngineName, Setting("lattice is the fast one; the others are the paper's.")] = "lattice"
    field_update: Annotated[
        FieldUpdate | None,
        Setting("How dense and pcgp update a field. By default augmented.", engines=("dense", "pcgp")),
    ] = None
    chains: Annotated[
        int | None,
        Setting(
            "Independent chains. By default 4, and more if their edges differ.",
            "N",
            check=whole_number(1, MOST_CHAINS),
            fingerprint="resolved",
        ),
    ] = None
    draws: Annotated[
        int | None,
        Setting(
            "Sweeps after warm-up. By default, until the chains agree.",
            "N",
            check=whole_number(FEWEST_SWEEPS, MOST_SWEEPS),
        ),
    ] = None
    seed: Annotated[
        int, Setting("The same seed gives the same numbers.", "N", check=whole_number(0, 2**63 - 1))
    ] = 1
    jobs: Annotated[
        int | None,
        Setting(
            "Processes to use. By default one to a core.",
            "N",
            check=whole_number(1, 4096),
            fingerprint="ignored",
        ),
    ] = None
    max_minutes: Annotated[
        float | None,
        Setting(
            "Stop sampling then, but not within warm-up.",
            "MINUTES",
            check=positive_number,
            fingerprint="ignored",
        ),
    ] = None
    scheduler: Annotated[
        str | None, Setting("Run on this Dask cluster.", "ADDRESS", fingerprint="ignored")
    ] = None

    def __post_init__(self) -> None:
        check_options(self)
        for keyword in self.engine_keywords():
            engines = self.flag_of(keyword).engines
            if self.engine not in engines:
                choices = [Message("fit.engine_named", name=name) for name in engines]
                raise InputError(Message("fit.not_for_engine", option=Option(keyword), engines=choices))
        if self.clusters and self.engine != "lattice":
            raise InputError(Message("engine.no_clusters", engine=self.engine))

    @property
    def has_clusters(self) -> bool:
        """As asked, or else yes, but for the paper's prior and engines."""
        if self.clusters is not None:
            return self.clusters
        is_papers_prior = self.prior == "paper" or getattr(self.prior, "_from_paper", False)
        return self.engine == "lattice" and not is_papers_prior

    @property
    def first_chains(self) -> int:
        """The chains with which a fit begins."""
        return self.chains or FIRST_CHAINS

    @property
    def most_chains(self) -> int:
        """More only by default. Under a limit on time, later chains might never catch up."""
        return self.first_chains if self.chains or self.max_minutes else MOST_DEFAULT_CHAINS

    @classmethod
    def flag_of(cls, keyword: str) -> Setting:
        """How a field was declared."""
        record: type = cls
        return cast(Setting, declared_options(record)[keyword].flag)

    def departures(self) -> dict[str, Any]:
        """The settings that are not at their default."""
        return {
            keyword: value for keyword, value in vars(self).items() if value != getattr(type(self), keyword)
        }

    def engine_keywords(self) -> dict[str, Any]:
        """Those of them that go to the engine's own class."""
        return {
            keyword: value for keyword, value in self.departures().items() if self.flag_of(keyword).engines
        }

    def record(self) -> dict[str, Any]:
        """The settings as JSON values. A scheduler's address is left out, since results get shared."""
        values = {keyword: value for keyword, value in vars(self).items() if keyword != "scheduler"}
        if not isinstance(self.prior, str | None):
            values["prior"] = "custom"
        return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}
