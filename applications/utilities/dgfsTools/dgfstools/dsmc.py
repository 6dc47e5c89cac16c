"""What the files of a dsmcFoam case mean in dgfsFoam's terms."""

import re
from pathlib import Path
from typing import Any

from dgfscompare.foam import BOLTZMANN

from . import openfoam
from .openfoam import Entries

_WALLS = {
    "MaxwellianThermal": "diffuse",
    "SpecularReflection": "specular",
    "MixedDiffuseSpecular": "Maxwell",
}
_COLLISIONS = (
    "VariableHardSphere",
    "LarsenBorgnakkeVariableHardSphere",
    "none",
    "NoBinaryCollision",
)
_DIMENSIONS = {"p": "[1 -1 -2 0 0 0 0]", "T": "[0 0 0 1 0 0 0]", "U": "[0 1 -1 0 0 0 0]"}


def _need(entries: Entries, *keys: str) -> Any:
    for key in keys:
        if not isinstance(entries, dict) or key not in entries:
            raise ValueError(f"The dsmcFoam case lacks the entry {'/'.join(keys)}.")
        entries = entries[key]
    return entries


def _model(properties: Entries, key: str, known: Any) -> str:
    if (name := _need(properties, key)) not in known:
        raise ValueError(f"{key} {name} cannot be converted. These can: {', '.join(known)}.")
    return str(name)


def _fixed(value: str) -> Entries:
    return {"type": "fixedValue", "value": value}


def _entry(field: Entries, name: str, patch: Entries) -> Entries:
    """As OpenFOAM finds it: by name, then by group, and then by the last pattern that matches."""
    entries = field["boundaryField"]
    groups = [patch["type"], *re.findall(r"[A-Za-z]\w*", patch.get("inGroups", ""))]
    patterns = [k for k in reversed(entries) if k[0] == '"' and re.fullmatch(k[1:-1], name)]
    return next((entries[key] for key in (name, *groups, *patterns) if key in entries), {})


