"""Implicit steps in time."""

import math

import numpy as np
import pytest

from foamcase import (
    BOLTZMANN,
    MASS,
    P_KN1,
    SMALL,
    T0,
    FoamCase,
    H,
    cyclic,
    opening,
    text,
    tutorial,
    wall,
)

SHAKEN = """type uniformFixedValue; value uniform (0 0 0);
uniformValue { type sine; frequency 1e5; amplitude 50; scale (0 1 0); level (0 0 0); }"""


def shaken(path, solution, steps, end=4e-6, **controls):
    case = FoamCase(
        path,
        solution=f"{solution} tolerance 1e-8; {SMALL}",
        deltaT=end / steps,
        endTime=end,
        **controls,
    )
    return case.box((2, 1, 1), {"xlo": wall(), "xhi": wall(U=SHAKEN)})


@pytest.mark.parametrize(("scheme", "order"), [("Euler", 1), ("backward", 2)])
def test_orders(tmp_path, scheme, order):
    exact = shaken(tmp_path / "explicit", "timeScheme SSPRK3;", 200).run().cells("U")
    errors = [
        np.abs(
            shaken(tmp_path / str(steps), f"timeScheme {scheme};", steps).run().cells("U") - exact
        ).max()
        for steps in (40, 80)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize("operator", ["spectral", "compact"])
def test_a_shear_wave_near_continuum_decays_by_its_viscosity(tmp_path, operator):
    """At Kn 0.001, in steps of 2,000 times mu / p."""
    count, p, viscosity = 8, 1000 * P_KN1, 2.1154e-5
    step = 2000 * viscosity / p
    speeds = np.sin(2 * np.pi * (np.arange(count) + 0.5) / count)
    start = f"nonuniform List<vector> {count} {text([(0, u, 0) for u in speeds])}"
    solution = f"timeScheme backward; collision {{ operator {operator}; }}"
    case = FoamCase(tmp_path, solution=solution, deltaT=step, endTime=20 * step, writeInterval=10)
    case.box((count, 1, 1), {"xlo": cyclic("xhi"), "xhi": cyclic("xlo")}, p, U=start).run()
    assert "Warning" not in case.log

    first, last = (case.cells("U", time)[:, 1] @ speeds for time in case.times()[1:])
    wanted = viscosity * BOLTZMANN * T0 / (MASS * p) * (2 * np.pi / H) ** 2
    assert math.log(first / last) / (10 * step) == pytest.approx(wanted, rel=0.01)
    assert case.cells("rhoN").mean() == pytest.approx(p / (BOLTZMANN * T0), rel=1e-10)


def test_the_oscillating_wall_agrees_with_dsmc(tmp_path):
    case = tutorial("oscillatoryCouette", tmp_path / "case")
    case.edit("system/dgfsSolution", "SSPRK2", "backward")
    assert "The result agrees" in case.run("./Allrun").log


def test_what_enters_stays(tmp_path):
    sides = {"xlo": opening(P_KN1, T0, (0, 0, 0)), "xhi": wall()}
    case = FoamCase(
        tmp_path, solution="timeScheme Euler; tolerance 1e-7;", deltaT=2e-6, endTime=1e-5
    )
    case.box((4, 1, 1), sides, 0).run()
    entered = -2e-6 * case.loads("xlo")["massFlow"].sum()
    assert case.cells("rho").mean() * H**3 == pytest.approx(entered, rel=1e-6)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, ranks):
    whole, broken = (shaken(tmp_path / name, "timeScheme backward;", 8) for name in "ab")
    broken.control(endTime=2e-6)
    broken.run().control(endTime=4e-6)
    if ranks > 1:
        broken.decompose(ranks).run(ranks=ranks).run("reconstructPar")
    else:
        broken.run()
    assert broken.cells("U") == pytest.approx(whole.run().cells("U"), abs=1e-5)
