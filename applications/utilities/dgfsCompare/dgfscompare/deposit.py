"""The deposit of a round source on the wall that faces it, on a wedge about x."""

import numpy as np

from .foam import Array, Case
from .report import Report


def disc_to_disc(source: float, target: Array | float, distance: float) -> Array:
    """The share of a diffuse disc's molecules that reach a disc on its axis, from their radii."""
    total = source**2 + np.square(target) + distance**2
    share: Array = (
        2 * np.square(target) / (total + np.sqrt(total**2 - np.square(2 * source * target)))
    )
    return share


def compare(case: Case, source: str, wall: str) -> Report:
    mesh = case.mesh
    radius = max(mesh.points[face, 1].max() for face in mesh.faces[mesh.patches[source]])
    distance = np.ptp([mesh.face_centres[mesh.patches[name]][0, 0] for name in (source, wall)])
    rings = np.array(
        [np.sort(mesh.points[face, 1])[[0, -1]] for face in mesh.faces[mesh.patches[wall]]]
    )
    order = np.argsort(rings[:, 0])
    exact = np.diff(disc_to_disc(radius, rings, distance))[order, 0]
    found = case.patch("phi", wall)[order] / -case.loads(source)["massFlow"][-1]

    report = Report("view factors", columns=1)
    report.check("deposit on each face", "%", 100 * (found / exact - 1), 2)
    middles, areas = 1e3 * rings[order].mean(axis=1), np.diff(rings[order] ** 2)[:, 0]
    ours, theirs = (shares / areas / (exact / areas)[0] for shares in (found, exact))
    report.curve(
        ("radius [mm]", "deposit over the exact one on the axis"),
        (middles, ours),
        (middles, theirs),
    )
    return report
