"""The compact operator and the streaming sweep, against tables, DSMC and the spectral operator."""

import math
import re

import numpy as np
import pytest

import meshes
from dgfscompare import cells
from dgfscompare.foam import read_csv
from foamcase import (
    BOLTZMANN,
    P_KN1,
    ROOT,
    SPECTRAL,
    T0,
    V0,
    FoamCase,
    H,
    cavity,
    cavity_sides,
    mirror,
    opening,
    reference_slab,
    refused,
    wall,
)
from published import HEAT, SHEAR
from test_plates import RAREFIED, heat, shear

COMPACT = "collision { operator compact; }"
TIGHT = COMPACT + " tolerance 1e-9;"
CAVITY = ROOT / "tutorials/lidCavity/reference/lidCavity-Kn1.csv"


@pytest.mark.parametrize(
    ("flow", "k", "wanted"),
    [(shear, *entry) for entry in SHEAR.items()] + [(heat, *entry) for entry in HEAT.items()],
)
def test_published_tables(tmp_path, flow, k, wanted):
    case, found = flow(tmp_path, k, solution=COMPACT)
    assert "streaming" in case.log
    assert found == pytest.approx(wanted, rel=0.003)
    assert case.iterations <= 40


@pytest.mark.parametrize(
    "name",
    ["fourier-dT100-Kn0.4745", "fourier-dT100-Kn4.745", "couette-U50-Kn1", "fourierCouette-Kn0.05"],
)
@pytest.mark.parametrize("grid", ["", "velocityGrid { points 32; }"])
def test_mild_flows_agree_with_dsmc(tmp_path, name, grid):
    reference = ROOT / "tutorials" / name.split("-")[0] / "reference" / f"{name}.csv"
    case = reference_slab(tmp_path, reference, 20, COMPACT + grid).solve()
    assert ("on a stored f" in case.log) == bool(grid)
    assert "Warning" not in case.log
    assert cells.compare(case, reference).agrees


def test_the_cavity_agrees_with_dsmc(tmp_path):
    case = cavity(tmp_path, 8, COMPACT).solve()
    assert cells.compare(case, CAVITY).agrees
    assert case.cells("rhoN").mean() == pytest.approx(P_KN1 / (BOLTZMANN * T0), rel=1e-6)
    assert np.abs(case.patch("phi", "yhi")).max() < 1e-14 * case.cells("rho")[0] * V0 * H**2


def test_its_fields_are_those_of_the_spectral_operator(tmp_path):
    ours = cavity(tmp_path / "a", 3, COMPACT).solve()
    theirs = cavity(tmp_path / "b", 3, SPECTRAL).solve()
    for field in ("U", "q", "pressureTensor", "entropy"):
        difference = ours.cells(field) - theirs.cells(field)
        assert np.abs(difference).max() < 0.02 * np.ptp(theirs.cells(field), axis=0).max(), field
    flows = [
        np.array(
            re.findall(r"\((.*?)\)", (c.path / c.latest() / "phi").read_text(), re.S)[0].split(),
            float,
        )
        for c in (ours, theirs)
    ]
    assert flows[0] == pytest.approx(flows[1], abs=0.02 * np.abs(flows[1]).max())


def test_a_strong_flow_is_told_how_far_off_it_may_be(tmp_path):
    sides = {"xlo": wall(U=(0, -500, 0)), "xhi": wall(U=(0, 500, 0))}
    case = FoamCase(tmp_path, solution="collision { operator compact; }").box((4, 1, 1), sides)
    assert re.search(r"too strong for the compact operator.* within [\d.]+%", case.solve().log)


@pytest.mark.parametrize(
    ("model", "tangential", "degrees"),
    [
        ("model Maxwell; accommodation 0.6;", 0.6, 0),
        ("model CercignaniLampis; normalAccommodation 0.8; tangentialAccommodation 0.5;", 0.5, 0),
        ("model Maxwell; accommodation 0.6;", 0.6, 30),
    ],
)
def test_free_molecules_between_walls_that_reflect(tmp_path, model, tangential, degrees):
    sides = {"xlo": wall(U=(0, 0, -1)), "xhi": wall(U=(0, 0, 1))}
    if degrees:
        sides = meshes.periodic(*sides.values())
    case = FoamCase(tmp_path, f'gas argon; walls {{ "x.*" {{ {model} }} }}', COMPACT)
    case.box((2, 2 if degrees else 1, 1), sides, RAREFIED, move=meshes.turned(degrees)).solve()
    wanted = 2 * RAREFIED / (math.sqrt(math.pi) * V0) * tangential / (2 - tangential)
    assert case.load("xlo", "Fz") == pytest.approx(wanted, rel=0.004)


def test_cyclic_patches_and_mirrors_stand_for_the_rest(tmp_path):
    def warmed(name, ends):
        sides = {"xlo": wall(260), "xhi": wall(290)} | ends
        return FoamCase(tmp_path / name, solution=TIGHT).box((3, 2, 1), sides).solve().cells("T")

    between_mirrors = warmed("mirrors", {"ylo": mirror(), "yhi": mirror()})
    assert warmed("cyclic", meshes.periodic(wall(260), wall(290))) == pytest.approx(
        between_mirrors, rel=1e-8
    )
    assert between_mirrors[:3] == pytest.approx(between_mirrors[3:], rel=1e-8)


