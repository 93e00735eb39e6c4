"""A synthetic result with four known clusters, in place of a run of MCMC."""

from dataclasses import replace

import numpy as np

from nspp_geo.model.clusters import DURATIONS, KINDS, LASTING, Clusters, halving_widths

WIDTHS = halving_widths(1600.0)
# Each one's events, place, width's index and duration's index. A width of None is one place, repeated.
PLANTED = {
    "source": (24, (-30e3, 25e3), 3, LASTING),
    "spell": (12, (30e3, -20e3), 2, 0),
    "repeats": (6, (-10e3, 5e3), None, LASTING),
    "by the lake": (4, (-19e3, -18e3), 0, 1),
}


def plant_clusters(result):
    """The first events are moved into PLANTED, and every draw knows it. The others stay single."""
    study = result.study
    rng = np.random.default_rng(0)
    first = 0
    events = study.events.copy()
    times = None if study.times is None else study.times.copy()
    leaders = np.arange(len(events), dtype=np.int32)
    kinds = np.zeros(len(events), np.uint8)
    for size, place, width, duration in PLANTED.values():
        members = slice(first, first + size)
        first = first + size
        events[members] = (
            place if width is None else place + rng.uniform(-0.5, 0.5, (size, 2)) * WIDTHS[width]
        )
        leaders[members] = members.start
        kinds[members] = (
            0
            if width is None
            else np.ravel_multi_index((width, LASTING if times is None else duration), KINDS)
        )
        if times is not None:
            days = (
                np.linspace(2, 120, size)
                if duration == LASTING
                else 60 + np.arange(size) % DURATIONS[duration]
            )
            times[members] = np.datetime64(study.period[0], "s") + (days * 86_400).astype(int)
    shares = np.ones(KINDS) * (np.arange(len(DURATIONS)) == LASTING if times is None else 1)
    number = len(np.unique(leaders))
    layer = (
        leaders,
        kinds,
        shares / shares.sum(),
        WIDTHS,
        [0.8, 0.9],
        [0.9, 0.1],
        number,
        first / len(events),
        len(events) / number,
    )
    clusters = Clusters(*(np.tile(part, (*result.draws.shape, *[1] * np.ndim(part))) for part in layer))
    return replace(
        result,
        study=replace(study, events=events, times=times),
        draws=replace(result.draws, clusters=clusters),
    )
