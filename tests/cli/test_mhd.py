"""Magnetohydrodynamics with a tracer, on ranks and across restarts."""
import re

import numpy as np
import pytest
from conftest import ENGINES, ROOT

BLAST = ["magnetic-blast", "--mesh.cells=6x5", "--degree=2", "--refine.levels=1",
         "--refine.variable=density", "--refine.every=2", "--boundary.y_lower=wall",
         "--equation.gravity=0 -100", "--output.every=off", "--time.steps=12"]


@pytest.mark.parametrize("ranks, local", [(1, "off"), (3, "off"), (2, "on")])
def test_all_engines_and_ranks_give_the_same_bits(tacet, ranks, local):
    case = [*BLAST, f"--time.local={local}"]
    alone = tacet.run(*case)
    assert alone["mesh_changes"] > 0 and alone["troubled_cells_max"] > 0
    tacet("compare", *case, "--repeat=1", "--trace.steps=0 0", "-o", "c", ranks=ranks)
    runs = tacet.json("c/compare.json")["runs"]
    assert {run["engine"]: run["checksum"] for run in runs} == dict.fromkeys(
        ENGINES, alone["checksum"])


@pytest.mark.parametrize("steps", [0, 5])
def test_a_restart_gives_the_same_bits_and_keeps_its_tracers(tacet, steps):
    whole = tacet.run(*BLAST)
    tacet.run(*BLAST, f"--time.steps={steps}", "--checkpoint.every=100")
    text = (ROOT / "apps/cases/magnetic-blast.ini").read_text()
    (tacet.folder / "plain.ini").write_text(re.sub(".*ejecta.*", "", text))
    refusal = tacet("run", "plain.ini", *BLAST[1:], "--restart=o/checkpoint.h5", status=2)
    assert "cannot add or remove tracers" in refusal.stderr
    resumed = tacet.run(*BLAST, "--restart=o/checkpoint.h5", ranks=2)
    assert resumed["checksum"] == whole["checksum"]
    rows = np.genfromtxt(tacet.folder / "o/integrals.csv", delimiter=",", names=True)
    assert rows["divergence_error"][-1] == resumed["divergence_error"] > 0
    assert resumed["divergence_error"] == pytest.approx(whole["divergence_error"])
    assert set(rows.dtype.names[4:-1]) == set(resumed["totals"]["final"])
    assert "cleaning" not in rows.dtype.names
