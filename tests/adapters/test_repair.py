"""Polygons whose rings are not in the order that the standards ask."""

from itertools import permutations

import pytest
from shapely import MultiPolygon, Polygon, box

from nspp_geo.adapters.vector.polygons import repair

MAINLAND = box(0, 0, 10, 10)
ENCLAVE = box(2, 2, 8, 8)
ISLET = box(4, 4, 5, 5)  # within the enclave
EXCLAVE = box(11, 0, 13, 2)


def of_rings(first, *others):
    return Polygon(first.exterior, [other.exterior for other in others])


def test_rings_in_any_order_give_one_polygon():
    for rings in permutations([MAINLAND, ENCLAVE, ISLET, EXCLAVE]):
        assert repair(of_rings(*rings)).equals((MAINLAND - ENCLAVE) | ISLET | EXCLAVE)


def test_a_hole_may_be_listed_with_another_part():
    drawn = MultiPolygon([of_rings(EXCLAVE, ENCLAVE), MAINLAND])
    assert repair(drawn).equals((MAINLAND - ENCLAVE) | EXCLAVE)


@pytest.mark.parametrize("other", [ENCLAVE, box(3, 3, 9, 8), box(7, 1, 11, 3)])
def test_holes_that_overlap_or_cross_the_edge_stay_holes(other):
    assert repair(of_rings(MAINLAND, ENCLAVE, other)).equals(MAINLAND - ENCLAVE - other)


def test_parts_that_overlap_stay_land():
    drawn = MultiPolygon([of_rings(MAINLAND, ENCLAVE), box(0.5, 0.5, 1, 1)])
    assert repair(drawn).equals(MAINLAND - ENCLAVE)
