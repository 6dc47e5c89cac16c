"""Files and names as people really type and save them."""

import pytest

from foamcase import MASS, SMALL, cavity, refused


@pytest.mark.parametrize(
    ("name", "text", "typed", "line"),
    [
        ("p", "uniform 6.3215", "uniform 6,9", 3),
        ("p", "uniform 6.3215", "uniform 6 Pa", 3),
        ("p", "uniform 6.3215", "uniform 1 000", 3),
        ("p", "uniform 6.3215", "uniform 2*3", 3),
        ("p", "uniform 6.3215", "uniform 6 (7)", 3),
        ("p", "uniform 6.3215", "uniform 6;9", 3),
        ("T", "value uniform 273.0", "value uniform 293,9", 7),
        ("T", "value uniform 273.0", "value uniform 293;9", 7),
        ("T", "value uniform 273.0", "value uniform 20 + 273", 7),
        ("T", "fixedValue; value uniform 273.0", "uniformFixedValue; uniformValue 293,9", 7),
        ("U", r"uniform \(50.0 0.0 0.0\)", "uniform (50 0 0) m/s", 10),
        ("U", r"uniform \(50.0 0.0 0.0\)", "uniform (50,5 0 0)", 10),
    ],
)
def test_a_stray_token_is_refused_with_file_and_line(case, name, text, typed, line):
    case.edit(f"0/{name}", text, typed)
    refused(case, f"0/{name}", f"line {line}")


def test_a_decimal_comma_that_decomposepar_has_dropped_is_refused(case):
    case.edit("0/p", "uniform 6.3215", "uniform 6,9")
    assert "decimal point" in case.decompose(2).run(ranks=2, status=1).log


def test_lines_may_end_with_cr_alone(case, solved_cavity):
    for folder in ("0", "constant", "system"):
        for path in (case.path / folder).glob("*"):
            if path.is_file():
                path.write_bytes(b"// saved so\r" + path.read_bytes().replace(b"\n", b"\r"))
    assert case.solve().cells("U") == pytest.approx(solved_cavity.cells("U"), abs=1e-9)


def test_names_count_in_any_letter_case(case):
    case.write("constant/dgfsProperties", "gas Nitrogen; walls { yhi { model Diffuse; } }")
    assert "Gas: nitrogen" in case.run("dgfsFoam", "-dry-run").log
    mixture = f"HELIUM {{ moleFraction 0.5; }} B {{ model vhs; mass {MASS}; diameter 4e-10; "
    case.write(
        "constant/dgfsProperties",
        f"species {{ {mixture} omega 0.8; Tref 273; moleFraction 0.5; }} }}",
    )
    assert "B: VHS" in case.run("dgfsFoam", "-dry-run").log


def test_too_many_species_are_refused(case):
    species = " ".join(f"S{i} {{ gas argon; moleFraction 0.001; }}" for i in range(1000))
    case.write("constant/dgfsProperties", f"species {{ {species} }}")
    refused(case, "has 1000", "limit is")


@pytest.mark.parametrize("folder", ["my case", "it's"])
@pytest.mark.parametrize("command", ["dgfsFoam", "dgfsSweep 5", "dgfsPlot", "dsmcToDgfs"])
def test_a_path_that_openfoam_cannot_take_is_named(case, folder, command):
    moved = case.copy(case.path.with_name(folder))
    assert "spaces or quotes" in moved.run(*command.split(), status=1).log
    assert "spaces or quotes" in case.run(*command.split(), "-case", moved.path, status=1).log


@pytest.mark.parametrize("name", ["top lid", '"top lid"', "1st", '"in/out"'])
def test_a_patch_name_that_openfoam_cannot_take_is_named(case, name):
    case.edit("constant/polyMesh/boundary", "yhi", name)
    refused(case, f"patch name {name}", "line")


def test_options_of_petsc_for_other_programs_have_no_effect(tmp_path):
    case = cavity(tmp_path, solution=SMALL + "acceleration on;")
    (tmp_path / ".petscrc").write_text("-info\n-options_file missing\n")
    case.run(environment={"HOME": str(tmp_path), "PETSC_OPTIONS": "-log_view"})
    assert "solution converged" in case.log
    assert "petsc" not in case.log.lower().replace(str(tmp_path).lower(), "")
