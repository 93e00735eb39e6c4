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


def group_leaders(places: Floats, seconds: Floats, metres: float, duration: float) -> Integers:
    """For each detection, the position of the first one listed in its group.

    Args:
        places: Shape (n, 3), in metres.
        seconds: Each detection's time.
        metres, duration: Two detections are linked if they are at most this far apart in both.

    >>> places = np.array([[0.0, 0, 0], [1500, 0, 0], [3000, 0, 0], [9000, 0, 0]])
    >>> group_leaders(places, np.zeros(4), 2000, 60)
    array([0, 0, 0, 3])
    """
    points = np.column_stack([places, seconds]).astype(float, copy=False)
    leaders = np.arange(len(points))
    if not len(points):
        return leaders
    # Sorted input has its exact repeats side by side, and no tree can split those.
    distinct = np.ones(len(points), bool)
    distinct[1:] = (points[1:] != points[:-1]).any(axis=1)
    points = points[distinct]
    rows = np.flatnonzero(distinct)
    nodes = np.zeros((2 * len(points), 3), np.int64)
    boxes = np.empty((2 * len(points), 2, 4))
    count = _build_tree(points, rows, metres / max(duration, 1.0), nodes, boxes)
    groups = np.arange(len(points))
    united = np.zeros(count, bool)
    reach = (float(metres), float(duration))
    _unite_small_nodes(nodes, boxes, *reach, groups, united)
    _join(points, nodes, boxes, *reach, groups, united)
    earliest = np.full(len(points), len(leaders))
    np.minimum.at(earliest, groups, rows)
    leaders[rows] = earliest[groups]
    return leaders[distinct][np.cumsum(distinct) - 1]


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
            for part in range(4):
                points[middle, part], points[index, part] = points[index, part], points[middle, part]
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
        left, right = pairs.pop()
        if (
            united[left]
            and united[right]
            and _root(parents, nodes[left, _START]) == _root(parents, nodes[right, _START])
        ):
            continue
        if not _boxes_in_reach(boxes, left, right, metres, duration):
            continue
        if nodes[left, _CHILD] == 0 or (
            nodes[right, _CHILD] > 0 and _size(nodes, right) > _size(nodes, left)
        ):
            left, right = right, left
        child = nodes[left, _CHILD]
        if child == 0:
            _link_leaves(points, nodes[left], nodes[right], metres, duration, parents)
        elif left == right:
            pairs.append((child, child + 1))
            pairs.append((child, child))
            pairs.append((child + 1, child + 1))
        else:
            pairs.append((child, right))
            pairs.append((child + 1, right))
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
    points: Floats, left: Integers, right: Integers, metres: float, duration: float, parents: Integers
) -> None:
    for first in range(left[_START], left[_STOP]):
        for second in range(right[_START], right[_STOP]):
            if _points_in_reach(points, first, second, metres, duration):
                root = _root(parents, first)
                other_root = _root(parents, second)
                parents[max(root, other_root)] = min(root, other_root)


@compiled
def _points_in_reach(points: Floats, left: int, right: int, metres: float, duration: float) -> bool:
    squared = 0.0
    for axis in range(_TIME):
        squared += (points[left, axis] - points[right, axis]) ** 2
    return squared <= metres * metres and abs(points[left, _TIME] - points[right, _TIME]) <= duration


@compiled
def _boxes_in_reach(boxes: Floats, left: int, right: int, metres: float, duration: float) -> bool:
    squared = 0.0
    for axis in range(_TIME):
        squared += _gap(boxes, left, right, axis) ** 2
    return squared <= metres * metres and _gap(boxes, left, right, _TIME) <= duration


@compiled
def _gap(boxes: Floats, left: int, right: int, axis: int) -> float:
    return max(
        0.0, boxes[left, 0, axis] - boxes[right, 1, axis], boxes[right, 0, axis] - boxes[left, 1, axis]
    )


@compiled
def _size(nodes: Integers, node: int) -> int:
    return nodes[node, _STOP] - nodes[node, _START]


@compiled
def _root(parents: Integers, index: int) -> int:
    while parents[index] != index:
        parents[index] = parents[parents[index]]
        index = parents[index]
    return index
