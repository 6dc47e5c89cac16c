"""A case of dsmcFoam+, whose boundaries are in system/boundariesDict."""

import re
from pathlib import Path

from dgfscompare.foam import BOLTZMANN

from . import openfoam
from .dsmc import FREE, DsmcCase, Side, Start, choice, fixed, need, number, shares, uniform
from .openfoam import Entries

# The model of each here, and its entries with their names there.
_MIXED = ("Maxwell", {"accommodation": "diffuseFraction"})
_LORD = (
    "CercignaniLampis",
    {
        "normalAccommodation": "normalAccommodationCoefficient",
        "tangentialAccommodation": "tangentialAccommodationCoefficient",
        "internalAccommodation": "rotationalEnergyAccommodationCoefficient",
    },
)
_WALLS: dict[str, tuple[str, dict[str, str]]] = {
    "dsmcDiffuseWallPatch": ("diffuse", {}),
    "dsmcAdiabaticWallPatch": ("diffuse", {}),
    "dsmcAbsorbingDiffuseWallPatch": ("diffuse", {}),
    "dsmcSpecularWallPatch": ("specular", {}),
    "dsmcDiffuseSpecularWallPatch": _MIXED,
    "dsmcMixedDiffuseSpecularWallPatch": _MIXED,
    "dsmcCLLWallPatch": _LORD,
}
_OPENINGS = (
    "dsmcFreeStreamInflowPatch",
    "dsmcWangPressureInlet",
    "dsmcLiouFangPressureInlet",
    "dsmcMassFlowRateInlet",
    "dsmcLiouFangPressureOutletSpecifiedMolarFraction",
    "dsmcLiouFangPressureOutletCalculatedMolarFraction",
    "dsmcIsothermalPressureOutletSpecifiedMolarFraction",
    "dsmcNewPressureOutletCalculatedMolarFraction",
)
_DELETION = "dsmcDeletionPatch"
_CONSTRAINTS = ("empty", "wedge", "symmetry", "symmetryPlane", "cyclic")


class _Boundary:
    """One of boundariesDict. It knows which of its entries have been read."""

    def __init__(self, entries: Entries, kind: str, known: tuple[str, ...]) -> None:
        self.patch = str(need(entries, f"{kind}BoundaryProperties", "patchName")).strip('"')
        self.model = choice(entries, "boundaryModel", known)
        self.entries: Entries = entries.get(self.model + "Properties", {})
        self.unread = set(self.entries) - {"typeIds"}

    def take(self, *keys: str) -> str:
        """The first of these that is there."""
        if not (key := next((key for key in keys if key in self.entries), None)):
            raise ValueError(f"{self.model} on the patch {self.patch} lacks the entry {keys[0]}.")
        self.unread.discard(key)
        return key

    def number(self, *keys: str) -> float:
        return number(self.entries, self.take(*keys))

    def velocity(self) -> Entries:
        if not re.fullmatch(
            r"\( [^ ,]+ [^ ,]+ [^ ,]+ \)", value := self.entries[self.take("velocity")]
        ):
            raise ValueError(f"The velocity on {self.patch} is '{value}', and not three numbers.")
        return fixed(f"uniform {value}")


