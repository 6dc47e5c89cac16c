"""Meshes of the unit cavity from gmsh and from OpenFOAM's own tools."""

import math
import re

import numpy as np

from foamcase import FoamCase, H, cavity_sides, cyclic, wall

SQUARE = """SetFactory("OpenCASCADE");
Rectangle(1) = {{0, 0, 0, 1, 1}};
Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};
out[] = Extrude {{0, 0, 0.2}} {{ Surface{{1}}; Layers{{1}}; Recombine; }};
Physical Surface("ylo") = {{out[2]}}; Physical Surface("xhi") = {{out[3]}};
Physical Surface("yhi") = {{out[4]}}; Physical Surface("xlo") = {{out[5]}};
Physical Surface("ends") = {{1, out[0]}}; Physical Volume("gas") = {{out[1]}};
"""

# Hexahedra below and tetrahedra above, which gmsh joins with pyramids.
CUBE = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 0.5, 1}; Box(2) = {0, 0.5, 0, 1, 0.5, 1}; Coherence;
e = 1e-3;
Transfinite Curve{Curve In BoundingBox{-e, -e, -e, 1+e, 0.5+e, 1+e}} = 3;
Transfinite Surface{Surface In BoundingBox{-e, -e, -e, 1+e, 0.5+e, 1+e}};
Recombine Surface{Surface In BoundingBox{-e, -e, -e, 1+e, 0.5+e, 1+e}};
Transfinite Volume{1};
Mesh.MeshSizeMin = 0.6; Mesh.MeshSizeMax = 0.6;
Physical Surface("yhi") = Surface In BoundingBox{-e, 1-e, -e, 1+e, 1+e, 1+e};
Physical Volume("gas") = {1, 2};
"""


def from_gmsh(case, script):
    (case.path / "mesh.geo").write_text(script + f"Mesh.ScalingFactor = {H};\n")
    case.run("gmsh", "-3", "-format", "msh2", "mesh.geo").run("gmshToFoam", "mesh.msh")
    boundary = case.path / "constant/polyMesh/boundary"
    walls = re.sub(r"type\s+patch;", "type wall;", boundary.read_text())
    boundary.write_text(re.sub(r"(ends\s*\{\s*type) wall", r"\1 empty", walls))
    return case


def triangles(path, size=0.25, solution=None, dual=False, **controls):
    case = from_gmsh(FoamCase(path, solution=solution, **controls), SQUARE.format(size=size))
    if dual:
        case.run("polyDualMesh", "60", "-overwrite")
        for zones in case.path.glob("constant/polyMesh/*Zones"):
            zones.unlink()
    return case.fields(cavity_sides())


def hanging_nodes(path, cells=(4, 4, 1), sides=None, solution=None, **controls):
    sides = sides or cavity_sides()
    case = FoamCase(path, solution=solution, **controls).block(cells, sides)
    box = "source boxToCell; sourceInfo { box (-1 7e-4 -1) (8e-4 1 1); }"
    case.write("system/topoSetDict", f"actions ({{ name top; type cellSet; action new; {box} }});")
    case.write(
        "system/refineMeshDict",
        "set top; coordinateSystem global; globalCoeffs { tan1 (1 0 0); tan2 (0 1 0); }"
        f"directions (tan1 tan2 {'normal' if cells[2] > 1 else ''});"
        "useHexTopology true; geometricCut false; writeMesh false;",
    )
    return case.run("topoSet").run("refineMesh", "-overwrite").fields(sides)


def mixed_cube(path, speed, solution, dual=False, **controls):
    case = from_gmsh(FoamCase(path, solution=solution, **controls), CUBE)
    if dual:
        case.run("polyDualMesh", "60", "-overwrite")
        for zones in case.path.glob("constant/polyMesh/*Zones"):
            zones.unlink()
    return case.fields({"yhi": wall(U=(speed, 0, 0)), "defaultFaces": wall()})


def turned(degrees):
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return lambda x: np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]) @ x


def periodic(low, high):
    return {"xlo": low, "xhi": high, "ylo": cyclic("yhi"), "yhi": cyclic("ylo")}
