"""A case of OpenFOAM's own dsmcFoam, whose boundaries are in boundaryT and boundaryU."""

import re
from pathlib import Path

from dgfscompare.foam import BOLTZMANN

from . import openfoam
from .dsmc import DsmcCase, Side, Start, choice, fixed, need, number, shares, uniform
from .openfoam import Entries

_WALLS = {
    "MaxwellianThermal": "diffuse",
    "SpecularReflection": "specular",
    "MixedDiffuseSpecular": "Maxwell",
}


def _entry(field: Entries, name: str, patch: Entries) -> Entries:
    """As OpenFOAM finds it: by name, by the last of its groups, and by the last pattern."""
    entries = need(field, "boundaryField")
    groups = openfoam.words(patch.get("inGroups", "")) + ["wall"] * (patch["type"] == "wall")
    keys = [name, *(key for key in reversed(entries) if key in groups)]
    keys += [key for key in reversed(entries) if key[0] == '"' and re.fullmatch(key[1:-1], name)]
    return next((entries[key] for key in keys if key in entries), {})


class StockCase(DsmcCase):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        folder = openfoam.start_folder(path)
        self.given = {name: openfoam.read(path, f"{folder}/boundary{name}") for name in "TU"}
        inflow = choice(self.properties, "InflowBoundaryModel", ("FreeStream", "none", "NoInflow"))
        self.stream = (
            self.amounts(need(self.properties, "FreeStreamCoeffs"), "numberDensities")
            if inflow == "FreeStream"
            else {}
        )
        self.wall = {"model": _WALLS[choice(self.properties, "WallInteractionModel", _WALLS)]}
        if self.wall["model"] == "Maxwell":
            share = number(self.properties, "MixedDiffuseSpecularCoeffs", "diffuseFraction")
            self.wall["accommodation"] = repr(share)

    def start(self) -> Start:
        return Start(
            self.amounts(self.initial, "numberDensities"),
            number(self.initial, "temperature"),
            need(self.initial, "velocity"),
        )

    def constants(self, name: str) -> tuple[float, float, float]:
        def coefficient(key: str, used: bool) -> float:
            return number(self.properties, self.model + "Coeffs", key) if used else 273

        freedom = number(self.properties, "moleculeProperties", name, "internalDegreesOfFreedom")
        return (
            coefficient("Tref", self.model.endswith("Sphere")),
            freedom,
            coefficient("relaxationCollisionNumber", self.model.startswith("Larsen")),
        )

    def _condition(self, field: str, name: str, patch: Entries) -> Entries:
        if not (entry := _entry(self.given[field], name, patch)):
            raise ValueError(f"boundary{field} has no entry for the patch {name}.")
        kind, inside = entry.get("type"), self.given[field]["internalField"]
        if kind == "noSlip":
            return fixed("uniform (0 0 0)")
        if kind not in ("fixedValue", "calculated", "zeroGradient"):
            if patch["type"] == "wall":
                return entry
            self.left.append(f"the type of boundary{field} on {name}: its value is fixed.")

        value = inside if kind == "zeroGradient" else entry.get("value", inside)
        if value is inside and not value.startswith("uniform"):
            raise ValueError(f"boundary{field} on {name} follows cells that differ. Fix its value.")
        if "," in value or (value.startswith("uniform") and field == "T" and value.count(" ") > 1):
            raise ValueError(f"boundary{field} on {name} is '{value[:40]}', and not one value.")
        return fixed(value)

    def _side(self, name: str, patch: Entries) -> Side:
        kind = patch["type"]
        if kind not in ("wall", "patch"):
            return Side(kind)
        if kind == "patch" and not sum(self.stream.values()):
            return Side(kind, {"p": fixed("uniform 0")})

        conditions = {field: self._condition(field, name, patch) for field in "TU"}
        temperature = conditions["T"].get("value", "uniform 1")
        if min(openfoam.numbers(temperature), default=1) <= 0:
            if kind == "patch" or self.wall["model"] != "specular":
                raise ValueError(f"boundaryT is not above zero on the patch {name}.")
            conditions["T"] = fixed(uniform(self.start().temperature))
        if kind == "wall":
            return Side(kind, conditions, self.wall)
        conditions["p"] = fixed(openfoam.scaled(temperature, BOLTZMANN * sum(self.stream.values())))
        return Side(kind, conditions, fractions=shares(self.stream))

    def sides(self, patches: Entries, bounds: list[float]) -> dict[str, Side]:
        return {name: self._side(name, patch) for name, patch in patches.items()}
