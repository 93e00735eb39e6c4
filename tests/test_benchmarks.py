"""The scorer and the peers, on which the README's figures rest."""

import numpy as np
import pytest

from benchmarks.building import build_bundled
from benchmarks.case import Case
from benchmarks.one_period import describe_time_ratios
from benchmarks.peers import OUTSIDE_PEERS, lgcp, run_peer
from benchmarks.peers.rscript import has_package
from benchmarks.scoring import Surface, score


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return Case(build_bundled(tmp_path_factory.mktemp("cases"), "break").folder, fixed_pixel=200)


def test_a_flat_map_gains_nothing_and_the_truth_has_no_error(case):
    truth = Surface.read(case.folder / "truth.tif")
    flat = score(case, truth._replace(values=np.full(truth.values.shape, len(case.table("train")) / 100)))
    assert (flat.gain, flat.integral) == pytest.approx((0, 1), abs=1e-6)
    assert score(case, truth).squared_error < flat.squared_error / 1000


@pytest.mark.parametrize("peer", ["stack", "lgcp", "mgcv", "bw.ppl"])
def test_a_peer_gains_most_of_what_the_truth_does(case, peer, monkeypatch):
    if peer in OUTSIDE_PEERS and not has_package("mgcv" if peer == "mgcv" else "spatstat"):
        pytest.skip("It needs R.")
    monkeypatch.setattr(lgcp, "_CELLS", 40)
    found = run_peer(case, peer).score
    best = score(case, Surface.read(case.folder / "truth.tif"))
    assert 0.6 * best.gain < found.gain < best.gain
    assert found.integral == pytest.approx(1, abs=0.01)


def test_times_are_judged_by_their_geometric_mean_and_their_worst():
    assert describe_time_ratios([0.5, 8, 2]).endswith("geometric mean of 2.00, and is 8.00 at worst.")


def test_a_case_of_years_holds_out_the_last(tmp_path):
    case = build_bundled(tmp_path, "clmfires_years")
    assert (set(case.years("train")), set(case.years("test"))) == ({2004, 2005, 2006}, {2007})
