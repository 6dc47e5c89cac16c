"""The copy of a case that one run of a sweep works in."""

import gzip
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .openfoam import Entries

_CONTROLS = "startFrom latestTime; writeFormat ascii; writeCompression off; writePrecision 12;"


def append(path: Path, entries: str) -> None:
    """They replace those that the file has."""
    if (packed := path.with_name(path.name + ".gz")).exists() and not path.exists():
        path.write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    with path.open("a") as file:
        file.write(f"\n{entries}\n")


def given_values(field: Entries, keys: tuple[str, ...]) -> list[tuple[Entries, str]]:
    """Where a field has its cells' values, and those under these keys of its patches."""
    patches = [patch for patch in field["boundaryField"].values() if isinstance(patch, dict)]
    return [(field, "internalField")] + [(p, key) for p in patches for key in keys if key in p]


@contextmanager
def copy_of(case: Path, start: str, run: Path) -> Iterator[Path]:
    """The copy gets its name only once the caller has finished changing it."""
    partial = run.with_name(run.name + ".partial")
    shutil.rmtree(partial, ignore_errors=True)
    for source, target in (("constant",) * 2, ("system",) * 2, (start, "0")):
        shutil.copytree(case / source, partial / target)
    for path in case.iterdir():
        if path.is_file() and path.stat().st_size < 1e5 and not path.name.startswith("log"):
            shutil.copy(path, partial)  # it may be included
    append(partial / "system/controlDict", _CONTROLS)
    yield partial
    partial.rename(run)
