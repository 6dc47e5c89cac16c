"""Guesses the checkpoint at a new pressure from those at lower ones."""

import math
from contextlib import nullcontext
from pathlib import Path

import h5py
import numpy as np

_LINEAR = ("f", "moments/values", "iteration/state")  # in the density
_DENSITIES = [0, 4]  # in the survey
_ROWS = 1000  # at a time, as f may be as large as the memory
_LARGEST_CHANGE = 0.3  # of any cell's pressure or temperature, by extrapolation


def _datasets(file: h5py.File) -> list[str]:
    names: list[str] = []
    file.visit(names.append)
    return [name for name in names if isinstance(file[name], h5py.Dataset)]


def _is_linear(name: str) -> bool:
    return any(f"/{name}".endswith(f"/{ending}") for ending in _LINEAR)


def _alike(one: h5py.File, other: h5py.File) -> bool:
    """Whether their numbers have the same meaning: the solver's choices change with pressure."""
    return _datasets(one) == _datasets(other) and all(
        one[name].shape == other[name].shape
        and (
            _is_linear(name)
            or name in ("cells/fields", "survey")
            or np.allclose(one[name], other[name], rtol=1e-9, atol=0)
        )
        for name in _datasets(one)
    )


def _reach(last: h5py.File, before: h5py.File, factors: tuple[float, float]) -> float:
    """How many times the change from before to last is to be added. It is linear in log p."""
    if not _alike(last, before):
        return 0
    now = last["cells/fields"][:, :2] * [factors[0], 1]
    then = before["cells/fields"][:, :2] * [factors[1], 1]
    dense = now[:, 0] > 1e-3 * now[:, 0].max()
    change = float(np.abs(then[dense] / now[dense] - 1).max(initial=1e-9))
    reach = math.log(factors[0]) / math.log(factors[1] / factors[0])
    return min(reach, 1.5, _LARGEST_CHANGE / change)


def carry_on(path: Path, factor: float, earlier: tuple[Path, float] | None) -> None:
    """Takes a checkpoint to so many times its pressure. One before it comes with its own factor."""
    other, other_factor = earlier or (None, 0)
    with h5py.File(path, "r+") as file, h5py.File(other) if other else nullcontext() as before:
        reach = _reach(file, before, (factor, other_factor)) if other else 0
        for name in filter(_is_linear, _datasets(file)):
            values = file[name]
            count = _ROWS if values.ndim > 1 else _ROWS**2
            for first in range(0, len(values), count):
                rows = slice(first, first + count)
                trend = reach * other_factor * before[name][rows] if reach else 0
                values[rows] = (1 + reach) * factor * values[rows] - trend
        file["cells/fields"][:, 0] *= factor
        file["survey"][_DENSITIES] *= factor

        # The tolerance is relative to it, and so stays that of a run from rest.
        file.attrs["firstResidual"] *= factor
