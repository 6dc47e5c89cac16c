"""Flows that temperature drives, at default settings against fine ones."""

import numpy as np
import pytest

from foamcase import P_KN1, FoamCase, H, mirror, wall


def warming(length, low, high):
    profile = f"profile table ((0 {low}) ({length} {high}));"
    return wall(f"type fixedProfile; {profile} direction (1 0 0); origin 0; value uniform {low};")


# The cells, the size, the sides, and the Knudsen number.
FLOWS = {
    "cavity": (
        (4, 4, 1),
        (H / 2, H / 2, H),
        {"xlo": wall(263), "ylo": warming(H / 2, 263, 283), "xhi": mirror(), "yhi": mirror()},
        1,
    ),
    "closedChannel": (
        (4, 2, 1),
        (3 * H, H / 2, H),
        {"xlo": wall(280), "xhi": wall(320), "ylo": warming(3 * H, 280, 320), "yhi": mirror()},
        0.5,
    ),
}


@pytest.mark.parametrize("name", FLOWS)
def test_the_defaults_are_near_the_fine_result(tmp_path, name):
    cells, size, sides, knudsen = FLOWS[name]
    default, fine = (
        FoamCase(tmp_path / folder, solution=solution)
        .box(cells, sides, P_KN1 / knudsen, size=size)
        .solve()
        for folder, solution in (("default", None), ("fine", "accuracy fine; degree 2;"))
    )
    distance, speed = (
        np.linalg.norm(U, axis=1).max()
        for U in (default.cells("U") - fine.cells("U"), fine.cells("U"))
    )
    assert distance < 0.03 * speed
    assert default.load("xlo", "heat") == pytest.approx(fine.load("xlo", "heat"), rel=0.003)
