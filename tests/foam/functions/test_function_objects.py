"""Stock function objects that were written for continuum solvers."""

import re

import numpy as np
import pytest

from foamcase import SMALL, FoamCase, H, cavity_sides, refused

FORCES = 'type forces; libs ("libforces.so"); patches (yhi xlo); CofR (0 0 0);'
COEFFICIENTS = (
    FORCES.replace("type forces", "type forceCoeffs")
    + " liftDir (0 1 0); dragDir (1 0 0); pitchAxis (0 0 1); magUInf 50; rhoInf 1e-4;"
)


def last_row(case, pattern):
    lines = sorted(case.path.glob(f"postProcessing/{pattern}"))[-1].read_text().splitlines()
    return re.sub("[()]", " ", lines[-1]).split(), [x for x in lines if x[0] == "#"][-1].split()[1:]


def load(case, *columns):
    return [sum(case.loads(patch)[name][-1] for patch in ("yhi", "xlo")) for name in columns]


@pytest.mark.parametrize("ranks", [1, 2])
def test_forces_equal_the_patch_loads(case, ranks):
    case.control(
        functions=f"""{{ plain {{ {FORCES} rho rho; }}
        gauge {{ {FORCES} rho rhoInf; rhoInf 2; pRef 6; }}
        dsmc {{ {FORCES} directForceDensity true; fD fDMean; }} }}"""
    )
    if ranks > 1:
        case.decompose(ranks)
    case.solve(ranks)
    force, moment = load(case, "Fx", "Fy"), load(case, "Mx", "My", "Mz")

    def check():
        def values(pattern):
            return np.array(last_row(case, pattern)[0][1:4], dtype=float)

        for name in ("plain", "dsmc"):
            assert values(f"{name}/*/force*.dat")[:2] == pytest.approx(force, rel=1e-8, abs=0)
            assert values(f"{name}/*/moment*.dat") == pytest.approx(moment, rel=1e-8, abs=0)
        gauge = np.add(force, 6 * H**2 * np.array([1, -1]))
        assert values("gauge/*/force*.dat")[:2] == pytest.approx(gauge, rel=1e-7, abs=0)

    check()
    case.run("rm", "-r", "postProcessing")
    case.run("dgfsFoam", "-postProcess", "-latestTime", ranks=ranks)
    check()


def test_the_coefficients_of_a_microscopic_part(tmp_path):
    size = 1e-7
    entries = f"{{ c {{ {COEFFICIENTS} lRef {size}; Aref {size**2}; }} }}"
    case = FoamCase(tmp_path, solution=SMALL, functions=entries)
    case.box((2, 2, 1), cavity_sides(), 6e4, size=(size, size, size)).solve()
    values, names = last_row(case, "c/0/coefficient.dat")
    found = dict(zip(names, map(float, values), strict=True))
    unit = 0.5 * 1e-4 * 50**2 * size**2
    drag, lift, pitch = np.divide(load(case, "Fx", "Fy", "Mz"), [unit, unit, unit * size])
    assert [found["Cd"], found["Cl"], abs(found["CmPitch"])] == pytest.approx(
        [drag, lift, abs(pitch)], rel=1e-8
    )


def test_those_that_need_a_model_are_skipped(case, solved_cavity):
    dsmc = 'dsmc { type dsmcFields; libs ("liblagrangianFunctionObjects.so"); }'
    included = "".join(f"#includeFunc {f}\n" for f in ("wallHeatFlux", "wallShearStress", "MachNo"))
    case.control(functions=f"{{\n{included}{dsmc} }}")
    assert case.solve().log.split("Time = ")[0].count("is skipped") == 4
    case.run("dgfsFoam", "-postProcess", "-func", "wallShearStress", "-latestTime")
    for field in ("wallHeatFlux", "wallShearStress"):
        assert np.array_equal(case.patch(field, "yhi"), solved_cavity.patch(field, "yhi"))


@pytest.mark.parametrize("fields", ["f", "p U T"])
def test_solver_info_has_the_residual(case, fields):
    entries = f'type solverInfo; libs ("libutilityFunctionObjects.so"); fields ({fields});'
    case.control(functions=f"{{ info {{ {entries} }} }}")
    logged = float(re.findall(r"Initial residual = (\S+),", case.solve().log)[-1])
    values, names = last_row(case, "info/0/*.dat")
    found = [float(x) for x, name in zip(values, names, strict=True) if name.endswith("_initial")]
    assert found == pytest.approx([logged] * (1 if fields == "f" else 4))


@pytest.mark.parametrize(
    "entries",
    [
        'type PecletNo; libs ("libfieldFunctionObjects.so"); writeControl writeTime;',
        'type heatTransferCoeff; libs ("libfieldFunctionObjects.so"); field T; patches (yhi);'
        " htcModel fixedReferenceTemperature; TRef 273; executeControl writeTime;",
        'type probes; libs ("libsampling.so"); fields (T);',
    ],
)
def test_one_that_would_end_the_run_is_refused(case, entries):
    case.control(functions=f"{{ late {{ {entries} }} }}")
    refused(case, "controlDict", "'late'", "enabled false")


def test_the_trial_leaves_no_trace(case):
    case.control(functions="{\n#includeFunc vorticity\n#includeFunc writeCellCentres\n}")
    before = sorted(case.path.rglob("*"))
    assert "ready to run" in case.run("dgfsFoam", "-dry-run").log
    assert sorted(case.path.rglob("*")) == before
    assert np.abs(case.solve().cells("vorticity")).max() > 1e3


def test_one_that_ends_the_run_gets_its_write(case):
    case.control(
        functions="""{ stop { type runTimeControl; libs ("libutilityFunctionObjects.so");
        conditions { long { type maxDuration; duration 2.5; } } } }"""
    )
    assert 3 <= float(case.run().latest()) <= 5
    assert np.abs(case.cells("U")).max() > 5


def test_a_line_is_sampled_on_ranks(case):
    line = "type uniform; axis x; start (1e-5 4e-4 4e-4); end (99e-5 4e-4 4e-4); nPoints 9;"
    case.control(
        functions='{ line { type sets; libs ("libsampling.so"); fields (T); setFormat raw; '
        f"interpolationScheme cell; sets (across {{ {line} }}); }} }}",
        endTime=2,
        writeInterval=2,
    )
    case.decompose(2).run(ranks=2)
    sampled = np.loadtxt(next(case.path.glob("postProcessing/line/2/across*")))
    assert len(sampled) >= 9
    assert sampled[:, 1] == pytest.approx(273, abs=3)
