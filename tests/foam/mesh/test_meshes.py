"""Every kind of cell and patch that OpenFOAM's tools make."""

import numpy as np
import pytest

from foamcase import (
    HARD_SPHERES,
    P_KN1,
    SMALL,
    T0,
    V0,
    FoamCase,
    H,
    cavity,
    hard_sphere_pressure,
    mirror,
    wall,
)
from meshes import hanging_nodes, mixed_cube, periodic, triangles, turned
from published import HEAT, LID_SHEAR


@pytest.mark.parametrize(
    "build",
    [triangles, lambda path: triangles(path, dual=True), hanging_nodes],
    ids=["triangles", "dual", "hangingNodes"],
)
def test_force_on_the_lid(tmp_path, build):
    assert build(tmp_path).solve().load("yhi", "Fx") == pytest.approx(LID_SHEAR, rel=0.015)


@pytest.mark.parametrize("ends", ["cyclic", "symmetryPlane"])
@pytest.mark.parametrize("across", [1, 2])
def test_tilted_plates(tmp_path, ends, across):
    sides = periodic(wall(0.999 * T0), wall(1.001 * T0))
    if ends != "cyclic":
        sides |= {"ylo": mirror(), "yhi": mirror()}
    pressure = hard_sphere_pressure(1)
    case = FoamCase(tmp_path, HARD_SPHERES)
    case.box((4, across, 1), sides, pressure, size=(H, H / 4, H), move=turned(30)).solve()
    assert case.load("xlo", "heat") == pytest.approx(HEAT[1] * pressure * V0 * 0.001, rel=0.015)
    assert case.load("xhi", "heat") == pytest.approx(-case.load("xlo", "heat"), rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        "Maxwell; accommodation 0.6",
        "CercignaniLampis; normalAccommodation 0.8; tangentialAccommodation 0.5",
    ],
)
def test_a_wall_model_does_not_care_how_it_is_turned(tmp_path, model):
    loads = []
    for degrees in (0, 30):
        along = turned(degrees)(np.array([0, 1.0, 0]))
        case = FoamCase(
            tmp_path / str(degrees), f"gas argon; walls {{ wall {{ model {model}; }} }}"
        )
        case.box(
            (2, 1, 1), periodic(wall(263, -20 * along), wall(283, 20 * along)), move=turned(degrees)
        ).solve()
        loads.append(
            [along[:2] @ [case.load("xlo", "Fx"), case.load("xlo", "Fy")], case.load("xlo", "heat")]
        )
    assert loads[1] == pytest.approx(loads[0], rel=0.015)


@pytest.mark.parametrize("dual", [False, True])
def test_mixed_and_polyhedral_cells_in_three_dimensions(tmp_path, dual):
    resting = mixed_cube(tmp_path / "rest", 0, SMALL, dual).solve()
    assert resting.iterations == 1
    assert np.abs(resting.cells("U")).max() < 1e-9 * V0

    solution = f"degree 1; {SMALL}"
    sides = {side: wall() for side in ("xlo", "xhi", "ylo", "zlo", "zhi")} | {
        "yhi": wall(U=(50, 0, 0))
    }
    boxes = FoamCase(tmp_path / "boxes", solution=solution).box((3, 3, 3), sides).solve()
    case = mixed_cube(tmp_path / "lid", 50, solution, dual).solve()
    assert case.load("yhi", "Fx") == pytest.approx(boxes.load("yhi", "Fx"), rel=0.015)
    assert case.mesh.volumes @ case.cells("rhoN") == pytest.approx(H**3 * resting.cells("rhoN")[0])


