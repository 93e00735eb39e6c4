"""The outlook's Poisson model, which is endemic and epidemic like that of Meyer, Elias and Höhle (2012).

    λ(s) = U(s) (a + a' u) exp(β·x)
         + Σₑ Σₖ cₖ Aₖ(e) K(s − sₑ) exp(β·xₑ)
         + Σₑ Σₖ bₖ Fₖ(e) Kₖ(s − sₑ) exp(γ·xₑ)

U is the usual for the days ahead, and u the share of the last days that was not observed. Each event e of
these dates in earlier seasons may recur, with a weight A, and each recent one brings others, with a weight F
that fades. K is a kernel, and x has the anomalies and the weather in a place's cell. Adding alone could not
lower a map, and multiplying alone could not raise a new place.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.outlook.predictors import ANNIVERSARIES, MEMORIES, OF_EVENTS, OF_WEATHER, Predictors, Sources

Coefficients: TypeAlias = dict[str, float]

# Their sds, in diagonals of the window.
KERNELS = {"fine": 1 / 540, "wide": 1 / 180}
TERMS = {
    "usual": ("usual", "unobserved"),
    "recurring": tuple(f"recurring_{days}" for days in ANNIVERSARIES),
    "recent": tuple(f"{kernel}_{memory}" for kernel in KERNELS for memory in MEMORIES),
}
_LARGEST_LOG = 12.0  # of a factor: a wild trial step must not overflow
_MOST_STEPS = 40
_CLOSE_ENOUGH = 0.05  # in log density: far less than the coefficients' own uncertainty


@dataclass(frozen=True, eq=False)
class Part:
    """One of the three parts, on slots that are each one cell of one issue.

    Attributes:
        terms: The names of its terms' log weights.
        slopes: Those of its features' coefficients.
        masses: The events that each term would bring from each slot, with shape (term, slot).
        features: With shape (feature, slot).
    """

    terms: tuple[str, ...]
    slopes: tuple[str, ...]
    masses: Floats
    features: Floats

    def weights(self, coefficients: Mapping[str, float]) -> Floats:
        """Those of the terms."""
        return np.exp([coefficients[name] for name in self.terms]).astype(np.float32)

    def factors(self, coefficients: Mapping[str, float]) -> Floats:
        """What the features multiply each slot by."""
        slopes = np.array([coefficients[name] for name in self.slopes], np.float32)
        return np.exp(np.clip(slopes @ self.features, -_LARGEST_LOG, _LARGEST_LOG))

    def expected(self, coefficients: Mapping[str, float]) -> Floats:
        """The events that each slot brings."""
        return self.weights(coefficients) @ self.masses * self.factors(coefficients)


def sources_of(known: Predictors) -> list[tuple[Sources, list[float]]]:
    """Those of the parts after the first, with the kernels that spread each of their ways."""
    return [(known.recurring, [KERNELS["fine"]]), (known.recent, list(KERNELS.values()))]


def parts_of(known: Predictors) -> list[Part]:
    """In the order of `TERMS`. Only the features `OF_EVENTS` act differently on the epidemic part."""
    features = np.array([values.ravel() for values in known.features.values()], np.float32)
    masses = [np.array([known.usual, known.usual * known.unobserved[:, None]])]
    masses += [np.concatenate([sources.masses] * len(kernels)) for sources, kernels in sources_of(known)]
    parts = []
    for terms, kind, mass in zip(TERMS.values(), ("endemic", "endemic", "epidemic"), masses, strict=True):
        slopes = tuple(f"{kind}_{name}" if name in OF_EVENTS else name for name in known.features)
        parts.append(Part(terms, slopes, mass.reshape(len(terms), -1).astype(np.float32), features))
    return parts


class Links(NamedTuple):
    """How a part reaches the events that came. A link joins one slot to one event.

    Attributes:
        densities: What each term would bring to the event per km², with shape (term, link).
        to_events: A sparse matrix of ones, with shape (event, link).
    """

    slots: Integers
    densities: Floats
    to_events: sparse.csr_array


class Score(NamedTuple):
    """A log likelihood and its gradient, with the events' squared gradients for its curvature."""

    value: float
    gradient: Floats
    information: Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """The outlooks of one past season, with a sample of the events that came.

    Attributes:
        stands_for: The events that each of the sample stands for.
        weight: Of its likelihood among the seasons'.
    """

    parts: list[Part]
    links: list[Links]
    stands_for: float
    weight: float

    def expected(self, coefficients: Mapping[str, float]) -> Floats:
        """The events that each slot brings."""
        return np.sum([part.expected(coefficients) for part in self.parts], axis=0)

    def score(self, coefficients: Coefficients) -> Score:
        """Unweighted. The derivatives are in the order of the coefficients."""
        position = {name: index for index, name in enumerate(coefficients)}
        total = 0.0
        of_total = np.zeros(len(position))
        densities = np.zeros(self.links[0].to_events.shape[0])
        of_densities = np.zeros((len(densities), len(position)))
        for part, links in zip(self.parts, self.links, strict=True):
            varied = [position[name] for name in (*part.terms, *part.slopes)]
            weights = part.weights(coefficients)
            factors = part.factors(coefficients)
            by_slot = weights @ part.masses * factors
            total += by_slot.sum(dtype=float)
            of_total[varied] += np.r_[weights * (part.masses @ factors), part.features @ by_slot]
            by_term = weights[:, None] * links.densities * factors[links.slots]
            by_link = by_term.sum(axis=0)
            densities += links.to_events @ by_link
            by_slope = part.features[:, links.slots] * by_link
            of_densities[:, varied] += links.to_events @ np.vstack([by_term, by_slope]).T
        of_logs = of_densities / densities[:, None]
        return Score(
            self.stands_for * np.log(densities).sum() - total,
            self.stands_for * of_logs.sum(axis=0) - of_total,
            self.stands_for * of_logs.T @ of_logs,
        )


class Shrinkage(NamedTuple):
    """The precisions of the normal prior about the defaults, for each kind of coefficient."""

    terms: float
    events: float
    weather: float

    def of(self, name: str) -> float:
        """That of one coefficient."""
        is_term = any(name in terms for terms in TERMS.values())
        return self.terms if is_term else self.weather if name in OF_WEATHER else self.events


def fit_coefficients(
    trials: Sequence[Trial], defaults: Coefficients, shrinkage: Shrinkage, start: Coefficients | None = None
) -> Coefficients:
    """The posterior's mode, by the steps of Berndt, Hall, Hall and Hausman (1974)."""
    centre = np.array(list(defaults.values()))
    precisions = np.array([shrinkage.of(name) for name in defaults])

    def posterior(values: Floats) -> Score:
        scores = [trial.score(dict(zip(defaults, values, strict=True))) for trial in trials]
        pull = precisions * (values - centre)
        prior = Score(-pull @ (values - centre) / 2, -pull, np.diag(precisions))
        weights = [1.0, *(trial.weight for trial in trials)]
        value, gradient, information = (
            np.tensordot(weights, parts, 1) for parts in zip(prior, *scores, strict=True)
        )
        return Score(float(value), gradient, information)

    values = np.array([(start or defaults)[name] for name in defaults])
    score = posterior(values)
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(score.information, score.gradient)
        step /= max(abs(step).max(), 1)
        while (
            step @ score.gradient > _CLOSE_ENOUGH and (tried := posterior(values + step)).value < score.value
        ):
            step /= 2
        if step @ score.gradient <= _CLOSE_ENOUGH:
            break
        values = values + step
        score = tried
    return dict(zip(defaults, values.tolist(), strict=True))
