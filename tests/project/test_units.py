"""The GoogleTest suites, and the CUDA source on the host under AddressSanitizer."""

import os
import re
import shutil
import subprocess

import pytest

from foamcase import ROOT, SMALL, tutorial


def suites():
    listing = subprocess.run(["dgfsTests", "--gtest_list_tests"], capture_output=True, text=True)
    names = re.findall(r"^(\S+)\.$", listing.stdout, re.M)
    backends = set(re.findall(r"^  \w+/(\w+)", listing.stdout, re.M))
    assert names
    assert "cuda" in backends
    return [f"{name}.*" for name in names if "/" not in name] + [f"*/{b}" for b in sorted(backends)]


def host_device():
    compiler = subprocess.check_output(
        [os.environ.get("GXX", "g++"), "-print-file-name=libasan.so"], text=True
    )
    library = ROOT / "platforms" / os.environ["WM_OPTIONS"] / "tests/libdgfsHostDevice.so"
    return {
        "DGFS_TEST_DEVICE_LIBRARY": str(library),
        "LD_PRELOAD": f"{compiler.strip()} libstdc++.so.6 {library}",
        "ASAN_OPTIONS": "detect_leaks=0",
    }


@pytest.mark.parametrize("pattern", suites())
def test_suite(pattern):
    on_host = pattern in ("HostDevice.*", "*/cudaSourceOnHost")
    done = subprocess.run(
        ["dgfsTests", f"--gtest_filter={pattern}"],
        env=os.environ | (host_device() if on_host else {}),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    if "[  SKIPPED ]" in done.stdout:
        pytest.skip(done.stdout.split("Skipped\n")[1].splitlines()[0])
    assert re.search(r"PASSED  \] [1-9]", done.stdout)


def test_the_cuda_source_solves_a_tutorial_on_the_host(tmp_path):
    case = tutorial("thermalCavity", tmp_path / "host").run("blockMesh")
    on_cpu = case.copy(tmp_path / "cpu")
    for each, backend in ((case, "cuda"), (on_cpu, "cpu")):
        each.write(
            "system/dgfsSolution",
            f"collision {{ operator spectral; backend {backend}; }} accuracy coarse;",
        )
    assert "Collisions: hostTest" in case.run(environment=host_device()).log
    assert case.cells("T") == pytest.approx(on_cpu.solve().cells("T"), abs=1e-4)
    assert case.cells("U") == pytest.approx(on_cpu.cells("U"), abs=1e-5)


@pytest.mark.parametrize("fault", ["1.001", "nan"])
def test_a_gpu_with_wrong_results_is_not_used(case, fault):
    faulty = host_device() | {"DGFS_TEST_DEVICE_FAULT": fault}
    log = case.run("dgfsFoam", "-dry-run", environment=faulty).log
    assert re.search(r"Collisions: cpu .* gives wrong results.* [\d.]+ ms .* [\d.]+ ms", log)
    case.write("system/dgfsSolution", SMALL + "collision { backend cuda; }")
    assert "backend cuda gives wrong results" in case.run(status=1, environment=faulty).log


def test_the_solver_has_no_link_to_cuda():
    linked = subprocess.check_output(["ldd", shutil.which("dgfsFoam")], text=True)
    assert "libdgfs.so" in linked
    assert "libcu" not in linked.replace("libcurl", "")


def test_the_cuda_library_is_built_and_loads():
    if not shutil.which("nvcc") or "DGFS_NVCCFLAGS" in os.environ or "NVCC" in os.environ:
        pytest.skip("there is no CUDA Toolkit, or its default build was overridden")

    # A stand-in for the driver gets the loader as far as CUDA's own complaint.
    stub = os.environ["FOAM_USER_LIBBIN"] + "/libdgfsNumerics.so"
    script = (
        'd=$(mktemp -d); ln -s "$1" "$d/libcuda.so.1"; LD_LIBRARY_PATH=$d dgfsBench -backend cuda'
    )
    done = subprocess.run(
        ["sh", "-c", f'{script}; rm -r "$d"', "sh", stub], capture_output=True, text=True
    )
    assert "the NVIDIA driver is older" in done.stderr


def test_bench_on_a_gpu():
    done = subprocess.run(["dgfsBench", "-backend", "cuda"], capture_output=True, text=True)
    if "backend cuda cannot run" in done.stderr:
        pytest.skip(done.stderr.strip())
    assert "error 4.364e-06" in done.stdout
