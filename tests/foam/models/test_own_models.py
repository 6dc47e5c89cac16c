"""Models in a user's own library."""

import os

from foamcase import refused, tutorial


def test_they_are_built_run_and_listed(tmp_path, case, monkeypatch):
    monkeypatch.setenv("FOAM_USER_LIBBIN", str(tmp_path))
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{tmp_path}:{os.environ['LD_LIBRARY_PATH']}")
    own = tutorial("ownModels", tmp_path / "own")
    assert own.run("./Allrun").log.count("The result agrees") == 2

    case.write("constant/dgfsProperties", "gas { model Sutherland; }")
    refused(case, "unknown value Sutherland", "libs")
    case.control(libs='("libownModels.so")')
    for properties, *words in (
        ("gas { model BGK; }", "Sutherland", "VHS"),
        ("gas argon; walls { yhi { model rough; } }", "partlyThermal", "diffuse"),
        ("gas { model Sutherland; mass 6e-26; diameter 3e-10; }", "'S' is missing"),
        ("gas argon; walls { yhi { model partlyThermal; accomodation 1; } }", "mean accommodation"),
        ("gas argon; walls { yhi { model diffuse; accommodation 0.5; } }", "of model diffuse"),
    ):
        case.write("constant/dgfsProperties", properties)
        refused(case, *words)
