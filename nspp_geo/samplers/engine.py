"""What the runner of chains needs from an engine."""

from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nspp_geo.model.draws import Draw
from nspp_geo.model.grid import Grid

MOST_DRAWS = 250  # kept from each chain

# Plain arrays, so that a chain can be checkpointed or sent to another machine between any two sweeps.
State: TypeAlias = dict[str, NDArray[Any]]
Statistics: TypeAlias = dict[str, float]  # what happened in a sweep


class Schedule(NamedTuple):
    """A chain's length in sweeps: its warm-up, and the least and the most that may follow it.

    At most `draws` of them are kept.
    """

    warmup: int
    least: int
    most: int
    draws: int = MOST_DRAWS


class Engine(Protocol):
    """A sampler for one problem, built as `Engine(problem, sweeps=None)`.

    `sweeps` fixes the length after warm-up, and shortens the warm-up to suit. An engine refuses a problem
    that it cannot fit with an InputError. It can be pickled, and it holds nothing of any one chain: the
    numbers depend only on the state, the generator and the sweep's index.
    """

    grid: Grid  # of the draws' nodes
    schedule: Schedule

    def start(self, rng: np.random.Generator) -> State:
        """A chain's first state."""

    def sweep(self, state: State, rng: np.random.Generator, index: int) -> Statistics:
        """Update a state in place. Sweeps count from 0, and adapt while within the warm-up."""

    def snapshot(self, state: State, rng: np.random.Generator) -> Draw:
        """The state as a draw, leaving it unchanged. `rng` is a stream apart from the chain's."""