class DsmcCase:
    def __init__(self, path: Path) -> None:
        self.properties = openfoam.read(path, "constant/dsmcProperties")
        self.initial = openfoam.read(path, "system/dsmcInitialiseDict")
        self.controls = openfoam.read(path, "system/controlDict")
        start = openfoam.start_folder(path)
        self.given = {name: openfoam.read(path, f"{start}/boundary{name}") for name in "TU"}
        self.species = re.findall(r"[^\s()]+", _need(self.properties, "typeIdList").split("(")[-1])
        self.densities = self._densities(_need(self.initial, "numberDensities"))
        inflow = _model(self.properties, "InflowBoundaryModel", ("FreeStream", "none", "NoInflow"))
        self.stream = self._densities(
            _need(self.properties, "FreeStreamCoeffs", "numberDensities")
            if inflow == "FreeStream"
            else {}
        )
        if not sum(self.densities.values()) + sum(self.stream.values()):
            raise ValueError("The dsmcFoam case has no gas: all numberDensities are zero.")
        self.left = [
            "deltaT and endTime: the new case is steady. For a history, set timeScheme.",
            "nEquivalentParticles, any particles, and written times: there are no particles here.",
        ]
        self.left += [
            f"the function object {name}: fields need no averaging, and loads are written."
            for name in self.controls.get("functions", {})
        ]
        self.left += ["the libs of controlDict."] * ("libs" in self.controls)

    def _densities(self, entries: Entries) -> dict[str, float]:
        if unknown := set(entries) - set(self.species):
            raise ValueError(f"numberDensities names {unknown.pop()}, which is not in typeIdList.")
        return {name: float(entries.get(name, 0)) for name in self.species}

    def _fractions(self, densities: dict[str, float]) -> dict[str, float]:
        total = sum(densities.values())
        return {name: density / total for name, density in densities.items()} if total else {}

    def _molecule(self, name: str, model: str) -> Entries:
        def given(key: str) -> str:
            return str(_need(self.properties, "moleculeProperties", name, key))

        gas = {"model": "VHS"} | {key: given(key) for key in ("mass", "diameter", "omega")}
        collides = model.endswith("HardSphere")
        gas["Tref"] = _need(self.properties, model + "Coeffs", "Tref") if collides else "273"
        if not collides:
            gas["diameter"] = repr(1e-3 * float(gas["diameter"]))
            self.left.append(f"the absence of collisions: {name} has a thousandth of its diameter.")
        if float(freedom := given("internalDegreesOfFreedom")) > 0:
            if model.startswith("Larsen"):
                gas["internalDegreesOfFreedom"] = freedom
                gas["relaxationCollisionNumber"] = _need(
                    self.properties, model + "Coeffs", "relaxationCollisionNumber"
                )
            else:
                self.left.append(f"the internal energy of {name}, which no collision exchanges.")
        return gas

    def gas(self, patches: Entries) -> Entries:
        """The entries of dgfsProperties."""
        model = _model(self.properties, "BinaryCollisionModel", _COLLISIONS)
        fractions = self._fractions(self.densities) or self._fractions(self.stream)
        species = {name: self._molecule(name, model) for name in self.species}
        entries: Entries = {"gas": species[self.species[0]]}
        if len(species) > 1:
            entries = {
                "species": {
                    name: gas | {"moleFraction": f"{fractions[name]:.12g}"}
                    for name, gas in species.items()
                }
            }

        wall = {"model": _WALLS[_model(self.properties, "WallInteractionModel", _WALLS)]}
        if wall["model"] == "Maxwell":
            wall["accommodation"] = _need(
                self.properties, "MixedDiffuseSpecularCoeffs", "diffuseFraction"
            )
        walls = {name: wall for name, patch in patches.items() if patch["type"] == "wall"}
        return entries | ({"walls": walls} if walls else {})

    def _conditions(self, name: str, patch: Entries, start: Entries) -> dict[str, Entries]:
        """For each field."""
        kind = patch["type"]
        if kind not in ("wall", "patch"):
            return {field: {"type": kind} for field in start}
        conditions = {field: {"type": "zeroGradient"} for field in start}
        if kind == "patch" and not sum(self.stream.values()):
            return conditions | {"p": _fixed("uniform 0")}

        for field, given in self.given.items():
            entry = _entry(given, name, patch)
            value = (
                "uniform (0 0 0)"
                if entry.get("type") == "noSlip"
                else entry.get("value", given["internalField"])
            )
            conditions[field] = _fixed(value)
            if entry.get("type") not in ("fixedValue", "noSlip", "calculated", "zeroGradient"):
                if kind == "wall" and entry:
                    conditions[field] = entry
                else:
                    self.left.append(f"the type of boundary{field} on {name}: its value is fixed.")
        temperature = conditions["T"].get("value", "uniform 1")
        if min(openfoam.numbers(temperature), default=1) <= 0:
            if kind == "patch" or self.properties["WallInteractionModel"] != "SpecularReflection":
                raise ValueError(f"boundaryT is not above zero on the patch {name}.")
            conditions["T"] = _fixed(start["T"])
        if kind == "patch":
            conditions["p"] = _fixed(
                openfoam.scaled(temperature, BOLTZMANN * sum(self.stream.values()))
            )
            for species, fraction in self._fractions(self.stream).items():
                conditions[f"X_{species}"] = _fixed(f"uniform {fraction:.12g}")
        return conditions

    def fields(self, patches: Entries) -> dict[str, Entries]:
        temperature = float(_need(self.initial, "temperature"))
        start = {
            "p": f"uniform {BOLTZMANN * temperature * sum(self.densities.values()):.12g}",
            "T": f"uniform {temperature:.12g}",
            "U": f"uniform {_need(self.initial, 'velocity')}",
        }
        inside, outside = self._fractions(self.densities), self._fractions(self.stream)
        if inside and outside and inside != outside:
            start |= {f"X_{name}": f"uniform {value:.12g}" for name, value in inside.items()}
        conditions = {name: self._conditions(name, patch, start) for name, patch in patches.items()}
        return {
            field: {
                "dimensions": _DIMENSIONS.get(field, "[0 0 0 0 0 0 0]"),
                "internalField": value,
                "boundaryField": {name: each[field] for name, each in conditions.items()},
            }
            for field, value in start.items()
        }
