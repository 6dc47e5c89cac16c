"""Wedges and sectors, as blockMesh makes them."""

import itertools

import numpy as np

from dgfscompare.foam import BOLTZMANN
from foamcase import DIAMETER, HARD_SPHERES, MASS, T0, V0, FoamCase, H, opening, text, wall

HALF_ANGLE = np.radians(2.5)
SHARE = np.tan(HALF_ANGLE) / np.pi  # of the whole part, by the areas of its faces
VISCOSITY = 1.016034 * 5 / 16 * np.sqrt(MASS * BOLTZMANN * T0 / np.pi) / DIAMETER**2


def wedge(case, xs, rs, sides, name_of, solid=(), place=lambda point: point):
    """Each span of xs and rs is (from, to, cells, grading). A side that has no name is empty."""
    points, blocks, faces = {}, [], {name: [] for name in (*sides, "front", "back")}

    def number(x, r, side):
        return points.setdefault((x, r, side * r * np.tan(HALF_ANGLE) + 0.0), len(points))

    filled = set(itertools.product(range(len(xs)), range(len(rs)))) - set(solid)
    for i, j in sorted(filled):
        (x0, x1, nx, gx), (r0, r1, nr, gr) = xs[i], rs[j]
        ring = [(x0, r0), (x1, r0), (x1, r1), (x0, r1)]
        back, front = ([number(*corner, side) for corner in ring] for side in (-1, 1))
        blocks.append(
            f"hex ({' '.join(map(str, back + front))}) ({nx} {nr} 1) simpleGrading ({gx} {gr} 1)"
        )
        faces["back"].append(back[::-1])
        faces["front"].append(front)
        for k, (side, di, dj) in enumerate(
            (("in", 0, -1), ("xhi", 1, 0), ("out", 0, 1), ("xlo", -1, 0))
        ):
            name = name_of(side, i, j)
            if (i + di, j + dj) not in filled and name in sides and (side != "in" or r0 > 0):
                faces[name].append([back[k], back[(k + 1) % 4], front[(k + 1) % 4], front[k]])

    kinds = sides | {"front": {"type": "wedge"}, "back": {"type": "wedge"}}
    boundary = "".join(
        f"{name} {{ type {kind['type']}; {kind.get('extra', '')} faces ("
        + " ".join(f"({' '.join(map(str, face))})" for face in faces[name])
        + "); }\n"
        for name, kind in kinds.items()
    )
    vertices = text([place(np.array(point)) for point in points])
    case.write(
        "system/blockMeshDict",
        f"vertices {vertices};\nblocks ({' '.join(blocks)});\nboundary ({boundary});",
    )
    return case.run("blockMesh")


def pipe(case, sides, cells=(4, 4), inner=0, length=H, grading=1, **how):
    """Its sides are xlo, xhi, in and out, and its outer radius is H."""
    spans = [(0, length, cells[0], 1)], [(inner, H, cells[1], grading)]
    return wedge(case, *spans, sides, lambda side, *_: side, **how)


def tube(path, delta, length=10, solution=None, gas=HARD_SPHERES):
    """Into a vacuum, with its two tanks. Returns the case and its W."""
    p = delta * VISCOSITY * V0 / H
    sides = {"tank": opening(p, T0, (0, 0, 0)), "vacuum": opening(0), "walls": wall()}
    xs = [
        (-8 * H, 0, 4, 1 / 15),
        (0, length * H, 12 if length > 1 else 1, "((1 1 4) (1 1 0.25))" if length > 1 else 1),
        (length * H, (length + 4) * H, 3, 8),
    ]
    rs = [(0, H, 3, 0.3), (H, 4 * H, 3, 8), (4 * H, 8 * H, 1, 1)]

    def name_of(side, i, j):
        if i == 1 or side == ("xhi" if i == 0 else "xlo"):
            return "walls"
        return "tank" if i == 0 else "vacuum"

    case = wedge(FoamCase(path, gas, solution), xs, rs, sides, name_of, {(1, 1), (1, 2), (2, 2)})
    flow = case.fields(sides, p).solve().loads("vacuum")["massFlow"][-1]
    return case, flow / SHARE * V0 / (np.sqrt(np.pi) * H**2 * p)


