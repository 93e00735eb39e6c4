"""A resumed fit keeps the model that it began with, whatever today's defaults would choose.

`saved` is what its checkpoint was made from, and is empty for a new fit.
"""

from dataclasses import replace

from nspp_geo.api.problems import stated_regions
from nspp_geo.api.settings import Settings
from nspp_geo.model.problem import Problem


def settings_as_begun(settings: Settings, saved: dict[str, str]) -> Settings:
    """A fit that began without clusters goes on without them, as those of version 1 checkpoints all did."""
    if saved and "clusters" not in saved and settings.clusters is None:
        return replace(settings, clusters=False)
    return settings


def problem_as_begun(problem: Problem, settings: Settings, saved: dict[str, str]) -> Problem:
    """It keeps the regions that an earlier rule chose, and pools them only if it began so."""
    if not saved:
        return problem
    regions = stated_regions(problem.prior, settings) or int(saved["regions"])
    return replace(problem, regions=regions, pooled="pooling" in saved)
