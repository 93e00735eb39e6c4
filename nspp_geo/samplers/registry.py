"""The engines by name. Each is imported only when asked for, since that takes a second."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from nspp_geo.samplers.engine import Engine

EngineName: TypeAlias = Literal["lattice", "dense", "pcgp"]
FieldUpdate: TypeAlias = Literal["augmented", "pcn"]  # how dense and pcgp update a field

_CLASSES = {
    "lattice": ("nspp_geo.samplers.lattice.engine", "LatticeEngine"),
    "dense": ("nspp_geo.samplers.augmented.engine", "DenseEngine"),
    "pcgp": ("nspp_geo.samplers.augmented.engine", "PcgpEngine"),
}
_WITH_CLUSTERS = "nspp_geo.samplers.clusters.engine", "ClusterEngine"


def engine_class(name: EngineName, clusters: bool = False) -> Callable[..., "Engine"]:
    """The class of an engine. Only the lattice engine can have clusters."""
    module, attribute = _WITH_CLUSTERS if clusters else _CLASSES[name]
    return getattr(import_module(module), attribute)


def prepare_worker(name: EngineName, clusters: bool, worker: int) -> None:
    """Import an engine in a new worker, and do that worker's share of any compiling."""
    engine_class(name)
    if name == "lattice":
        from nspp_geo.samplers.compilation import compile_share

        compile_share(worker, clusters)