def sphere(case, sides, cells=(12, 4)):
    """Of diameter H, in a cylinder of length and diameter 4 H."""
    corners = [(-2, 0), (-2, 2), (2, 2), (2, 0)]
    angles = np.radians([180, 135, 45, 0])
    points = {}

    def at(x, r, side):
        return H * x, H * r, H * side * r * np.tan(HALF_ANGLE) + 0.0

    def number(x, r, side):
        return points.setdefault(at(round(x, 12), round(r, 12), side), len(points))

    blocks, edges, faces = "", "", {"body": "", "stream": "", "back": "", "front": ""}
    for i in range(3):
        on_body = [(np.cos(a) / 2, np.sin(a) / 2) for a in angles[i : i + 2]]
        ring = [*on_body, corners[i + 1], corners[i]]
        b, f = ([number(*corner, side) for corner in ring] for side in (-1, 1))
        blocks += f"hex ({' '.join(map(str, b + f))}) "
        blocks += f"({cells[0] // (1 if i == 1 else 2)} {cells[1]} 1) simpleGrading (1 6 1)"
        between = np.linspace(angles[i], angles[i + 1], 97)[1:-1]
        for side, own in ((-1, b), (1, f)):
            line = text([at(np.cos(a) / 2, np.sin(a) / 2, side) for a in between])
            edges += f"polyLine {own[0]} {own[1]} {line}"
        faces["body"] += f"({b[0]} {b[1]} {f[1]} {f[0]})"
        faces["stream"] += f"({b[2]} {b[3]} {f[3]} {f[2]})"
        faces["back"] += f"({b[3]} {b[2]} {b[1]} {b[0]})"
        faces["front"] += f"({f[0]} {f[1]} {f[2]} {f[3]})"
    boundary = "".join(
        f"{name} {{ type {sides.get(name, {'type': 'wedge'})['type']}; faces ({own}); }}"
        for name, own in faces.items()
    )
    case.write(
        "system/blockMeshDict",
        f"vertices {text(list(points))}; blocks ({blocks}); "
        f"edges ({edges}); boundary ({boundary});",
    )
    return case.run("blockMesh")


def sector(case, degrees, sides, cells=(4, 2), inner=H / 2):
    """Between two cylinders about z. A whole ring has no cyclics."""
    parts = 4 if degrees == 360 else 1
    angles = np.radians(np.linspace(0, degrees, parts + 1))

    def at(r, angle, z):
        return text((r * np.cos(angle), r * np.sin(angle), z))

    count = 4 if degrees == 360 else 2
    vertices = "".join(at(r, a, z) for a in angles[:count] for z in (0, H) for r in (inner, H))
    blocks, edges, faces = "", "", {"in": "", "out": ""}
    for part in range(parts):
        a, b = 4 * part, 4 * ((part + 1) % count)
        blocks += f"hex ({a} {a + 1} {b + 1} {b} {a + 2} {a + 3} {b + 3} {b + 2}) "
        blocks += f"({cells[0]} {cells[1]} 1) simpleGrading (1 1 1)"
        for k, (z, r) in enumerate(itertools.product((0, H), (inner, H))):
            edges += f"arc {a + k} {b + k} {at(r, angles[part : part + 2].mean(), z)}"
        faces["in"] += f"({a} {a + 2} {b + 2} {b})"
        faces["out"] += f"({a + 1} {b + 1} {b + 3} {a + 3})"
    boundary = "".join(
        f"{name} {{ type {sides[name]['type']}; faces ({own}); }}" for name, own in faces.items()
    )
    for name, other, face in (("a", "b", "0 1 3 2"), ("b", "a", "4 6 7 5"))[: 2 * (parts == 1)]:
        boundary += (
            f"{name} {{ type cyclic; neighbourPatch {other}; transform rotational; "
            f"rotationAxis (0 0 1); rotationCentre (0 0 0); faces (({face})); }}"
        )
    case.write(
        "system/blockMeshDict",
        f"vertices ({vertices}); blocks ({blocks}); " f"edges ({edges}); boundary ({boundary});",
    )
    return case.run("blockMesh")
