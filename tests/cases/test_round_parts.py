"""Wedges and sectors, against published results and against each other."""

import numpy as np
import pytest

from dgfscompare.foam import BOLTZMANN, read_csv
from foamcase import (
    HARD_SPHERES,
    MASS,
    OPERATORS,
    T0,
    V0,
    FoamCase,
    H,
    cyclic,
    mirror,
    opening,
    reference,
    reference_gas,
    refused,
    text,
    wall,
)
from roundparts import SHARE, VISCOSITY, pipe, sector, sphere, tube

MIXTURE = "species { He { moleFraction 0.5; } N2 { moleFraction 0.5; } }"
ENDLESS = {"xlo": cyclic("xhi"), "xhi": cyclic("xlo")}


def spinning(axis):
    motion = f"origin (0 0 0); axis {text(axis)}; omega 1e5; value uniform (0 0 0);"
    return wall(U="type rotatingWallVelocity; " + motion)


# Clausing's factor; Varoutis and others (2008); and Sharipov's (2004) thin orifice.
@pytest.mark.parametrize(
    ("delta", "length", "wanted", "error"),
    [
        (1e-4, 10, 0.190942, 0.005),
        (1, 10, 0.198, 0.015),
        (10, 10, 0.335, 0.02),
        (1, 1e-3, 1.128, 0.02),
        (10, 1e-3, 1.463, 0.02),
    ],
)
def test_tubes_and_orifices(tmp_path, delta, length, wanted, error):
    case, rate = tube(tmp_path, delta, length)
    assert rate == pytest.approx(wanted, rel=error)
    assert case.iterations <= 60 or length < 1


def test_a_sphere_at_mach_2(tmp_path):
    path = reference("sphere-Ma2-Kn0.5")
    stream = (3.35432e21 * BOLTZMANN * T0, T0, (615.6, 0, 0))
    sides = {"body": wall(), "stream": opening(*stream)}
    loads = (
        sphere(FoamCase(tmp_path, reference_gas(path)), sides)
        .fields(sides, *stream)
        .solve()
        .loads("body")
    )
    for column, name in (("Fx", "drag"), ("heat", "heatIn")):
        assert loads[column][-1] / SHARE == pytest.approx(read_csv(path)[name].item(), rel=0.02)


@pytest.mark.parametrize("p", [12, 120])
def test_a_wedge_a_sector_and_the_ring_have_one_torque(tmp_path, p):
    sides = {"in": spinning((1, 0, 0)), "out": wall()}
    case = pipe(FoamCase(tmp_path / "wedge"), sides, (1, 3), H / 2).fields(sides, p).solve()
    wanted = -case.loads("in")["Mx"][-1] / SHARE
    assert case.loads("out")["Mx"][-1] / SHARE == pytest.approx(wanted, rel=0.005)

    sides["in"] = spinning((0, 0, 1))
    for number, (degrees, cells, solution, ranks) in enumerate(
        [
            (20, 6, OPERATORS[0], 1),
            (20, 6, OPERATORS[0], 2),
            (20, 6, OPERATORS[1], 2),
            (360, 24, OPERATORS[1], 1),
        ]
    ):
        case = sector(
            FoamCase(tmp_path / str(number), solution=solution), degrees, sides, (3, cells)
        ).fields(sides, p)
        (case.decompose(2, "1 2 1") if ranks > 1 else case).solve(ranks)
        for patch, sign in (("in", -1), ("out", 1)):
            assert sign * case.loads(patch)["Mz"][-1] * 360 / degrees == pytest.approx(
                wanted, rel=0.01
            )


@pytest.mark.parametrize("scheme", ["steadyState", "backward", "SSPRK3"])
@pytest.mark.parametrize("speed", [0, 100])
def test_a_uniform_gas_stays_so(tmp_path, speed, scheme):
    stream = (10, T0, (speed, 0, 0))
    sides = {"xlo": opening(*stream), "xhi": opening(*stream), "out": mirror("symmetry")}
    times = {} if scheme == "steadyState" else {"deltaT": 2e-7, "endTime": 4e-7}
    case = pipe(FoamCase(tmp_path, MIXTURE, f"timeScheme {scheme};", **times), sides, (2, 2))
    case.fields(sides, *stream).run()
    assert np.abs(case.cells("U") - stream[2]).max() < 1e-5
    assert case.cells("T") == pytest.approx(T0, rel=1e-7)


@pytest.mark.parametrize("scheme", ["steadyState", "SSPRK3"])
def test_a_sector_at_rest_stays_so(tmp_path, scheme):
    sides = {"in": wall(), "out": wall()}
    times = {"endTime": 3} if scheme == "steadyState" else {"deltaT": 1e-7, "endTime": 1e-7}
    case = sector(
        FoamCase(tmp_path, "gas air;", f"timeScheme {scheme};", **times), 35, sides, (2, 2)
    )
    assert np.abs(case.fields(sides).run().cells("U")).max() < 1e-7


def test_a_wedge_may_lie_about_any_axis(tmp_path):
    def solved(name, place, ranks=1):
        sides = {
            "xlo": opening(12, T0, (0, 0, 0)),
            "xhi": opening(6, T0, (0, 0, 0)),
            "out": wall(320),
        }
        case = pipe(
            FoamCase(tmp_path / name, solution="tolerance 1e-8;"), sides, (3, 3), place=place
        ).fields(sides)
        return case.decompose(2).solve(2).run("reconstructPar") if ranks > 1 else case.solve()

    wanted = solved("x", lambda point: point)
    for name, place, ranks in (
        ("y", lambda point: np.roll(point, 1), 1),
        ("z", lambda point: np.roll(point, 2) + (0.01, 0, 0), 1),
        ("below", lambda point: point * (1, -1, -1), 2),
    ):
        case = solved(name, place, ranks)
        assert case.cells("T") == pytest.approx(wanted.cells("T"), rel=1e-6)
        assert case.loads("xhi")["massFlow"][-1] == pytest.approx(
            wanted.loads("xhi")["massFlow"][-1], rel=1e-5
        )


