"""Making the background add up to the number of events.

The sampler scales each draw by its events per cluster, which is right if the expected number of clusters is
the number seen. Among few clusters the prior pulls the two apart: one cluster of 80 events expects about two.
"""

from dataclasses import replace

from nspp_geo.posterior.intensity.quadrature import Quadrature
from nspp_geo.posterior.result import Result

# To a region. The prior's pull is about log(events / clusters) / 1.5² clusters, so under 0.5% from here on.
_MANY_CLUSTERS = 500


def scaled_to_events(result: Result) -> Result:
    """The result with one factor on all draws, so that their spread stays what it was."""
    draws = result.draws
    clusters = draws.clusters
    if clusters is None or clusters.number.mean() >= _MANY_CLUSTERS * draws.bounds.shape[-1]:
        return result
    factor = len(result.study.events) / Quadrature(result).integrate([result.study.window]).mean()
    clusters = clusters._replace(scale=clusters.scale * factor)
    return replace(result, draws=replace(draws, bounds=draws.bounds * factor, clusters=clusters))
