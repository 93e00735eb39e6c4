"""The connected groups of detections that lie within a distance and a time of each other.

Listing the links would take time in the square of a cluster's size. Instead a k-d tree is walked against
itself. A node whose box fits within both reaches is one group at once, and a pair of nodes is passed over
when their boxes are out of reach, or when each is one group and they are already joined.
"""

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers
from nspp_geo.model.compiled import compiled

_LEAF_SIZE = 12
_TIME = 3  # a point is x, y, z and time
_START, _STOP, _CHILD = range(3)  # a node is a run of points and its first child; the second follows it


def first_of_groups(places: Floats, seconds: Floats, metres: float, duration: float) -> Booleans:
    """Whether each detection is the first listed of its group.

    Args:
        places: Shape (n, 3), in metres.
        seconds: Each detection's time.
        metres, duration: Two detections are linked if they are at most this far apart in both.

    >>> places = np.array([[0.0, 0, 0], [1500, 0, 0], [3000, 0, 0], [9000, 0, 0]])
    >>> first_of_groups(places, np.zeros(4), 2000, 60)
    array([ True, False, False,  True])
    """
    points = np.column_stack([places, seconds]).astype(float, copy=False)
    # Sorted input has its exact repeats side by side, and no tree can split those.
    fresh = np.ones(len(points), bool)
    fresh[1:] = (points[1:] != points[:-1]).any(axis=1)
    points = points[fresh]
    rows = np.flatnonzero(fresh)
    first = np.zeros(len(fresh), bool)
    if len(points):
        nodes = np.zeros((2 * len(points), 3), np.int64)
        boxes = np.empty((2 * len(points), 2, 4))
        count = _build_tree(points, rows, metres / max(duration, 1.0), nodes, boxes)
        groups = np.arange(len(points))
        united = np.zeros(count, bool)
        reach = (float(metres), float(duration))
        _unite_small_nodes(nodes, boxes, *reach, groups, united)
        _join(points, nodes, boxes, *reach, groups, united)
        earliest = np.full(len(points), len(first))
        np.minimum.at(earliest, groups, rows)
        first[earliest[earliest < len(first)]] = True
    return first


@compiled
def _build_tree(points: Floats, rows: Integers, speed: float, nodes: Integers, boxes: Floats) -> int:
    """Fill in and count the nodes, reordering `points` and `rows`. `speed` weighs time against distance."""
    nodes[0, _STOP] = len(points)
    node = 0
    count = 1
    while node < count:
        start = nodes[node, _START]
        stop = nodes[node, _STOP]
        axis = _measure(points, start, stop, speed, boxes[node])
        if stop - start > _LEAF_SIZE:
            middle = _partition(
                points, rows, start, stop, axis, (boxes[node, 0, axis] + boxes[node, 1, axis]) / 2
            )
            if start < middle < stop:
                nodes[node, _CHILD] = count
                nodes[count, _START] = start
                nodes[count, _STOP] = middle
                nodes[count + 1, _START] = middle
                nodes[count + 1, _STOP] = stop
                count += 2
        node += 1
    return count


@compiled
def _measure(points: Floats, start: int, stop: int, speed: float, box: Floats) -> int:
    """Fill in the box of a run of points, and return its longest axis."""
    longest = 0
    length = -1.0
    for axis in range(4):
        low = high = points[start, axis]
        for index in range(start + 1, stop):
            low = min(low, points[index, axis])
            high = max(high, points[index, axis])
        box[0, axis] = low
        box[1, axis] = high
        side = (high - low) * (speed if axis == _TIME else 1.0)
        if side > length:
            longest = axis
            length = side
    return longest


@compiled
def _partition(points: Floats, rows: Integers, start: int, stop: int, axis: int, cut: float) -> int:
    """Move the points below a cut to the front of a run, and return where the others begin."""
    middle = start
    for index in range(start, stop):
        if points[index, axis] < cut:
            rows[middle], rows[index] = rows[index], rows[middle]
            for each in range(4):
                points[middle, each], points[index, each] = points[index, each], points[middle, each]
            middle += 1
    return middle


@compiled
def _join(
    points: Floats,
    nodes: Integers,
    boxes: Floats,
    metres: float,
    duration: float,
    parents: Integers,
    united: Booleans,
) -> None:
    """Join the linked points, leaving in `parents` a label that each whole group shares."""
    pairs = [(0, 0)]
    while pairs:
        one, other = pairs.pop()
        if (
            united[one]
            and united[other]
            and _root(parents, nodes[one, _START]) == _root(parents, nodes[other, _START])
        ):
            continue
        if not _boxes_in_reach(boxes, one, other, metres, duration):
            continue
        if nodes[one, _CHILD] == 0 or (nodes[other, _CHILD] > 0 and _size(nodes, other) > _size(nodes, one)):
            one, other = other, one
        child = nodes[one, _CHILD]
        if child == 0:
            _link_leaves(points, nodes[one], nodes[other], metres, duration, parents)
        elif one == other:
            pairs.append((child, child + 1))
            pairs.append((child, child))
            pairs.append((child + 1, child + 1))
        else:
            pairs.append((child, other))
            pairs.append((child + 1, other))
    for index in range(len(points)):
        parents[index] = _root(parents, index)


@compiled
def _unite_small_nodes(
    nodes: Integers, boxes: Floats, metres: float, duration: float, parents: Integers, united: Booleans
) -> None:
    """Make one group of each node in which every pair of points must be linked, and mark those nodes."""
    for node in range(len(united)):  # parents come before their children
        if not united[node] and _points_in_reach(boxes[node], 0, 1, metres, duration):
            united[node] = True
            for index in range(nodes[node, _START], nodes[node, _STOP]):
                parents[index] = nodes[node, _START]
        if united[node] and nodes[node, _CHILD]:
            united[nodes[node, _CHILD]] = united[nodes[node, _CHILD] + 1] = True


@compiled
def _link_leaves(
    points: Floats, one: Integers, other: Integers, metres: float, duration: float, parents: Integers
) -> None:
    for first in range(one[_START], one[_STOP]):
        for second in range(other[_START], other[_STOP]):
            if _points_in_reach(points, first, second, metres, duration):
                root = _root(parents, first)
                other_root = _root(parents, second)
                parents[max(root, other_root)] = min(root, other_root)


@compiled
def _points_in_reach(points: Floats, one: int, other: int, metres: float, duration: float) -> bool:
    squared = 0.0
    for axis in range(_TIME):
        squared += (points[one, axis] - points[other, axis]) ** 2
    return squared <= metres * metres and abs(points[one, _TIME] - points[other, _TIME]) <= duration


@compiled
def _boxes_in_reach(boxes: Floats, one: int, other: int, metres: float, duration: float) -> bool:
    squared = 0.0
    for axis in range(_TIME):
        squared += _gap(boxes, one, other, axis) ** 2
    return squared <= metres * metres and _gap(boxes, one, other, _TIME) <= duration


@compiled
def _gap(boxes: Floats, one: int, other: int, axis: int) -> float:
    return max(0.0, boxes[one, 0, axis] - boxes[other, 1, axis], boxes[other, 0, axis] - boxes[one, 1, axis])


@compiled
def _size(nodes: Integers, node: int) -> int:
    return nodes[node, _STOP] - nodes[node, _START]


@compiled
def _root(parents: Integers, index: int) -> int:
    while parents[index] != index:
        parents[index] = parents[parents[index]]
        index = parents[index]
    return index
