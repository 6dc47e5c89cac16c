"""The commands of the manual's two walks, run just as it prints them."""

import re
import shlex

import numpy as np
import pytest

from dgfscompare.foam import BOLTZMANN, read_csv
from foamcase import ROOT, FoamCase


def follow(page, path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    (path / "etc").mkdir()
    (path / "etc/bashrc").write_text(f"source {shlex.quote(str(ROOT))}/etc/bashrc")

    # A window would wait for its user, so ParaView's launcher only prepares the case.
    quiet = 'paraFoam() { command paraFoam "$@" -touch; }\n'
    return FoamCase.at(path).run("bash", "-ec", quiet + "".join(blocks)).log


def test_the_first_case(tmp_path):
    log = follow("first-case.md", tmp_path)
    assert "converged" in log
    assert re.search(r"lid Fx = -\S+ \+- ", log)
    assert (tmp_path / "myCavity/flow.png").exists()


def test_the_walk_to_a_conductance(tmp_path):
    follow("conductance.md", tmp_path)
    table = read_csv(tmp_path / "pipe/sweep/sweep.csv")

    # Clausing's factor for a length of four radii, and air at 293 K.
    mean_speed = np.sqrt(8 * BOLTZMANN * 293 / (np.pi * 28.96 * 1.66054e-27))
    polygon = 12 * np.sin(np.pi / 12) * 0.005**2
    exact = 0.3566 * polygon * mean_speed / 4
    assert table["conductance"][0] == pytest.approx(exact, rel=0.02)
    printed = re.findall(r"conductance (\S+) l/s", (ROOT / "docs/conductance.md").read_text())
    assert 1e3 * table["conductance"] == pytest.approx(np.array(printed, dtype=float), rel=0.01)

    # The bend passes less than its narrow end alone would, and all that enters leaves.
    bend = FoamCase.at(tmp_path / "bend")
    inflow, outflow = (bend.loads(patch)["massFlow"][-1] for patch in ("inlet", "outlet"))
    assert -inflow == pytest.approx(outflow, rel=1e-4)
    through_hole = np.pi * 0.008**2 * 2 / (np.pi * mean_speed)
    assert 0.15 < outflow / through_hole < 0.39
    assert (bend.path / "flow.png").exists()