@pytest.mark.parametrize(
    "inlet",
    [
        opening(1.1 * P_KN1, T0, (0, 0, 0)),
        opening(1.1 * P_KN1, T0),
        opening(T=T0, U="type flowRateInletVelocity; massFlowRate 2e-10; value uniform (0 0 0);"),
    ],
)
def test_openings_give_the_spectral_operators_flow(tmp_path, inlet):
    sides = {"xlo": inlet, "xhi": opening(P_KN1), "ylo": wall(), "yhi": mirror()}
    ours, theirs = (
        FoamCase(tmp_path / name, solution=solution)
        .box((4, 2, 1), sides, size=(4 * H, H / 2, H))
        .solve()
        for name, solution in (("a", COMPACT), ("b", SPECTRAL))
    )
    assert ours.load("xhi", "massFlow") == pytest.approx(theirs.load("xhi", "massFlow"), rel=0.01)
    assert ours.load("xlo", "massFlow") == pytest.approx(-ours.load("xhi", "massFlow"), rel=1e-5)
    assert ours.load("ylo", "Fx") == pytest.approx(theirs.load("ylo", "Fx"), rel=0.01)


@pytest.mark.parametrize("dual", [False, True])
def test_any_cell_on_any_ranks(tmp_path, dual):
    def cube(name, solution):
        return meshes.mixed_cube(tmp_path / name, 50, f"degree 1; {solution}", dual)

    serial, divided = cube("serial", TIGHT).solve(), cube("divided", TIGHT).decompose(2).solve(2)
    assert divided.load("yhi", "Fx") == pytest.approx(serial.load("yhi", "Fx"), rel=1e-7)
    spectral = cube("spectral", "accuracy coarse;").solve()
    assert serial.load("yhi", "Fx") == pytest.approx(spectral.load("yhi", "Fx"), rel=0.005)


def test_a_dense_gas_on_ranks(tmp_path):
    serial, divided = (cavity(tmp_path / name, 6, COMPACT, p=100 * P_KN1) for name in "ab")
    divided.decompose(3).solve(3).run("reconstructPar")
    assert divided.cells("U") == pytest.approx(serial.solve().cells("U"), abs=0.01)
    assert divided.iterations <= 25


def test_a_dense_mixture_is_corrected_on_a_space_that_suits_its_many_moments(tmp_path):
    gas = "species { N2 { moleFraction 0.8; } O2 { moleFraction 0.2; } }"
    case = FoamCase(tmp_path, gas, COMPACT).box((10, 10, 1), cavity_sides(), 100 * P_KN1)
    assert case.solve().iterations <= 40
    assert int(re.findall(r"Memory: about (\d+) MB", case.log)[0]) < 600


def test_samples_and_f_at_a_point(tmp_path):
    samples = "samples { middle { points ((4e-4 7e-4 0)); distribution yes; } } highOrderVTK yes;"
    ours, theirs = (
        cavity(tmp_path / n, 3, s + samples).solve() for n, s in (("a", COMPACT), ("b", SPECTRAL))
    )
    values = ours.samples("middle")
    assert values["Ux"] == pytest.approx(theirs.samples("middle")["Ux"], abs=0.2)
    f = read_csv(ours.path / f"postProcessing/samples/{ours.latest()}/middle_f0.csv")
    assert (f["f"] * f["weight"]) @ f["cx"] == pytest.approx(values["rhoN"][0] * values["Ux"][0])
    assert list(ours.path.glob("postProcessing/highOrder/*/gas.vtk"))


def test_it_marches_in_time_as_the_spectral_operator_does(tmp_path):
    sides = {"xlo": wall(), "xhi": wall(300, (0, 50, 0))}
    ours, theirs = (
        FoamCase(
            tmp_path / name, solution=f"timeScheme SSPRK3; {solution}", deltaT=1e-6, endTime=2e-6
        )
        .box((3, 1, 1), sides)
        .run()
        for name, solution in (("a", COMPACT), ("b", SPECTRAL))
    )
    assert ours.cells("U") == pytest.approx(theirs.cells("U"), abs=0.05)
    assert ours.cells("T") == pytest.approx(theirs.cells("T"), abs=0.05)
    assert ours.cells("rhoN").mean() == pytest.approx(P_KN1 / (BOLTZMANN * T0), rel=1e-12)


def test_the_logged_settings_reproduce_the_run(tmp_path):
    chosen = cavity(tmp_path / "chosen", 2, COMPACT).solve()
    settings = chosen.log.split("Settings in force:")[1].split("\n\n")[0]
    given = cavity(tmp_path / "given", 2, settings).solve()
    assert given.cells("U") == pytest.approx(chosen.cells("U"), abs=1e-9)


@pytest.mark.parametrize(
    ("count", "speed", "words"),
    [(2, 50, ["compact, which costs less"]), (14, 50, ["compact, as", "degree          1;"])],
)
def test_auto_chooses_and_says_why(tmp_path, count, speed, words):
    sides = cavity_sides(speed) | {"zlo": wall(), "zhi": wall()}
    case = FoamCase(tmp_path).box((count,) * 3, sides).run("dgfsFoam", "-dry-run")
    assert all(word in case.log for word in words)
    assert re.search(r"Time: about [\d.e-]+ s an iteration", case.log)


def test_a_transient_flow_that_does_not_fit_is_refused(tmp_path):
    sides = cavity_sides(900) | {"zlo": wall(), "zhi": wall()}
    case = FoamCase(tmp_path, solution="timeScheme SSPRK3;", deltaT=1e-7, endTime=1e-7)
    refused(case.box((60, 60, 30), sides), "too large for the memory")


def test_a_spherical_grid_needs_the_compact_operator(case):
    case.write(
        "system/dgfsSolution", "velocityGrid { speeds 16; } collision { operator spectral; }"
    )
    refused(case, "spherical grid")
