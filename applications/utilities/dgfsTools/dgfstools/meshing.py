"""Gives a converted case its mesh, and makes sure that it is the old case's geometry."""

import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import openfoam

_BLOCK = re.compile(r"(hex\s*\([^()]*\)\s*\w*\s*\()([\d\s]+)\)")
_OTHER_MESHERS = ("snappyHexMesh", "extrudeMesh", "mirrorMesh", "createPatch", "createBaffles")
_SHAPING_TOOLS = r"^[^#\n]*\b(transformPoints|subsetMesh|stitchMesh|mergeMeshes|\w+ToFoam)\b"


@dataclass
class Outline:
    """What checkMesh tells of a mesh. A box is its lowest and then its highest corner."""

    box: list[float]
    volume: float
    solved: list[float]  # 1 for each such axis
    patches: dict[str, tuple[str, list[float]]]  # the type and the box of each that has faces

    @classmethod
    def of(cls, case: Path) -> "Outline":
        # checkMesh leaves sets of cells behind.
        with tempfile.TemporaryDirectory(dir=case.parent) as folder:
            for name in ("constant/polyMesh", "system"):
                shutil.copytree(case / name, Path(folder) / name)
            log = openfoam.run(Path(folder), "checkMesh", "-constant", "-allGeometry")
        boxes = dict(re.findall(r"^ +(\S+) +\d+ +\d+ +.*?(\([-\d][^()]*\) \([^()]*\))", log, re.M))
        return cls(
            openfoam.numbers(re.findall(r"bounding box (.*)", log)[0]),
            float(re.findall(r"Total volume = (\S+?)\.?\s", log)[0]),
            openfoam.numbers(re.findall(r"non-empty/wedge\) directions (.*)", log)[0]),
            {
                name: (patch["type"], openfoam.numbers(boxes.get(name, "0 " * 6)))
                for name, patch in openfoam.patches(case).items()
                if patch["nFaces"] != "0"
            },
        )

    def matches(self, other: "Outline") -> bool:
        """Within what other counts of cells make of curved edges."""
        slack = 0.01 * np.tile(np.subtract(self.box[3:], self.box[:3]), 2)
        return (
            self.patches.keys() == other.patches.keys()
            and abs(other.volume / self.volume - 1) < 0.01
            and all(
                kind == other.patches[name][0]
                and (np.abs(np.subtract(box, other.patches[name][1])) <= slack).all()
                for name, (kind, box) in self.patches.items()
            )
        )

    def __str__(self) -> str:
        sizes = " by ".join(f"{size:.4g}" for size in np.subtract(self.box[3:], self.box[:3]))
        patches = ", ".join(f"{name} ({kind})" for name, (kind, _) in self.patches.items())
        return f"{sizes} m, {self.volume:.4g} m^3, with the patches {patches}"


def block_mesh_dict(case: Path) -> str | None:
    names = ("system/blockMeshDict", "constant/polyMesh/blockMeshDict")
    return next((name for name in names if openfoam.exists(case / name)), None)


def _rewrite(case: Path, name: str, text: str) -> None:
    (case / (name + ".gz")).unlink(missing_ok=True)
    (case / name).write_text(text)


def _coarsen(case: Path, name: str, factor: float) -> None:
    def fewer(block: re.Match[str]) -> str:
        counts = (max(round(int(n) / factor), 1) for n in block[2].split())
        return f"{block[1]}{' '.join(map(str, counts))})"

    text, count = _BLOCK.subn(fewer, openfoam.expanded(case, name))
    if not count:
        raise ValueError(f"--coarsen finds no counts of cells in {name}.")
    _rewrite(case, name, text)
    openfoam.run(case, "blockMesh")


def _refuse_other_meshers(old: Path) -> None:
    scripts = "".join(p.read_text(errors="replace") for p in old.glob("All*") if p.is_file())
    tools = [tool for tool in _OTHER_MESHERS if openfoam.exists(old / "system" / f"{tool}Dict")]
    if tools := tools + re.findall(_SHAPING_TOOLS, scripts, re.M):
        raise ValueError(
            f"{old} has no mesh, and blockMesh alone would lack what {tools[0]} does. "
            "Mesh it first."
        )


def _from_blocks(case: Path) -> Outline | None:
    with tempfile.TemporaryDirectory(dir=case.parent) as folder:
        copy = Path(shutil.copytree(case, Path(folder) / "case"))
        return None if openfoam.attempt(copy, "blockMesh")[1] else Outline.of(copy)


def make_mesh(old: Path, new: Path, factor: float) -> tuple[Outline, list[str]]:
    """The new case has copies of constant and system. Also returns what has been left behind."""
    if later := sorted(path.parent for path in old.glob("[0-9]*/polyMesh/points*")):
        raise ValueError(f"The mesh in use may be {later[-1]}. Move it to constant, or remove it.")
    name = block_mesh_dict(new)
    meshed = openfoam.exists(new / "constant/polyMesh/points")
    if not meshed:
        if not name:
            raise ValueError(f"{old} has no mesh, and no blockMeshDict. Mesh it first.")
        _refuse_other_meshers(old)
        openfoam.run(new, "blockMesh")
    outline = Outline.of(new)

    if meshed and name and not ((blocks := _from_blocks(new)) and outline.matches(blocks)):
        problem = f"{name} does not give the mesh in use, which is {outline}"
        if factor > 1:
            theirs = f"It gives {blocks}" if blocks else "blockMesh fails on it"
            raise ValueError(f"{problem}. {theirs}. So --coarsen would change the geometry.")
        for path in new.glob(name + "*"):
            path.unlink()
        return outline, [f"{problem}."]
    if factor == 1:
        return outline, []
    if not name:
        raise ValueError("--coarsen needs a blockMeshDict. Coarsen the mesh in its own mesher.")
    _coarsen(new, name, factor)
    coarse = Outline.of(new)
    change = coarse.volume / outline.volume - 1
    notice = f"the exact curves of the mesh: fewer cells change its volume by {change:+.2%}."
    return coarse, [notice] * (abs(change) > 1e-4)


def set_patch_types(case: Path, kinds: dict[str, str]) -> None:
    """In the mesh, and in the dictionary that makes it."""
    patches = openfoam.patches(case)
    if not (changed := {n: kind for n, kind in kinds.items() if patches[n]["type"] != kind}):
        return
    for patch, kind in changed.items():
        patches[patch].pop("inGroups", None)
        patches[patch]["type"] = kind
    openfoam.write_patches(case, patches)
    if name := block_mesh_dict(case):
        text = openfoam.expanded(case, name)
        for patch, kind in changed.items():
            key = re.escape(patch)
            text = re.sub(rf"(\s{key}\s*{{[^}}]*?\btype\s+)\w+", rf"\g<1>{kind}", text)
            text = re.sub(rf"\b(?:patch|wall|symmetry\w*)(\s+{key}\s*\()", rf"{kind}\1", text)
        _rewrite(case, name, text)
