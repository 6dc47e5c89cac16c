"""Patch fields are met, or named before the run, also when they are edited in a written time."""

import re

import numpy as np
import pytest

from foamcase import P_KN1, SMALL, T0, FoamCase, H, cyclic, mirror, opening, refused, slab, wall

ZERO = "value uniform (0 0 0);"
PRESSURE = f"value uniform {P_KN1};"
OUTLET = opening(P_KN1, T0)


def duct(path, inlet, outlet=OUTLET, side=None, U=(0, 0, 0), **controls):
    sides = {"xlo": inlet, "xhi": outlet, "ylo": side or wall(), "yhi": mirror()}
    case = FoamCase(path, solution=f"degree 1; tolerance 1e-7; {SMALL}", **controls)
    return case.box((4, 2, 1), sides, U=U, size=(2 * H, H / 2, H))


@pytest.mark.parametrize(
    "velocity",
    ["type noSlip;", (0, 0, 0), (50, 0, 0), "type uniformFixedValue; uniformValue (0 0 0);"],
)
def test_an_opening_with_a_walls_conditions_is_refused(tmp_path, velocity):
    case = duct(tmp_path, opening(7, T0), side=opening(None, T0, velocity))
    refused(case, "0/U", "'ylo'", "make it type wall")
    case.run(*re.search("foamDictionary .*", case.log)[0].split())
    assert re.search(r"ylo +wall, diffuse", case.solve().log)
    assert re.search(r"xlo +opening, p fixed .* U follows the gas", case.log)


def test_plausible_openings_run_with_a_warning(tmp_path):
    reservoir = duct(tmp_path / "a", opening(7, T0, "type noSlip;"))
    assert "make it type wall" in reservoir.solve().log
    stream = (100, 0, 0)
    case = duct(
        tmp_path / "b", opening(P_KN1, T0, stream), side=opening(None, T0, stream), U=stream
    )
    assert "side of a stream" in case.solve().log
    assert case.cells("U")[:, 0] == pytest.approx(100)


@pytest.mark.parametrize(
    ("inlet", "words"),
    [
        (opening(f"type uniformTotalPressure; p0 7; {PRESSURE}", T0), ["0/p", "reservoir"]),
        (opening(f"type fixedPressureCompressibleDensity; {PRESSURE}", T0), ["be evaluated"]),
        (opening(7, T0, "type slip;"), ["0/U", "symmetry"]),
        (
            opening(7, T0, f"type flowRateInletVelocity; massFlowRate 1e-10; {ZERO}"),
            ["0/p", "only one of them"],
        ),
        (
            opening(None, T0, f"type matchedFlowRateOutletVelocity; inletPatch xhi; {ZERO}"),
            ["0/U", "would not be met"],
        ),
    ],
)
def test_what_would_not_be_met_is_refused(tmp_path, inlet, words):
    refused(duct(tmp_path, inlet), "'xlo'", *words)


def test_a_jump_on_a_cyclic_patch_is_refused(tmp_path):
    jump = {"p": f"type fixedJump; patchType cyclic; jump uniform 1; {PRESSURE}"}
    refused(duct(tmp_path, cyclic("xhi") | jump, cyclic("xlo") | jump), "0/p", "no jump")


@pytest.mark.parametrize(
    ("patch", "entries"),
    [
        ("xlo", "type swirlFlowRateInletVelocity; flowRate 2e-10; rpm 1e5;"),
        ("xlo", "type flowRateInletVelocity; massFlowRate 2e-10; rho rhoIn; rhoInlet 1;"),
        ("xlo", "type flowRateInletVelocity; massFlowRate table ((0 1e-10) (3 2e-10));"),
        ("xhi", "type flowRateOutletVelocity; massFlowRate 2e-10;"),
    ],
)
def test_a_mass_flow_is_met(tmp_path, patch, entries):
    ends = [opening(None, T0, f"{entries} {ZERO}"), OUTLET][:: 1 if patch == "xlo" else -1]
    case = duct(tmp_path, *ends, functions="{\n#includeFunc mag(U)\n}").solve()
    assert "Warning" not in case.log
    assert case.iterations < 40
    assert case.loads("xhi")["massFlow"][-1] == pytest.approx(2e-10, rel=2e-7, abs=0)


