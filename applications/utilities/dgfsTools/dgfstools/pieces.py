"""The solver's polynomials, as the quadratic simplices of highOrderVTK: cut, unwrapped and sampled.

An array of pieces has the shape (pieces, nodes, columns). The first three columns are x, y and z.
"""

import itertools
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dgfscompare.foam import Array

# The corners come first, and then the middles of these edges.
_EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
_EDGE_COUNT = {2: 1, 3: 3, 4: 6}
_CORNERS = {21: 2, 22: 3, 24: 4}


def read(paths: list[Path]) -> tuple[Array, dict[str, slice]]:
    """The pieces, and the columns of each field."""
    parts, columns = [], {}
    for path in paths:
        _, *blocks = re.split(r"^([A-Za-z]\w* [^\n]*)\n", path.read_text(), flags=re.M)
        arrays: list[Array] = []
        for head, body in zip(blocks[::2], blocks[1::2], strict=True):
            name, *words = head.split()
            if name == "CELL_TYPES":
                corners = _CORNERS[int(body[:2])]
            elif words[-1] == "double":
                first = sum(array.shape[1] for array in arrays)
                arrays.append(np.fromstring(body, sep=" ").reshape(int(words[-2]), -1))
                columns[name] = slice(first, first + arrays[-1].shape[1])
        table = np.hstack(arrays)
        parts.append(table.reshape(-1, corners + _EDGE_COUNT[corners], table.shape[1]))
    return np.concatenate(parts), columns


def weights(shares: Array) -> Array:
    """Of the nodes, at points that have these shares of the corners."""
    edges = _EDGES[: _EDGE_COUNT[shares.shape[-1]]]
    middles = np.stack([4 * shares[..., a] * shares[..., b] for a, b in edges], axis=-1)
    return np.concatenate([shares * (2 * shares - 1), middles], axis=-1)


def _triangles(tetrahedra: Array, corners: Array) -> Array:
    """One in each, given by the shares of its corners."""
    shares = np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)
    return np.asarray(weights(shares) @ tetrahedra)


def cut(tetrahedra: Array, axis: int, position: float) -> Array:
    """The triangles in a plane."""
    heights = tetrahedra[:, :4, axis] - position
    order = np.argsort(heights, axis=1)
    below = np.sum(heights < 0, axis=1)
    crossings = [
        (1, [(0, 1), (0, 2), (0, 3)]),
        (2, [(0, 2), (0, 3), (1, 3)]),
        (2, [(0, 2), (1, 3), (1, 2)]),
        (3, [(0, 3), (1, 3), (2, 3)]),
    ]
    parts = []
    for count, edges in crossings:
        chosen = np.flatnonzero(below == count)
        corners = np.zeros((len(chosen), 3, 4))
        for k, (a, b) in enumerate(edges):
            low, high = order[chosen, a], order[chosen, b]
            share = heights[chosen, low] / (heights[chosen, low] - heights[chosen, high])
            corners[np.arange(len(chosen)), k, low] = 1 - share
            corners[np.arange(len(chosen)), k, high] = share
        parts.append(_triangles(tetrahedra[chosen], corners))
    return np.concatenate(parts)


def corner_numbers(corners: Array) -> NDArray[np.intp]:
    """The same for the corners that coincide."""
    points = corners.reshape(-1, 3)
    rounded = np.round((points - points.min(axis=0)) / np.ptp(points) * 1e6 + 0.123)
    numbers = np.unique(rounded.astype(np.int64) @ [1, 1 << 21, 1 << 42], return_inverse=True)[1]
    return np.asarray(numbers, dtype=np.intp).reshape(len(corners), -1)


def _unshared(corners: Array) -> NDArray[np.bool_]:
    """Marks each simplex that is left over when equal ones are paired.

    Where a warped face folds onto a wall, a triangle of that wall is there three times.
    """
    keys = np.sort(corner_numbers(corners), axis=1)
    _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
    return np.isin(np.arange(len(keys)), first[counts % 2 == 1])


def surface(tetrahedra: Array) -> tuple[Array, Array]:
    """The triangles of the boundary, and their normals out of the gas."""
    faces = list(itertools.combinations(range(4), 3))
    outer = _unshared(np.concatenate([tetrahedra[:, face, :3] for face in faces])).reshape(4, -1)
    owners = np.concatenate([tetrahedra[np.flatnonzero(chosen)] for chosen in outer])
    corners = np.repeat(np.eye(4)[np.array(faces)], outer.sum(axis=1).astype(int), axis=0)
    triangles = _triangles(owners, corners)
    a, b, c = triangles[:, :3, :3].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals *= np.sign(np.sum(normals * (a - owners[:, :4, :3].mean(axis=1)), axis=1))[:, None]
    return triangles, normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300)


def split(triangles: Array, count: int) -> Array:
    """Each into the square of `count` flat ones: the shape is (pieces, parts, corners, columns)."""
    up = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(count) for j in range(count - i)]
    down = [
        [(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(count) for j in range(count - i - 1)
    ]
    two = np.array(up + down) / count
    shares = np.concatenate([1 - two.sum(axis=-1, keepdims=True), two], axis=-1)
    return np.asarray(np.einsum("pcn,tnk->tpck", weights(shares), triangles))


def raster(triangles: Array, plane: list[int], xs: Array, ys: Array) -> Array:
    """The columns on a grid, with nan outside the gas."""
    image = np.full((len(ys), len(xs), triangles.shape[2]), np.nan)
    for triangle in triangles:
        corners = triangle[:3, plane]
        sides = corners[1:] - corners[0]
        if abs(np.linalg.det(sides)) < 1e-6 * (xs[1] - xs[0]) * (ys[1] - ys[0]):
            continue
        low, high = corners.min(axis=0), corners.max(axis=0)
        across = slice(*np.searchsorted(xs, [low[0], high[0]]))
        along = slice(*np.searchsorted(ys, [low[1], high[1]]))
        points = np.stack(np.meshgrid(xs[across], ys[along]), axis=-1)
        two = (points - corners[0]) @ np.linalg.inv(sides)
        shares = np.concatenate([1 - two.sum(axis=-1, keepdims=True), two], axis=-1)
        inside = shares.min(axis=-1) > -1e-4
        image[along, across][inside] = weights(shares[inside]) @ triangle
    return image