@pytest.mark.parametrize("scheme", ["SSPRK3", "steadyState"])
def test_mirrors_at_any_angle_keep_mass_and_energy(tmp_path, scheme):
    sides = {"xlo": mirror(), "xhi": mirror("symmetry"), "ylo": wall(), "yhi": wall()}
    case = FoamCase(tmp_path, "gas argon; walls { wall { model specular; } }")
    case.write("system/dgfsSolution", f"timeScheme {scheme}; degree 0; accuracy coarse;")
    if scheme != "steadyState":
        case.control(deltaT=1e-6, endTime=3e-6, writeInterval=3)
    case.box(
        (2, 2, 1), sides, U=(60, 20, 0), move=lambda x: turned(25)(x + [0.3 * x[1], 0, 0])
    ).run()

    density = 6.63e-26 * P_KN1 / (1.380649e-23 * T0)
    energy = 1.5 * case.cells("p") + case.cells("rho") * np.sum(case.cells("U") ** 2, axis=1) / 2
    assert case.cells("rho").mean() == pytest.approx(density, rel=1e-12, abs=0)
    assert energy.mean() == pytest.approx(1.5 * P_KN1 + density * 2000, rel=1e-12)
    assert np.abs(case.cells("U")).max() < 40


@pytest.mark.parametrize("empty", [0, 1])
def test_the_cavity_in_any_plane(tmp_path, solved_cavity, empty):
    first, second = (empty + 1) % 3, (empty + 2) % 3
    sides = {"xyz"[axis] + end: wall() for axis in (first, second) for end in ("lo", "hi")}
    sides["xyz"[second] + "hi"] = wall(U=50 * np.eye(3)[first])
    cells = [1 if axis == empty else 4 for axis in range(3)]
    case = FoamCase(tmp_path, solution=SMALL).box(cells, sides).solve()

    order = np.lexsort(np.round(case.mesh.centres[:, [first, second]].T / H, 6))
    turned_back = case.cells("U")[order][:, [first, second, empty]]
    assert turned_back == pytest.approx(solved_cavity.cells("U"), abs=1e-3)
    moment = solved_cavity.loads("xlo")["Mz"][-1]
    assert case.loads("xyz"[first] + "lo")["M" + "xyz"[empty]][-1] == pytest.approx(
        moment, rel=1e-5
    )


def test_a_lid_that_slides_along_the_empty_direction(tmp_path):
    sides = {"xlo": wall(), "xhi": wall(), "ylo": wall(), "yhi": wall(U=(0, 0, 1))}
    case = FoamCase(tmp_path, solution=SMALL).box((3, 3, 1), sides).solve()
    # Four such flows, one for each wall, add up to a gas that moves as a whole.
    assert case.cells("U")[4, 2] == pytest.approx(0.25, rel=1e-3)


def test_values_that_vary_linearly_along_a_wall_are_exact(tmp_path):
    # Free molecules carry a wall's velocity to a mirror and back, without loss.
    profile = (
        'type exprFixedValue; valueExpr "vector(0, 0, 1000*pos().x())"; value uniform (0 0 0);'
    )
    stresses = []
    for count in (2, 8):
        sides = {
            "xlo": wall(),
            "xhi": wall(U=(0, 0, 1)),
            "ylo": wall(U=profile),
            "yhi": wall(U=profile),
        }
        case = FoamCase(tmp_path / str(count), solution=f"degree 3; {SMALL}")
        case.box((count, 1, 1), sides, 1e-6, size=(H, H / 4, H)).solve()
        stresses.append(case.load("xlo", "Fz"))
    assert stresses[0] == pytest.approx(stresses[1], rel=0.01, abs=0)


@pytest.mark.parametrize("build", [lambda path, **_: cavity(path, 8, "", p=100 * P_KN1), triangles])
def test_near_continuum_in_few_iterations(tmp_path, build):
    case = build(tmp_path, solution="accuracy coarse; degree 2; tolerance 1e-5;")
    case.edit("0/p", r"internalField .*;", f"internalField uniform {100 * P_KN1};")
    assert case.solve().iterations <= 40
    forces = [case.loads(side)["Fx"][-1] for side in ("xlo", "xhi", "ylo", "yhi")]
    assert abs(sum(forces)) < 1e-3 * abs(forces[-1])
