"""What the molecules and boundaries of any DSMC case mean in dgfsFoam's terms."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dgfscompare.foam import BOLTZMANN

from . import openfoam
from .openfoam import Entries

FREE = {"type": "zeroGradient"}

_DIMENSIONS = {"p": "[1 -1 -2 0 0 0 0]", "T": "[0 0 0 1 0 0 0]", "U": "[0 1 -1 0 0 0 0]"}
_COLLISIONS = (
    "VariableHardSphere",
    "VariableSoftSphere",
    "LarsenBorgnakkeVariableHardSphere",
    "LarsenBorgnakkeVariableSoftSphere",
    "none",
    "NoBinaryCollision",
)
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def need(entries: Entries, *keys: str) -> Any:
    for key in keys:
        if not isinstance(entries, dict) or key not in entries:
            raise ValueError(f"The dsmcFoam case lacks the entry {'/'.join(keys)}.")
        entries = entries[key]
    return entries


def number(entries: Entries, *keys: str) -> float:
    if not re.fullmatch(_NUMBER, text := str(need(entries, *keys))):
        raise ValueError(f"The entry {'/'.join(keys)} is '{text}', and must be one number.")
    return float(text)


def choice(entries: Entries, key: str, known: Iterable[str]) -> str:
    if (name := need(entries, key)) not in known:
        raise ValueError(f"{key} {name} cannot be converted. These can: {', '.join(known)}.")
    return str(name)


def fixed(value: str) -> Entries:
    return {"type": "fixedValue", "value": value}


def uniform(value: float) -> str:
    return f"uniform {value:.12g}"


def shares(amounts: dict[str, float]) -> dict[str, float]:
    total = sum(amounts.values())
    return {name: amount / total for name, amount in amounts.items()} if total else {}


@dataclass
class Side:
    """A patch of the new case. A field that is not given follows the gas."""

    kind: str  # its type in the mesh
    conditions: dict[str, Entries] = field(default_factory=dict)
    wall: Entries = field(default_factory=dict)
    fractions: dict[str, float] = field(default_factory=dict)  # of what enters


@dataclass
class Start:
    densities: dict[str, float]
    temperature: float
    velocity: str


class DsmcCase(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.properties = openfoam.read(path, "constant/dsmcProperties")
        self.initial = openfoam.read(path, "system/dsmcInitialiseDict")
        self.species = openfoam.words(need(self.properties, "typeIdList"))
        self.model = choice(self.properties, "BinaryCollisionModel", _COLLISIONS)
        functions = (controls := openfoam.read(path, "system/controlDict")).get("functions", {})
        self.left = [
            "deltaT and endTime: the new case is steady. For a history, set timeScheme.",
            "nEquivalentParticles, any particles, and written times: there are no particles here.",
        ]
        self.left += [
            f"the function object {name}: fields need no averaging, and loads are written."
            for name in (
                functions if isinstance(functions, dict) else ["list"] * ("{" in functions)
            )
        ]
        self.left += ["the libs of controlDict."] * ("libs" in controls)

    @abstractmethod
    def start(self) -> Start:
        """The gas that fills the domain."""

    @abstractmethod
    def sides(self, patches: Entries, bounds: list[float]) -> dict[str, Side]:
        """For each patch. The bounds are the lowest and then the highest corner of the mesh."""

    @abstractmethod
    def constants(self, name: str) -> tuple[float, float, float]:
        """A species' Tref, internal degrees of freedom and collision number."""

    def amounts(self, entries: Entries, key: str) -> dict[str, float]:
        if unknown := set(need(entries, key)) - set(self.species):
            raise ValueError(f"{key} names {unknown.pop()}, which is not in typeIdList.")
        return {name: number(entries, key, name) for name in entries[key]}

    def _molecule(self, name: str) -> Entries:
        soft = self.model.endswith("SoftSphere")
        gas = {
            key: number(self.properties, "moleculeProperties", name, key)
            for key in ("mass", "diameter", "omega", *["alpha"] * soft)
        }
        gas["Tref"], freedom, collisions = self.constants(name)
        if not self.model.endswith("Sphere"):
            gas["diameter"] *= 1e-3
            self.left.append(f"the absence of collisions: {name} has a thousandth of its diameter.")
        if freedom > 0 and self.model.startswith("Larsen"):
            gas |= {"internalDegreesOfFreedom": freedom, "relaxationCollisionNumber": collisions}
        elif freedom > 0:
            self.left.append(f"the internal energy of {name}, which no collision exchanges.")
        return {"model": "VSS" if soft else "VHS"} | {k: f"{v:.12g}" for k, v in gas.items()}

    def files(self, sides: dict[str, Side]) -> tuple[Entries, dict[str, Entries]]:
        """The entries of dgfsProperties, and those of each field."""
        start = self.start()
        mixtures = [shares(start.densities), *(side.fractions for side in sides.values())]
        if not (mixtures := [mixture for mixture in mixtures if mixture]):
            raise ValueError("The dsmcFoam case has no gas: all numberDensities are zero.")
        present = [name for name in self.species if any(m.get(name) for m in mixtures)]
        if absent := [name for name in self.species if name not in present]:
            self.left.append(f"the species {' '.join(absent)}, of which there is none.")

        inside = {name: mixtures[0].get(name, 0) for name in present}
        species = {name: self._molecule(name) for name in present}
        gas: Entries = {"gas": species[present[0]]}
        if len(present) > 1:
            for name, fraction in inside.items():
                species[name]["moleFraction"] = f"{fraction:.12g}"
            gas = {"species": species}
        walls = {
            name: {k: v for k, v in side.wall.items() if k not in absent}
            for name, side in sides.items()
            if side.wall
        }

        values = {
            "p": uniform(BOLTZMANN * start.temperature * sum(start.densities.values())),
            "T": uniform(start.temperature),
            "U": f"uniform {start.velocity}",
        }
        if len(present) > 1 and any(side.kind == "patch" for side in sides.values()):
            values |= {f"X_{name}": uniform(fraction) for name, fraction in inside.items()}

        def condition(side: Side, name: str) -> Entries:
            if side.kind not in ("wall", "patch"):
                return {"type": side.kind}
            if name.startswith("X_") and side.fractions:
                return fixed(uniform(side.fractions.get(name[2:], 0)))
            return side.conditions.get(name, FREE)

        return gas | ({"walls": walls} if walls else {}), {
            name: {
                "dimensions": _DIMENSIONS.get(name, "[0 0 0 0 0 0 0]"),
                "internalField": value,
                "boundaryField": {patch: condition(side, name) for patch, side in sides.items()},
            }
            for name, value in values.items()
        }
