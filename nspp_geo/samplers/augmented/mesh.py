"""The mesh on which draws are stored. The sampler itself never sees it."""

import numpy as np

from nspp_geo.model.draws import Draw, node_spans, pack_nodes, window_spans
from nspp_geo.model.grid import Grid
from nspp_geo.samplers.augmented.chain import Chain, Model


class Mesh:
    """A grid over a model's window, with the covariates averaged onto its nodes."""

    def __init__(self, model: Model, spacing: float) -> None:
        problem = model.problem
        self.grid = Grid.covering(problem.window.bounds, spacing)
        self._model = model
        self._window = window_spans(problem.window, self.grid)
        self._nodes = self.grid.around_nodes()
        averaged = [covariate.averaged_onto(self._nodes) for covariate in problem.covariates]
        self._design = np.reshape(averaged, (len(averaged), *self._nodes.shape))

    def draw(self, rng: np.random.Generator, chain: Chain) -> Draw:
        """Draw each region's field at the nodes round its cells, jointly, given the chain."""
        spans = node_spans(self.grid.to_cells(chain.generators), self._window)
        places = self._nodes.centres()
        rows = np.arange(self._nodes.shape[1])
        fields = np.empty((len(chain.regions), *self._nodes.shape))
        for region, field, span in zip(chain.regions, fields, spans, strict=True):
            wanted = (span[:, :1] <= rows) & (rows < span[:, 1:])
            trend = region.parameters[0] + region.coefficients @ self._design[:, wanted]
            field[wanted] = trend + self._model.revealer(region)(rng, places[wanted])
        return Draw(
            generators=chain.generators.copy(),
            bounds=np.array([region.bound for region in chain.regions]),
            field_parameters=np.array([region.parameters for region in chain.regions]),
            coefficients=np.array([region.coefficients for region in chain.regions]),
            spans=spans,
            nodes=pack_nodes(fields, spans),
        )