@pytest.mark.parametrize(
    "velocity",
    [
        (10, 0, 0),
        f"type surfaceNormalFixedValue; refValue uniform -10; {ZERO}",
        f"type flowRateInletVelocity; volumetricFlowRate {10 * H**2 / 2}; {ZERO}",
    ],
)
def test_an_inlet_velocity_is_met(tmp_path, velocity):
    case = duct(tmp_path, opening(None, T0, velocity)).solve()
    assert case.patch("U", "xlo")[:, 0] == pytest.approx(10, rel=1e-7)


def test_a_flow_that_cannot_leave_is_named(tmp_path):
    outlet = opening(None, T0, f"type flowRateOutletVelocity; massFlowRate 1.2e-8; {ZERO}")
    assert (
        "of the given flow leaves"
        in duct(tmp_path, opening(P_KN1, T0, (0, 0, 0)), outlet).run().log
    )


def test_inlet_outlet_lets_a_stream_leave(tmp_path):
    outlet = opening(
        None,
        "type inletOutlet; inletValue uniform 300; value uniform 300;",
        f"type inletOutlet; inletValue uniform (0 0 0); {ZERO}",
    )
    stream = (400, 0, 0)
    case = FoamCase(tmp_path, solution="degree 1; accuracy coarse;")
    case.box((2, 1, 1), {"xlo": opening(P_KN1, T0, stream), "xhi": outlet}, U=stream).solve()
    assert case.cells("U")[:, 0] == pytest.approx(400)


def test_a_condition_that_follows_the_gas_converges(tmp_path):
    mean = opening(f"type fixedMean; meanValue {P_KN1}; {PRESSURE}", T0)
    case = duct(tmp_path, opening(7, T0), mean).solve()
    assert case.iterations < 50
    assert case.patch("boundaryP", "xhi").mean() == pytest.approx(P_KN1)


def test_moving_wall_velocity_on_a_mesh_at_rest(tmp_path):
    fixed, moving = slab(tmp_path / "a"), slab(tmp_path / "b")
    moving.edit("0/U", r"xhi \{ type fixedValue", "xhi { type movingWallVelocity")
    assert np.array_equal(moving.solve().cells("U"), fixed.solve().cells("U"))


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("file", "entry", "value"),
    [
        ("U", "xhi", "{ type fixedValue; value uniform (0 100 0); }"),
        ("U", "xhi.value", "uniform (0 100 0)"),
        ("boundaryU", "xhi.value", "uniform (0 100 0)"),
    ],
)
def test_an_edited_patch_is_used(tmp_path, ranks, file, entry, value):
    case = slab(tmp_path).solve()
    before, path = case.load("xlo", "Fy"), f"{case.latest()}/{file}"
    case.run(
        "foamDictionary",
        path,
        "-precision",
        "16",
        "-entry",
        f"boundaryField.{entry}",
        "-set",
        value,
    )
    if ranks > 1:
        case.decompose(ranks)
    assert ("has been edited" in case.solve(ranks).log) == (file == "U")
    assert case.load("xlo", "Fy") == pytest.approx(2 * before, rel=0.01)
    assert "been edited" not in case.solve(ranks).log
    assert case.load("xlo", "Fy") == pytest.approx(2 * before, rel=0.01)


def test_an_edited_patch_that_is_wrong_names_its_file(solved):
    path = f"{solved.latest()}/T"
    solved.run("foamDictionary", path, "-entry", "boundaryField.xlo.type", "-set", "slip")
    refused(solved, path, "'xlo'")
