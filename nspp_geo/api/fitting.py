"""The public `fit`."""

import os
import warnings
from pathlib import Path

from nspp_geo.api.driver import InMemory, run_fit
from nspp_geo.api.posterior import Posterior
from nspp_geo.api.progress import Display
from nspp_geo.api.settings import CoefficientsName, LinkName, PriorName, Settings
from nspp_geo.errors import NsppWarning
from nspp_geo.model.priors import Prior
from nspp_geo.options import documents, from_arguments
from nspp_geo.posterior.checks.convergence import convergence_warning, diagnose
from nspp_geo.samplers.registry import EngineName, FieldUpdate
from nspp_geo.study import Study, check_study


@documents(Settings)
def fit(
    study: Study,
    *,
    regions: int | None = None,
    clusters: bool | None = None,
    prior: PriorName | Prior | None = None,
    link: LinkName = "probit",
    range: float | tuple[float, float] | None = None,
    coefficients: CoefficientsName = "shared",
    engine: EngineName = "lattice",
    field_update: FieldUpdate | None = None,
    chains: int | None = None,
    draws: int | None = None,
    seed: int = 1,
    jobs: int | None = None,
    max_minutes: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    progress: bool = True,
) -> Posterior:
    """Fit the model to a study. The seed fixes the numbers, wherever the chains run.

    Args:
        study: From `load`.
        regions: The number of regions, L, with at least 10 events to each. By default the data choose.
        clusters: Whether the process places clusters of events, most of them single. By default it does,
            except under the paper's prior and with the paper's engines.
        prior: "adaptive", "paper" or a `Prior`. By default adaptive, but the paper's for dense and pcgp.
        link: The function F that turns a field into a share of its region's bound.
        range: The fields' range in metres, or the two ends of a log-uniform prior for it.
        coefficients: Whether the covariates have one effect, or one in each region.
        engine: "lattice" is the fast one. "dense" and "pcgp" are the paper's.
        field_update: How dense and pcgp update a field: "augmented", the default, or "pcn".
        chains: The number of independent chains. By default 4, and more where they keep different edges.
        draws: Each chain's sweeps after warm-up, of which at most 250 are kept. By default the chains
            run until they agree, or to the engine's cap.
        seed: Of all random numbers.
        jobs: The most local processes to use. By default, one for each core.
        max_minutes: Stop after this time, though never within the warm-up. The result then depends on
            the machine's speed.
        checkpoint: A folder in which to save the chains every few seconds. Delete it once the posterior
            is safe.
        resume: Continue from the checkpoint, if there is one.
        scheduler: The address of a Dask scheduler whose workers are to run the chains.
        progress: Whether to report progress on standard error.

    Returns:
        The posterior, from which all maps and tables are made.

    Raises:
        InputError: An argument cannot be used, or the checkpoint is of another fit.
        OutputError: The checkpoint cannot be written, or exists and `resume` is not set.

    Warns:
        NsppWarning: The chains do not agree.
    """
    check_study(study)
    settings = from_arguments(Settings, locals())
    target = InMemory(study, None if checkpoint is None else Path(checkpoint).expanduser(), resume)
    with Display(progress, "python") as display:
        result = run_fit(target, settings, display)
    if result.run.stopped != "converged" and not (found := diagnose(result.draws, study.window)).converged:
        warnings.warn(convergence_warning(found, result), NsppWarning, stacklevel=2)
    return Posterior(result)