class PlusCase(DsmcCase):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        lists = openfoam.read(path, "system/boundariesDict")
        if openfoam.listed(lists.get("dsmcCyclicBoundaries", "")):
            raise ValueError("The membranes of dsmcCyclicBoundaries cannot be converted.")
        self.surfaces, self.openings = (
            [_Boundary(each, kind, known) for each in openfoam.listed(lists.get(key, ""))]
            for key, kind, known in (
                ("dsmcPatchBoundaries", "patch", (*_WALLS, _DELETION)),
                ("dsmcGeneralBoundaries", "general", _OPENINGS),
            )
        )
        self.fills = openfoam.listed(need(self.initial, "configurations"))
        if not self.fills:
            raise ValueError("dsmcInitialiseDict has no configuration.")
        if len(self.fills) > 1 or self.fills[0].get("type") != "dsmcMeshFill":
            self.left.append("the zones of dsmcInitialiseDict: its first gas fills the whole mesh.")
        for name, what in (("chemReactDict", "reactions"), ("controllersDict", "controllers")):
            if openfoam.exists(path / "system" / name) and any(
                isinstance(value, str) and openfoam.listed(value)
                for value in openfoam.read(path, f"system/{name}").values()
            ):
                self.left.append(f"the {what} of {name}, without which the flow is another one.")

    def start(self) -> Start:
        fill = self.fills[0]
        temperature = number(fill, "translationalTemperature")
        return Start(
            self.amounts(fill, "numberDensities"), temperature or 300, need(fill, "velocity")
        )

    def constants(self, name: str) -> tuple[float, float, float]:
        molecule = {"rotationalDegreesOfFreedom": "0"} | need(
            self.properties, "moleculeProperties", name
        )
        if any(
            float(molecule.get(key, 0)) > 0
            for key in ("nVibrationalModes", "vibrationalModes", "vibrationalDegreesOfFreedom")
        ):
            self.left.append(f"the vibration of {name}.")
        if float(molecule.get("charge", 0)):
            self.left.append(f"the charge of {name}.")
        given = {"Tref": "273", "rotationalRelaxationCollisionNumber": "5"}
        given |= self.properties.get(self.model + "Coeffs", {})
        return (
            number(given, "Tref"),
            number(molecule, "rotationalDegreesOfFreedom"),
            number(given, "rotationalRelaxationCollisionNumber"),
        )

    def _temperature(self, wall: _Boundary, bounds: list[float]) -> Entries:
        if wall.model == "dsmcAdiabaticWallPatch":
            return FREE
        top = wall.number("groundLevelTemperature", "temperature")
        if "formationLevelTemperature" not in wall.entries:
            return fixed(uniform(top))

        # It is linear between the two ends of the mesh.
        bottom = wall.number("formationLevelTemperature")
        axis = (
            "xyz".index(wall.entries[wall.take("depthAxis")]) if "depthAxis" in wall.entries else 1
        )
        return {
            "type": "fixedProfile",
            "profile": f"table (({bounds[axis]!r} {bottom!r}) ({bounds[axis + 3]!r} {top!r}))",
            "direction": f"({' '.join('1' if d == axis else '0' for d in range(3))})",
            "origin": "0",
            "value": uniform(top),
        }

    def _wall(self, wall: _Boundary, bounds: list[float]) -> Side:
        model, keys = _WALLS[wall.model]
        entries: Entries = {"model": model}
        entries |= {ours: repr(wall.number(theirs)) for ours, theirs in keys.items()}
        if model == "specular":
            still = {"T": fixed(uniform(self.start().temperature)), "U": fixed("uniform (0 0 0)")}
            return Side("wall", still, entries)
        if "Absorbing" in wall.model:
            sticking = self.amounts(wall.entries, wall.take("absorptionProbabilities"))
            if len(self.species) == 1:
                entries["sticking"] = repr(sum(sticking.values()))
            else:
                entries |= {name: {"sticking": repr(share)} for name, share in sticking.items()}
        return Side("wall", {"T": self._temperature(wall, bounds), "U": wall.velocity()}, entries)

    def _opening(self, parts: list[_Boundary]) -> Side:
        first = parts[0]
        if all(part.model == "dsmcFreeStreamInflowPatch" for part in parts):
            return self._stream(parts)
        if len(parts) > 1:
            raise ValueError(f"The patch {first.patch} has several inlets or outlets. Keep one.")

        side = Side("patch")
        if "Calculated" not in first.model:
            side.fractions = shares(self.amounts(first.entries, first.take("moleFractions")))
        if "Outlet" not in first.model or "Isothermal" in first.model:
            side.conditions["T"] = fixed(
                uniform(first.number("inletTemperature", "outletTemperature"))
            )
        if first.model == "dsmcMassFlowRateInlet":
            side.conditions["U"] = {
                "type": "flowRateInletVelocity",
                "massFlowRate": repr(first.number("massFlowRate")),
                "rhoInlet": "1",
                "value": "uniform (0 0 0)",
            }
        else:
            side.conditions["p"] = fixed(uniform(first.number("inletPressure", "outletPressure")))
        return side

    def _stream(self, parts: list[_Boundary]) -> Side:
        densities = dict.fromkeys(self.species, 0.0)
        states = [(part.number("translationalTemperature"), part.velocity()) for part in parts]
        if any(state != states[0] for state in states):
            raise ValueError(f"The streams on {parts[0].patch} differ in temperature or velocity.")
        temperature, velocity = states[0]
        for part in parts:
            entering = openfoam.words(need(part.entries, "typeIds"))
            for name, density in self.amounts(part.entries, part.take("numberDensities")).items():
                densities[name] += density * (name in entering)
            part.unread -= {
                key
                for key in part.unread
                if key.endswith("Temperature") and number(part.entries, key) in (0, temperature)
            }
        pressure = BOLTZMANN * temperature * sum(densities.values())
        conditions = {
            "p": fixed(uniform(pressure)),
            "T": fixed(uniform(temperature)),
            "U": velocity,
        }
        return Side("patch", conditions, fractions=shares(densities))

    def _side(self, name: str, patch: Entries, bounds: list[float]) -> Side:
        surfaces = [each for each in self.surfaces if each.patch == name]
        openings = [each for each in self.openings if each.patch == name]
        if patch["type"] in _CONSTRAINTS or patch["nFaces"] == "0":
            return Side(patch["type"] if patch["type"] in _CONSTRAINTS else "symmetry")
        if len(surfaces) > 1 or not surfaces + openings:
            raise ValueError(f"boundariesDict must give the patch {name} one model.")
        if surfaces and surfaces[0].model != _DELETION:
            if openings:
                raise ValueError(f"The wall {name} also feeds gas, which cannot be converted.")
            return self._wall(surfaces[0], bounds)
        for deletion in surfaces:
            deletion.unread.discard("allSpecies")
        return self._opening(openings) if openings else Side("patch", {"p": fixed("uniform 0")})

    def sides(self, patches: Entries, bounds: list[float]) -> dict[str, Side]:
        for each in self.surfaces + self.openings:
            if each.patch not in patches and each.patch != "defaultFaces":
                raise ValueError(
                    f"boundariesDict names the patch {each.patch}, which the mesh lacks."
                )
        sides = {name: self._side(name, patch, bounds) for name, patch in patches.items()}
        for each in self.surfaces + self.openings:
            if each.unread and each.patch in sides and sides[each.patch].kind in ("wall", "patch"):
                self.left.append(f"{', '.join(sorted(each.unread))} of the patch {each.patch}.")

        # The two mirrors with the most faces are the sides of its wedge.
        if self.properties.get("coordinateSystem") == "dsmcAxisymmetric" or self.properties.get(
            "axisymmetricSimulation"
        ) in ("true", "yes", "on"):
            largest = sorted(patches, key=lambda name: -int(patches[name]["nFaces"]))[:2]
            if len({patches[name]["nFaces"] for name in largest}) == 1 and all(
                "symmetry" in sides[name].kind or sides[name].wall.get("model") == "specular"
                for name in largest
            ):
                sides |= {name: Side("wedge") for name in largest}
        return sides
