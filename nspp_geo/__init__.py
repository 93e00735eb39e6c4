"""Intensity maps of point events, with honest uncertainty and sharp edges.

`load` reads events and a window into a `Study`, `fit` turns that into a `Posterior`, and `open` reads a
saved one. These names are the whole public API; every other module is internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from nspp_geo.errors import InputError, NsppError, NsppWarning, OutputError

if TYPE_CHECKING:
    from nspp_geo.adapters.loading import load
    from nspp_geo.adapters.remote.demos import load_example
    from nspp_geo.api.backtesting import backtest
    from nspp_geo.api.clustering import Clustering
    from nspp_geo.api.comparisons import Comparison
    from nspp_geo.api.downloading import download_fires, download_weather
    from nspp_geo.api.examples import simulate_example
    from nspp_geo.api.fitting import fit
    from nspp_geo.api.moments import describe_prior
    from nspp_geo.api.outlooks import Outlook
    from nspp_geo.api.posterior import Posterior, open
    from nspp_geo.api.simulation import Simulation, simulate
    from nspp_geo.model.distributions import (
        Distribution,
        Gamma,
        Leaning,
        LogNormal,
        LogUniform,
        Normal,
        Uniform,
    )
    from nspp_geo.model.priors import Prior
    from nspp_geo.posterior.checks.convergence import Diagnostics
    from nspp_geo.study import Account, Study

__all__ = [
    "Account",
    "Clustering",
    "Comparison",
    "Diagnostics",
    "Distribution",
    "Gamma",
    "InputError",
    "Leaning",
    "LogNormal",
    "LogUniform",
    "Normal",
    "NsppError",
    "NsppWarning",
    "Outlook",
    "OutputError",
    "Posterior",
    "Prior",
    "Simulation",
    "Study",
    "Uniform",
    "backtest",
    "describe_prior",
    "download_fires",
    "download_weather",
    "fit",
    "load",
    "load_example",
    "open",
    "simulate",
    "simulate_example",
]

# Each is imported on first use, so that `--help` and the worker processes skip the GIS libraries.
_HOMES = {
    "load": "adapters.loading",
    "load_example": "adapters.remote.demos",
    "Study": "study",
    "Account": "study",
    "Diagnostics": "posterior.checks.convergence",
    "simulate_example": "api.examples",
    "fit": "api.fitting",
    **dict.fromkeys(("download_fires", "download_weather"), "api.downloading"),
    "backtest": "api.backtesting",
    "open": "api.posterior",
    "Posterior": "api.posterior",
    "Outlook": "api.outlooks",
    "Comparison": "api.comparisons",
    "simulate": "api.simulation",
    "Simulation": "api.simulation",
    "Clustering": "api.clustering",
    "describe_prior": "api.moments",
    "Prior": "model.priors",
    **dict.fromkeys(("Distribution", "Gamma", "Leaning", "Normal"), "model.distributions"),
    **dict.fromkeys(("LogNormal", "LogUniform", "Uniform"), "model.distributions"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return _import_module("importlib.metadata").version("nspp-geo")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
