"""Flows between plates against published tables, closed forms and DSMC."""

import math

import numpy as np
import pytest

from dgfscompare import cells
from foamcase import (
    BOLTZMANN,
    MASS,
    ROOT,
    T0,
    V0,
    FoamCase,
    H,
    hard_sphere_pressure,
    mirror,
    plates,
    reference_slab,
    wall,
)
from published import FAST_SHEAR, HEAT, SHEAR

RAREFIED = 1e-6  # Pa, for a Knudsen number of millions
LINE = "samples { line { start (2.5e-6 0 0); end (9.975e-4 0 0); nPoints 200; } }"
PAPER = """degree 2;
velocityGrid { spacing uniform; points 24; halfWidth 1716; }
collision { radii 24; directions 6; cutoff 0.906; projection svd; conservative false; }"""


def shear(path, k, speed=1.0, axis=0, along=1, solution=None):
    velocity = speed * np.eye(3)[along]
    case = plates(path, k, wall(U=-velocity), wall(U=velocity), axis, solution).solve()
    stress = case.patch("wallShearStress", "xyz"[axis] + "lo")[0, along]
    return case, -stress / (hard_sphere_pressure(k) * speed / V0)


def heat(path, k, solution=None):
    case = plates(path, k, wall(T0 * 0.999), wall(T0 * 1.001), solution=solution).solve()
    return case, case.patch("wallHeatFlux", "xhi")[0] / (hard_sphere_pressure(k) * V0 * 0.001)


@pytest.mark.parametrize(("axis", "along"), [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)])
def test_shear_whichever_way_the_plates_face(tmp_path, axis, along):
    assert shear(tmp_path, 1, 1, axis, along)[1] == pytest.approx(SHEAR[1], rel=0.005)


@pytest.mark.parametrize(
    ("flow", "k", "wanted"),
    [(shear, *entry) for entry in SHEAR.items()] + [(heat, *entry) for entry in HEAT.items()],
)
def test_published_tables(tmp_path, flow, k, wanted):
    case, found = flow(tmp_path / "normal", k)
    assert found == pytest.approx(wanted, rel=0.005)
    assert case.iterations <= 40

    if k in (0.1, 1, 10):
        rounding = 0.5 * 10.0 ** -len(str(wanted).split(".")[1])
        found = flow(tmp_path / "fine", k, solution="accuracy fine;")[1]
        assert found == pytest.approx(wanted, abs=0.0015 * wanted + rounding)


@pytest.mark.parametrize(("path", "difference"), FAST_SHEAR)
def test_fast_couette_table(tmp_path, path, difference):
    found = shear(tmp_path, path * math.sqrt(math.pi) / 2, difference * V0 / 2)[1] / 2
    assert found == pytest.approx(FAST_SHEAR[path, difference], rel=0.01)


@pytest.mark.parametrize("k", [0.1, 1])
def test_a_creeping_flow_scales_and_costs_the_same(tmp_path, k):
    (slow, scaled), (fast, wanted) = shear(tmp_path / "a", k, 0.01), shear(tmp_path / "b", k)
    assert scaled == pytest.approx(wanted, rel=1e-3)
    assert slow.iterations <= fast.iterations + 1


def test_the_correction_does_not_change_the_answer(tmp_path):
    answers = [
        heat(tmp_path / on, 0.1, f"acceleration {on}; tolerance 1e-8;")[1] for on in ("on", "off")
    ]
    assert answers[0] == pytest.approx(answers[1], rel=1e-6)


def test_a_slow_run_is_not_called_converged(tmp_path):
    case = plates(
        tmp_path, 0.003, wall(272), wall(274), solution="acceleration off; tolerance 1e-2;"
    )
    case.control(endTime=40)
    assert "has not converged" in case.run().log
    assert "solution converged" not in case.log

    # Resumed, it has a small residual and no history yet.
    case.control(endTime=41)
    assert "solution converged" not in case.run().log


