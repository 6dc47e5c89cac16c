"""Makes copies of a case whose stream comes from other directions, and finds their coefficients."""

import copy
import re
from pathlib import Path

import numpy as np

from dgfscompare.foam import BOLTZMANN, Array, Case

from . import openfoam
from .copies import copy_of, given_values

_VELOCITIES = ("value", "uniformValue", "inletValue", "freestreamValue", "refValue")
_FLAT = ("empty", "wedge", "symmetryPlane", "symmetry")


def _turned(vector: Array, axis: Array, degrees: float) -> Array:
    angle, along = np.radians(degrees), axis * (axis @ vector)
    turned: Array = (
        along + np.cos(angle) * (vector - along) + np.sin(angle) * np.cross(axis, vector)
    )
    return turned


def _vector(value: str) -> Array | None:
    """Of an entry that has only one."""
    numbers = openfoam.numbers(value)
    return np.array(numbers) if len(numbers) == 3 and "nonuniform" not in value else None


def _mirrors(case: Path) -> dict[str, Array]:
    """The normals of the faces of each patch that the stream may not cross."""
    flat = [key for key, patch in openfoam.patches(case).items() if patch["type"] in _FLAT]
    if not flat:
        return {}
    mesh = Case(case).mesh
    areas = {key: mesh.areas[mesh.patches[key]] for key in flat}
    return {
        key: own / np.linalg.norm(own, axis=1)[:, None] for key, own in areas.items() if len(own)
    }


def _mole_fractions(case: Case, patch: str, face: int) -> dict[str, float]:
    """Those that a field gives, and the rest in the ratios of `moleFraction`."""
    species = openfoam.read(case.path, "constant/dgfsProperties")["species"]
    given = {
        name: float(case.patch(f"boundaryX_{name}", patch)[face])
        for name in species
        if (case.path / case.latest() / f"boundaryX_{name}").exists()
    }
    named = {n: float(own["moleFraction"]) for n, own in species.items() if "moleFraction" in own}
    rest = {n: named.get(n, max(1 - sum(named.values()), 1e-30)) for n in species if n not in given}
    left = (1 - sum(given.values())) / (sum(rest.values()) or 1)
    return given | {name: share * left for name, share in rest.items()}


class TurnedCase:
    """Its stream is the velocity that its openings give. Its body is all of its walls."""

    def __init__(self, path: Path, axis: str, angles: list[float]) -> None:
        self.path, self.start = path, openfoam.start_folder(path)
        self.axis = np.eye(3)["xyz".index(axis)]
        names = ["U"] + ["boundaryU"] * openfoam.exists(path / self.start / "boundaryU")
        self._fields = {name: openfoam.read(path, f"{self.start}/{name}") for name in names}
        patches = openfoam.patches(path)
        self.walls = [name for name, patch in patches.items() if patch["type"] == "wall"]
        self._openings = [name for name, patch in patches.items() if patch["type"] == "patch"]
        self.stream = self._find_stream(self._fields[names[-1]])
        if not self.walls:
            raise ValueError("The case has no wall, and so no body.")
        if np.linalg.norm(np.cross(self.axis, self.stream)) < 1e-6 * np.linalg.norm(self.stream):
            raise ValueError(f"The stream runs along {axis}, so choose another --axis.")

        self._mirrors = _mirrors(path)
        for angle in angles:
            for name, normals in self._mirrors.items():
                if np.abs(normals @ self._direction(angle)).max() > 1e-4:
                    raise ValueError(
                        f"At {angle:g} degrees about {axis}, the stream crosses patch '{name}', "
                        "which is a mirror, an empty side or that of a wedge. "
                        "Choose another --axis, or mesh the whole body."
                    )

    def _find_stream(self, field: openfoam.Entries) -> Array:
        def fits(key: str, name: str) -> bool:
            return key == name or (key[0] == '"' and re.fullmatch(key.strip('"'), name) is not None)

        found = [
            _vector(patch[entry])
            for key, patch in field["boundaryField"].items()
            if isinstance(patch, dict) and any(fits(key, name) for name in self._openings)
            for entry in _VELOCITIES
            if entry in patch
        ]
        streams = {tuple(one) for one in found if one is not None and one.any()}
        if len(streams) != 1:
            raise ValueError(
                f"--angles needs one uniform stream in U, and the openings give {len(streams)}."
            )
        return np.array(streams.pop())

    def _direction(self, angle: float) -> Array:
        return _turned(self.stream, self.axis, angle) / float(np.linalg.norm(self.stream))

    def copy_at(self, run: Path, angle: float) -> None:
        turned = _turned(self.stream, self.axis, angle)
        turned[np.abs(turned) < 1e-12 * np.linalg.norm(turned)] = 0
        with copy_of(self.path, self.start, run) as partial:
            for name, field in copy.deepcopy(self._fields).items():
                for entries, key in given_values(field, _VELOCITIES):
                    if (own := _vector(entries[key])) is not None and (own == self.stream).all():
                        numbers = " ".join(repr(float(part)) for part in turned)
                        entries[key] = f"{entries[key].split('(')[0]}({numbers})"
                openfoam.write(partial / "0" / name, field, "volVectorField")

    def _density(self, case: Case, log: str) -> float:
        """Of the stream, on the face through which most of it enters."""
        inflows = {name: case.patch("phi", name) for name in self._openings}
        name = min(inflows, key=lambda key: inflows[key].min(initial=0))
        face = int(np.argmin(inflows[name]))
        masses = re.findall(r"^(?:Gas|    (\S+)): .*?mass ([\d.e+-]+)", log, re.M)
        shares = _mole_fractions(case, name, face) if len(masses) > 1 else {masses[0][0]: 1.0}
        mass = sum(shares[key] * float(own) for key, own in masses if key in shares)
        pressure, temperature = (case.patch(key, name)[face] for key in ("boundaryP", "boundaryT"))
        return float(mass * pressure / (BOLTZMANN * temperature))

    def coefficients(
        self, run: Path, angle: float, log: str, sizes: tuple[float, float], centre: Array
    ) -> dict[str, float]:
        """For a reference area and length. The area is that which the mesh holds."""
        case = Case(run)
        force, moment = (
            np.array([sum(case.loads(w)[kind + axis][-1] for w in self.walls) for axis in "xyz"])
            for kind in "FM"
        )
        moment -= np.cross(centre, force)

        # The mirror images cancel the rest.
        for normal in (normals[0] for normals in self._mirrors.values()):
            force -= normal * (normal @ force)
            moment = normal * (normal @ moment)
        unit = self._density(case, log) * (self.stream @ self.stream) / 2 * sizes[0]
        along = self._direction(angle)
        across = np.cross(self.axis, along) / np.linalg.norm(np.cross(self.axis, along))
        winds = {"CD": along, "CL": across, "CS": np.cross(along, across)}
        return (
            {name: float(force @ way / unit) for name, way in winds.items()}
            | {f"CF{axis}": float(part / unit) for axis, part in zip("xyz", force, strict=True)}
            | {
                f"CM{axis}": float(part / (unit * sizes[1]))
                for axis, part in zip("xyz", moment, strict=True)
            }
        )