def forced_pipe(path, delta, cells, solution="", gas=HARD_SPHERES, **controls):
    sides = {"out": wall()}
    case = pipe(FoamCase(path, gas, solution, **controls), sides, (1, cells))
    return case.fields(sides, delta * VISCOSITY * V0 / H).gravity((1e3, 0, 0))


def test_high_order_holds_up_to_the_axis(tmp_path):
    """Near continuum a force drives a parabola, which degree 2 holds exactly."""
    delta, line = 300, f"samples {{ line {{ start (0 0 0); end (0 {H / 2} 0); nPoints 21; }} }}"
    case = forced_pipe(tmp_path, delta, 3, line + "tolerance 1e-7;").solve()
    found = case.samples("line")
    wanted = 1e3 * delta / (2 * V0 * H) * found["y"] ** 2
    assert found["Ux"][0] - found["Ux"] == pytest.approx(wanted, abs=5e-3 * wanted.max())


def test_pipe_flow_starts_as_the_theory_says_and_resumes(tmp_path):
    """Soon only Bessel's slowest mode is left, whose wall lies a slip length farther out."""
    delta = 100
    rate = 2.404826**2 * V0 * H / (2 * delta) / (H * (1 + 0.985 / delta)) ** 2
    whole = forced_pipe(
        tmp_path / "a",
        delta,
        5,
        "timeScheme backward;",
        deltaT=0.05 / rate,
        endTime=3 / rate,
        writeInterval=20,
    )
    broken = whole.copy(tmp_path / "b")
    whole.run()
    first, second, third = (whole.cells("U", time)[0, 0] for time in whole.times()[1:])
    assert np.log((second - first) / (third - second)) == pytest.approx(1, rel=0.01)

    broken.control(endTime=2 / rate)
    broken.run().control(endTime=3 / rate)
    assert "projected" not in broken.run().log
    assert broken.cells("U") == pytest.approx(whole.cells("U"), abs=1e-4 * third)


def test_free_molecules_leave_a_pipe_in_time(tmp_path):
    """At first they leave as through any hole, and what has left is missing inside."""
    sides = {"xlo": mirror(), "xhi": opening(0), "out": mirror("symmetry")}
    case = (
        pipe(
            FoamCase(tmp_path, solution="timeScheme SSPRK3;", deltaT=2e-7, endTime=4e-7),
            sides,
            (6, 2),
        )
        .fields(sides, 1e-3)
        .run()
    )
    density = 1e-3 / (BOLTZMANN * T0)
    flux = density * MASS * V0 / (2 * np.sqrt(np.pi))
    assert case.load("xhi", "massFlow") == pytest.approx(flux, rel=0.01)
    left = 1 - np.average(case.cells("rhoN"), weights=case.mesh.volumes) / density
    assert left == pytest.approx(flux * 4e-7 / (density * MASS * H), rel=0.02)


def test_a_wedge_of_triangles(tmp_path):
    geometry = (
        f"Point(1)={{0,0,0}}; Point(2)={{{H},0,0}}; Point(3)={{{H},{H},0}}; Point(4)={{0,{H},0}};"
        "Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,1}; Curve Loop(1)={1:4};"
        f"Plane Surface(1)={{1}}; Mesh.MeshSizeMax={H / 4}; Mesh.MshFileVersion=2.2;"
        "Rotate{{1,0,0},{0,0,0},-Pi/72}{Surface{1};}"
        "s[]=Extrude{{1,0,0},{0,0,0},Pi/36}{Surface{1};Layers{1};Recombine;};"
        'Physical Surface("back")={1}; Physical Surface("front")={s[0]};'
        'Physical Surface("xhi")={s[2]}; Physical Surface("out")={s[3]};'
        'Physical Surface("xlo")={s[4]}; Physical Volume("gas")={s[1]};\n'
    )
    case = FoamCase(tmp_path)
    (tmp_path / "pipe.geo").write_text(geometry)
    case.run("gmsh", "-3", "pipe.geo").run("gmshToFoam", "pipe.msh")
    for name, kind in (("back", "wedge"), ("front", "wedge"), ("out", "wall")):
        case.edit("constant/polyMesh/boundary", rf"({name}\s*{{\s*type\s+)patch", rf"\g<1>{kind}")
    sides = {"xlo": opening(1e-4, T0, (0, 0, 0)), "xhi": opening(0), "out": wall()}
    flux = case.fields(sides, 1e-4).solve().load("xhi", "massFlow")
    assert flux * V0 * np.sqrt(np.pi) / 1e-4 == pytest.approx(0.671984, rel=0.005)


def test_what_is_not_the_same_all_round_is_refused(tmp_path):
    sides = ENDLESS | {"out": wall()}
    case = pipe(FoamCase(tmp_path), sides, (1, 2)).fields(sides)
    refused(case.gravity((0, 1e5, 0)), "constant/g", "axis")
    assert "has no effect" in case.gravity((0, -9.81, 0)).run("dgfsFoam", "-dry-run").log
