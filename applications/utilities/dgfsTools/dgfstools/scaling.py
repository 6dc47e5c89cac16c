"""Makes copies of a case at other pressures, which may start from the answers at lower ones."""

import copy
import shutil
from pathlib import Path

from dgfscompare.foam import Case

from . import checkpoints, openfoam
from .copies import append, copy_of, given_values
from .openfoam import Entries

_PRESSURES = (
    "value",
    "uniformValue",
    "p0",
    "inletValue",
    "outletValue",
    "freestreamValue",
    "refValue",
)


class ScaledCase:
    """Its pressure is the highest that it gives, and all others keep their ratios to that."""

    def __init__(self, path: Path) -> None:
        self.path, self.start = path, openfoam.start_folder(path)
        self._read: dict[str, Entries] = {}
        self._pressures = ["p"] + ["boundaryP"] * openfoam.exists(path / self.start / "boundaryP")
        self.pressure = max(
            max(openfoam.numbers(entries[key]), default=0)
            for name in self._pressures
            for entries, key in given_values(self._field(name), _PRESSURES)
        )
        if self.pressure <= 0:
            raise ValueError("The case has no pressure above zero, so there is nothing to scale.")

    def _field(self, name: str, factor: float = 1) -> Entries:
        if name not in self._read:
            self._read[name] = openfoam.read(self.path, f"{self.start}/{name}")
        field = copy.deepcopy(self._read[name])
        for entries, key in given_values(field, _PRESSURES) if name in self._pressures else []:
            entries[key] = openfoam.scaled(entries[key], factor)
        return field

    def _start_from(self, run: Path, pressure: float, earlier: list[tuple[Path, float]]) -> None:
        """The solver takes a checkpoint only with the fields that were written beside it."""
        times = [(path / Case(path).latest(), pressure / own) for path, own in earlier[-2:]]
        last, factor = times[-1]
        for path in sorted((run / "0").iterdir()):
            name = path.name.removesuffix(".gz")
            if name.startswith("boundary") or not (last / name).is_file():
                continue
            cells = openfoam.parse((last / name).read_text())
            field, values = self._field(name, pressure / self.pressure), cells["internalField"]
            field["internalField"] = openfoam.scaled(values, factor) if name == "p" else values
            openfoam.write(run / "0" / name, field, cells["FoamFile"]["class"])

        files = [(folder / "distribution.h5", scale) for folder, scale in times]
        if files[-1][0].exists():
            before = files[-2] if len(files) > 1 and files[-2][0].exists() else None
            checkpoints.carry_on(Path(shutil.copy(files[-1][0], run / "0")), factor, before)

    def copy_at(
        self, run: Path, pressure: float, earlier: list[tuple[Path, float]], additions: str
    ) -> None:
        """The earlier runs come with their own pressures. The additions go to dgfsSolution."""
        with copy_of(self.path, self.start, run) as partial:
            for name in self._pressures:
                field = self._field(name, pressure / self.pressure)
                openfoam.write(partial / "0" / name, field, "volScalarField")
            if earlier:
                self._start_from(partial, pressure, earlier)
            if additions:
                append(partial / "system/dgfsSolution", additions)