@pytest.mark.parametrize(
    ("model", "tangential", "energy"),
    [
        ("model diffuse;", 1, [1, 1]),
        ("model Maxwell; accommodation 0.6;", 0.6, [0.6, 0.6]),
        (
            "model CercignaniLampis; normalAccommodation 0.8; tangentialAccommodation 0.5;",
            0.5,
            [0.8, 0.75],
        ),
    ],
)
def test_free_molecular_shear_and_heat_flux(tmp_path, model, tangential, energy):
    sides = {"xlo": wall(T0 - 0.1, (0, -1, 0)), "xhi": wall(T0 + 0.1, (0, 1, 0))}
    gas = f'gas argon; walls {{ "x.*" {{ {model} }} }}'
    case = FoamCase(tmp_path, gas).box((2, 1, 1), sides, RAREFIED).solve()

    flux = RAREFIED / (math.sqrt(math.pi) * V0)
    wanted = 2 * flux * tangential / (2 - tangential)
    assert case.load("xlo", "Fy") == pytest.approx(wanted, rel=0.003)

    # Half of the energy's flux is in the normal motion. The walls' work cancels in the difference.
    wanted = flux * BOLTZMANN / MASS * 0.2 * sum(share / (2 - share) for share in energy)
    found = (case.load("xlo", "heat") - case.load("xhi", "heat")) / 2
    assert found == pytest.approx(wanted, rel=0.003)


@pytest.mark.parametrize("name", ["fourier-dT100-Kn1.582", "couette-U50-Kn1"])
def test_two_cells_capture_the_profile(tmp_path, name):
    reference = ROOT / "tutorials" / name.split("-")[0] / "reference" / f"{name}.csv"
    case = reference_slab(tmp_path, reference, 2, LINE).solve()
    report = cells.compare(case, reference, samples="line")
    assert report.agrees, str(report)


def test_a_symmetry_plane_stands_for_the_other_half(tmp_path):
    def warmed(path, count, far, size):
        sides = {"xlo": wall(250), "xhi": far, "ylo": wall(300), "yhi": wall(270)}
        solution = "degree 1; tolerance 1e-9; accuracy coarse;"
        return FoamCase(path, solution=solution).box((count, 2, 1), sides, size=size).solve()

    whole = warmed(tmp_path / "whole", 4, wall(250), (2 * H, H, H))
    half = warmed(tmp_path / "half", 2, mirror(), (H, H, H))
    assert half.cells("T") == pytest.approx(whole.cells("T")[[0, 1, 4, 5]], rel=1e-8)


def test_the_papers_own_set_up_marches_towards_dsmc(tmp_path):
    reference = ROOT / "tutorials/fourier/reference/fourier-dT100-Kn1.582.csv"
    case = reference_slab(tmp_path, reference, 2, LINE).solve()
    start = float(case.latest())
    case.write("system/dgfsSolution", f"timeScheme SSPRK2; {PAPER} {LINE}")
    case.control(deltaT=5e-7, endTime=start + 1e-6, writeInterval=1, timePrecision=12)
    assert "projection      svd;" in case.run().log

    # The paper compares temperatures. Its uniform grid is too coarse for the other allowances.
    report = cells.compare(case, reference, samples="line")
    assert next(d.share for d in report.distances if d.quantity == "T") < 1, str(report)


@pytest.mark.parametrize(
    "gas",
    [
        "model VSS; diameter 4.11e-10; omega 0.81; alpha 1.4; Tref 273;",
        "model LennardJones; sigma 3.405e-10; epsilon 1.654e-21;",
        'model tabulated; file "kernel table.csv";',
    ],
)
def test_shear_near_continuum_gives_the_kernels_viscosity(tmp_path, gas):
    sides = {"xlo": wall(U=(0, -1, 0)), "xhi": wall(U=(0, 1, 0))}
    case = FoamCase(tmp_path, f"gas {{ mass {MASS}; {gas} }}").box((10, 1, 1), sides, 600)
    rows = [
        f"{g};{angle};{3e-18 * g**0.4 * (1.01 + math.cos(angle)) ** 0.5}".replace(".", ",")
        for g in np.geomspace(1, 5000, 20)
        for angle in np.linspace(0, math.pi, 60)
    ]
    (tmp_path / "constant/kernel table.csv").write_text(
        "\r\n".join(["g;chi;B", *rows]), "utf-8-sig"
    )
    case.solve()

    first_approximation = float(case.log.split("viscosity ")[1].split()[0])
    slope = np.diff(case.cells("U")[4:6, 1])[0] / (H / 10)
    assert case.load("xlo", "Fy") / slope == pytest.approx(first_approximation, rel=0.01)
