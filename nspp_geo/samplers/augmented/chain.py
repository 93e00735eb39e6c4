"""The unknowns that the Gibbs sampler moves, and the model that they belong to."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from nspp_geo.model.arrays import Floats
from nspp_geo.model.distributions import Distribution
from nspp_geo.model.problem import Problem, Window
from nspp_geo.model.voronoi import voronoi_cells
from nspp_geo.samplers.augmented.kernel import Kernel
from nspp_geo.samplers.augmented.process import Field, Process, Reveal
from nspp_geo.samplers.engine import State


class Region(NamedTuple):
    """One region's unknowns.

    Attributes:
        points: The events and the thinned points, y and ỹ.
        signs: 1 at an event, and −1 at a thinned point.
        field: β − μ at the points.
        scores: The standard normals behind `parameters`.
        parameters: θ: the mean, sd, range and exponent.
        coefficients: α.
        bound: λ*.
    """

    points: Floats
    signs: Floats
    field: Field
    scores: Floats
    parameters: Floats
    coefficients: Floats
    bound: float

    @property
    def kernel(self) -> Kernel:
        """The field's covariance."""
        return Kernel(*self.parameters[1:].tolist())

    def exchange(self, leaving: np.ndarray, points: Floats, signs: Floats, values: Floats) -> "Region":
        """The region without the points that a mask marks, and with some new ones."""
        return self._replace(
            points=np.concatenate([self.points[~leaving], points]),
            signs=np.concatenate([self.signs[~leaving], signs]),
            field=self.field._replace(values=np.concatenate([self.field.values[~leaving], values])),
        )


class Chain(NamedTuple):
    """All the unknowns but the outside processes Z, which are drawn afresh wherever a move needs them."""

    generators: Floats
    regions: list[Region]

    def pack(self) -> State:
        """The chain as plain arrays."""
        points, signs, fields, scores, parameters, coefficients, bounds = zip(*self.regions, strict=True)
        return {
            "generators": self.generators,
            "ends": np.cumsum([len(region_points) for region_points in points]),
            "points": np.concatenate(points),
            "signs": np.concatenate(signs),
            "values": np.concatenate([field.values for field in fields]),
            "references": np.array([field.reference for field in fields]),
            "scores": np.array(scores),
            "parameters": np.array(parameters),
            "coefficients": np.array(coefficients),
            "bounds": np.array(bounds),
        }

    @classmethod
    def unpack(cls, state: State) -> "Chain":
        """The inverse of `pack`."""
        points, signs, values = (
            np.split(state[name], state["ends"][:-1]) for name in ("points", "signs", "values")
        )
        fields = map(Field, values, state["references"])
        rest = (state[name] for name in ("scores", "parameters", "coefficients", "bounds"))
        return cls(state["generators"], list(map(Region, points, signs, fields, *rest)))


@dataclass(frozen=True, eq=False)
class Model:
    """A problem, and the process prior of its fields."""

    problem: Problem
    process: Process

    @cached_property
    def diagonal(self) -> float:
        """D."""
        return self.problem.diagonal

    @cached_property
    def estimated(self) -> list[int]:
        """Which of the field's parameters have a prior, and so are not fixed."""
        settings = self.problem.prior.settings(self.diagonal)
        return [index for index, setting in enumerate(settings) if isinstance(setting, Distribution)]

    @cached_property
    def sharing(self) -> list[list[int]]:
        """The groups of regions that share their coefficients."""
        labels = list(range(self.problem.regions))
        return [labels] if self.problem.coefficients == "shared" else [[label] for label in labels]

    def parameters(self, label: int, scores: Floats) -> Floats:
        """A region's θ at some scores."""
        return self.problem.prior.field_parameters(scores, label, self.diagonal)

    def design(self, points: Floats) -> Floats:
        """The covariates W, with a row for each point."""
        covariates = self.problem.covariates
        return np.reshape([raster.at(points) for raster in covariates], (len(covariates), len(points))).T

    def trend(self, region: Region, points: Floats) -> Floats:
        """μ + W′α. With the field, it makes the link's argument."""
        return region.parameters[0] + self.design(points) @ region.coefficients

    def shapes(self, generators: Floats) -> list[Window]:
        """Each region's part of the window."""
        window = self.problem.window
        return list(shapely.intersection(voronoi_cells(generators, window.bounds), window))

    def revealer(self, region: Region) -> Reveal:
        """Retrospective draws of a region's field."""
        return self.process.revealer(region.kernel, region.points, region.field)
