"""Runs OpenFOAM's programs, and reads and writes its dictionaries."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Entries = dict[str, Any]  # each is a text, or more entries

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/|[{}();]|[^\s{}();"]+', re.S)


def environment(case: Path) -> dict[str, str]:
    return os.environ | {"PWD": str(case.resolve())}


def reason(log: str) -> str:
    """Why a program has failed."""
    message = re.split(r"FOAM FATAL (?:IO )?ERROR:", log)[-1]
    return " ".join(re.split(r"From function|FOAM exiting", message)[0][-900:].split())


def check_path(path: Path) -> None:
    if re.search(r"""[\s'"]""", str(path.resolve())):
        raise ValueError(
            "The path of a case may not hold spaces or quotes, as OpenFOAM cannot take them. "
            f"Rename or move {path.resolve()}"
        )


def attempt(case: Path, *command: str) -> tuple[str, str]:
    """A program's output, and why it has failed if it has."""
    done = subprocess.run(
        command, cwd=case, env=environment(case), capture_output=True, text=True, errors="replace"
    )
    return done.stdout, reason(done.stderr or done.stdout or "?") if done.returncode else ""


def run(case: Path, *command: str) -> str:
    log, failure = attempt(case, *command)
    if failure:
        raise ValueError(f"{command[0]} has failed in {case}: {failure}")
    return log


def exists(path: Path) -> bool:
    return path.is_file() or path.with_name(path.name + ".gz").is_file()


def _entries(tokens: Iterator[str]) -> Entries:
    entries: Entries = {}
    for key in tokens:
        if key == "}":
            break
        if key == ";":
            continue
        parts: list[str] = []
        depth = 0
        for token in tokens:
            if token == "{" and not parts:
                entries[key] = _entries(tokens)
                break
            if token == ";" and depth == 0:
                entries[key] = " ".join(parts)
                break
            depth += (token in "({") - (token in ")}")
            parts.append(token)
    return entries


def parse(text: str) -> Entries:
    return _entries(t for t in _TOKEN.findall(text) if not t.startswith(("//", "/*")))


def listed(value: str) -> list[Entries]:
    """The dictionaries in a list, which may all have the same name."""
    tokens = iter(_TOKEN.findall(value))
    return [_entries(tokens) for token in tokens if token == "{"]


def words(value: str) -> list[str]:
    """Those of a list."""
    return re.findall(r"[^\s()]+", value.split("(")[-1])


def _plain(raw: bytes) -> bytes:
    """OpenFOAM does not read past a byte-order mark, or past a comment that CR alone ends."""
    raw = raw.removeprefix(b"\xef\xbb\xbf")
    return raw if b"binary" in raw[:2000] else re.sub(rb"\r(?!\n)", b"\n", raw)


def expanded(case: Path, name: str) -> str:
    """A file as OpenFOAM understands it, with its macros and includes."""
    path = case.resolve() / name
    if not exists(path):
        raise ValueError(f"{case / name} is missing.")

    # An include is relative to the file's folder.
    with tempfile.TemporaryDirectory() as folder:
        raw = path.read_bytes() if path.is_file() else b""
        if (clean := _plain(raw)) != raw:
            for other in case.resolve().iterdir():
                if other != path.parent:
                    (Path(folder) / other.name).symlink_to(other)
            (Path(folder) / name).parent.mkdir()
            for other in path.parent.iterdir():
                if other != path:
                    (Path(folder) / name).with_name(other.name).symlink_to(other)
            path = Path(folder) / name
            path.write_bytes(clean)
        return run(case, "foamDictionary", "-precision", "15", "-expand", str(path))


def read(case: Path, name: str) -> Entries:
    entries = parse(expanded(case, name))
    entries.pop("FoamFile", None)
    return entries


def _lines(entries: Entries, indent: str) -> Iterator[str]:
    for key, value in entries.items():
        if isinstance(value, dict):
            yield from (indent + key, indent + "{", *_lines(value, indent + "    "), indent + "}")
        else:
            yield f"{indent}{key:15} {value};"


def write(path: Path, entries: Entries, kind: str = "dictionary") -> None:
    header = {"version": "2.0", "format": "ascii", "class": kind, "object": path.name}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_name(path.name + ".gz").unlink(missing_ok=True)
    path.write_text("\n".join(_lines({"FoamFile": header} | entries, "")) + "\n")


def start_folder(case: Path) -> str:
    for name in ("0", "0.orig"):
        if (case / name).is_dir():
            return name
    raise ValueError(f"{case} has neither 0 nor 0.orig.")


def numbers(value: str) -> list[float]:
    """Those of a field's value, uniform or not."""
    listed = re.split(r"[({]", value, maxsplit=1)[-1] if value.startswith("nonuniform") else value
    return [float(word) for word in re.findall(r"[-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?", listed)]


def scaled(value: str, factor: float) -> str:
    """A scalar field's value, or a constant, times a factor."""
    if value.startswith("nonuniform"):
        values = numbers(value)
        if "{" in value:
            return f"uniform {factor * values[0]!r}"
        return (
            f"nonuniform List<scalar> {len(values)} ({' '.join(repr(factor * v) for v in values)})"
        )
    *kind, number = value.split()
    if kind not in ([], ["uniform"], ["constant"]):
        raise ValueError(f"The value '{value[:40]}' is no plain constant, and cannot be scaled.")
    return " ".join([*kind, repr(factor * float(number))])


def patches(case: Path) -> Entries:
    text = (case / "constant/polyMesh/boundary").read_text(errors="replace")
    listing = re.split(r"\n\s*\d+\s*\(", text, maxsplit=1)[1].rsplit(")", 1)[0]
    return {name.strip('"'): patch for name, patch in parse(listing).items()}


def write_patches(case: Path, entries: Entries) -> None:
    path = case / "constant/polyMesh/boundary"
    write(path, {}, "polyBoundaryMesh")
    lines = ["", str(len(entries)), "(", *_lines(entries, "    "), ")", ""]
    path.write_text(path.read_text() + "\n".join(lines))
