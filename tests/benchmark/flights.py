"""Free molecules, by exact flights."""

import numpy as np

import beams
import tubes
from beams import FREE, effusion, flow, reservoir
from dgfscompare.tube import reduced_rate
from foamcase import HARD_SPHERES, FoamCase, H, opening, wall
from timing import FOLDERS, evaluation, row, timed

ASKEW = """SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 100, 0, 0, 1};
Physical Surface("walls") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("gas") = {1};
Mesh.MeshSizeMax = 0.4;
Mesh.ScalingFactor = 1e-3;
Mesh.MshFileVersion = 2.2;
"""


def box_in_orbit():
    stream = opening(1.380649e-5, 1000, (7800, 0, 0))
    sides = dict.fromkeys(("xlo", "xhi", "ylo", "yhi", "zlo", "zhi"), stream)
    case = FoamCase(next(FOLDERS), "gas atomicOxygen;").block((5, 3, 3), sides, (0.5, 0.3, 0.3))
    beams.cut_out(case, [((0.1, 0.1, 0.1), (0.4, 0.2, 0.2))])
    return case.fields(sides | {"body": wall(300)}, 1.380649e-5, 1000, (7800, 0, 0))


def askew_tube():
    case = FoamCase(next(FOLDERS), HARD_SPHERES)
    (case.path / "tube.geo").write_text(ASKEW)
    case.run("gmsh", "-3", "tube.geo").run("gmshToFoam", "tube.msh")
    case.run("transformPoints", "-rotate", "((1 0 0) (1 2 3))")
    case.edit("constant/polyMesh/boundary", r"walls\s*\{[^n]*", "walls { type wall;")
    return case.fields({"inlet": reservoir(FREE), "outlet": opening(0), "walls": wall()}, FREE)


def free_molecules():
    unit = min(evaluation("reference", 24) for _ in range(3))

    def cost(what, case, target=""):
        seconds, peak = timed(case)
        row(
            f"{what}, {tubes.cells(case)} cells",
            f"{seconds / unit:.0f} evaluations, {peak / 1e6:.0f} MB",
            target,
        )
        return case

    # The closed form of the drag on a box, with its front and four sides.
    case = cost("a box in orbit", box_in_orbit(), "<= 100")
    row("its drag", f"{case.loads('body')['Fx'][-1] / 2.4481e-5 - 1:+.2%}")

    case = cost("the tube without collisions", tubes.meshed(0.1, 1e-7), "<= 400, 1000 MB")
    row("its W", f"{reduced_rate(case, case.log, 1e-3, 0.25) / 0.190942 - 1:+.2%}", "within 0.6%")

    # Against the round tube of the same volume.
    case = cost("a tube of 100 radii, askew", askew_tube())
    area = case.mesh.volumes.sum() / (100 * H)
    exact = effusion(FREE) * area * beams.berman_tube(100 * H / np.sqrt(area / np.pi))
    row("its flow", f"{flow(case, 'outlet') / exact - 1:+.2%}", "within 1%")

    for length in (1, 10, 100, 1000):
        share = beams.round_tube(next(FOLDERS), length)[1]
        row(
            f"a wedge of {length} radii",
            f"{share / beams.berman_tube(length) - 1:+.2%}",
            "within 0.5%",
        )
