"""The panel that shows a part in three dimensions."""

from typing import Any

import numpy as np

from dgfscompare.foam import Array

from . import pieces
from .views import View, add_bar, colours_of, sizes, unit_for

_EYE = np.array([-0.32, 0.52, 0.79])
_LAMP = np.array([-0.15, 0.35, 0.92])
_ROUND = 0.88  # the cosine of the largest angle between faces that is shaded as a curve


def _rounded(triangles: Array, normals: Array) -> Array:
    """Normals at the nodes of each triangle, which are shared where the boundary is smooth."""
    numbers = pieces.corner_numbers(triangles[:, :3, :3])
    shared = np.zeros((numbers.max() + 1, 3))
    np.add.at(shared, numbers, normals[:, None])
    shared /= np.linalg.norm(shared, axis=1, keepdims=True) + 1e-300
    near = np.sum(shared[numbers] * normals[:, None], axis=-1, keepdims=True) > _ROUND
    corners = np.where(near, shared[numbers], normals[:, None])
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)


class SolidView(View):
    """The far half of the boundary, as if the near half were glass."""

    def __init__(self, tetrahedra: Array, columns: dict[str, slice]) -> None:
        super().__init__(tetrahedra, columns)
        right = np.cross([0, 1, 0], _EYE) / np.linalg.norm(np.cross([0, 1, 0], _EYE))
        self.screen = np.stack([right, np.cross(_EYE, right)], axis=1)

        triangles, normals = pieces.surface(tetrahedra)
        far = np.concatenate([triangles, _rounded(triangles, normals)], axis=-1)[normals @ _EYE < 0]
        flat = pieces.split(far, int(np.clip(np.sqrt(6e4 / len(far)), 1, 12)))
        self.flat = flat.reshape(-1, *flat.shape[2:])

    def draw(self, axes: Any, name: str, lines: Array | None = None) -> None:
        """The lines are drawn among the faces, so that a body can hide them."""
        from matplotlib.cm import ScalarMappable
        from matplotlib.collections import PolyCollection

        middles = self.flat.mean(axis=1)
        values = sizes(middles[:, self.columns[name]])
        scale = ScalarMappable(**colours_of(name, values))
        lit = scale.to_rgba(values)[:, :3] * (0.5 + 0.5 * np.abs(middles[:, -3:] @ _LAMP))[:, None]

        strokes = np.empty((0, 3, 3)) if lines is None else lines[:, [0, 1, 1]]
        lifted = strokes.mean(axis=1) @ _EYE + 0.02 * self.size.max()
        order = np.argsort(np.concatenate([middles[:, :3] @ _EYE, lifted]))
        shapes = np.concatenate([self.flat[..., :3], strokes])[order] @ self.screen
        paints = np.concatenate(
            [lit, np.full((len(strokes), 3), 0.15 if lit.mean() > 0.35 else 0.95)]
        )[order]
        widths = np.where(order < len(lit), 0.9, 0.5)
        axes.add_collection(
            PolyCollection(shapes, facecolors=paints, edgecolors=paints, linewidths=widths)
        )
        axes.autoscale()
        unit, unit_name = unit_for(self.size.max())
        box = " × ".join(f"{length / unit:.3g}" for length in self.size)
        axes.set(aspect="equal", title=f"On the boundary, {box} {unit_name}")
        axes.set_axis_off()
        add_bar(axes, scale, name)
