"""One chain as plain data, and the slice of work that takes it further."""

import time
from collections.abc import Collection, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  numba would load this BLAS later, out of reach of the limit on threads
from threadpoolctl import ThreadpoolController

from nspp_geo.model.draws import Draw
from nspp_geo.samplers.engine import Engine, State


@dataclass(frozen=True, eq=False)
class Chain:
    """All that decides a chain's future.

    Attributes:
        done: The sweeps made, warm-up included.
        state, random: The engine's state and the random generator's. Empty before the start.
    """

    seed: int
    number: int
    done: int = 0
    state: State = field(default_factory=dict)
    random: Mapping[str, Any] = field(default_factory=dict)


def one_blas_thread() -> AbstractContextManager[Any]:
    """A context in which sums keep one order, and parallel chains do not fight for cores."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding them reads the whole memory map. NumPy's and SciPy's are loaded by now, and we use no other."""
    return ThreadpoolController()


def advance(
    engine: Engine, chain: Chain, until: int, wanted: Collection[int], seconds: float
) -> tuple[Chain, dict[int, Draw]]:
    """The chain after `until` sweeps or about `seconds`, whichever is first, and its new draws by sweep.

    The chain passed in is left as it was, so a slice that is lost can be run again.
    """
    deadline = time.monotonic() + seconds
    rng = _stream(chain)
    done = chain.done
    draws = {}
    with one_blas_thread():
        if chain.random:
            rng.bit_generator.state = chain.random
        state = _copied(chain.state if chain.random else engine.start(rng))
        while done < until:
            statistics = engine.sweep(state, rng, done)
            done += 1
            if (sweep := done - engine.schedule.warmup) in wanted:
                draw = replace(engine.snapshot(state, _stream(chain, sweep)), statistics=statistics)
                draws[sweep] = Draw.from_arrays(draw.to_arrays())  # it may hold views of the state
            if time.monotonic() >= deadline:
                break
    return replace(chain, done=done, state=state, random=rng.bit_generator.state), draws


def _stream(chain: Chain, sweep: int = 0) -> np.random.Generator:
    """The chain's own random stream, or with `sweep` that of one snapshot."""
    seed = np.random.SeedSequence(chain.seed, spawn_key=(chain.number, sweep))
    return np.random.Generator(np.random.PCG64(seed))


def _copied(arrays: State) -> State:
    return {name: np.array(values) for name, values in arrays.items()}
