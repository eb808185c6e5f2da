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
    assert "cannot remove or reorder tracers" in refusal.stderr
    resumed = tacet.run(*BLAST, "--restart=o/checkpoint.h5", ranks=2)
    assert resumed["checksum"] == whole["checksum"]
    rows = np.genfromtxt(tacet.folder / "o/integrals.csv", delimiter=",", names=True)
    assert rows["divergence_error"][-1] == resumed["divergence_error"] > 0
    assert resumed["divergence_error"] == pytest.approx(whole["divergence_error"])
    assert set(rows.dtype.names[4:-1]) == set(resumed["totals"]["final"])
    assert "cleaning" not in rows.dtype.names


def test_a_restart_cannot_change_the_field_that_a_wall_holds(tacet):
    tacet.run(*BLAST, "--time.steps=0", "--checkpoint.every=100")
    refusal = tacet("run", *BLAST, "--define.beta=0.1", "--restart=o/checkpoint.h5", status=2)
    assert "define.beta: this changes the initial field" in refusal.stderr


@pytest.mark.parametrize("section", ["initial", "inflow"])
def test_a_pressure_of_zero_never_passes_by_round_off(tacet, section):
    for field in np.random.default_rng(1).random(4):
        state = [f"--{of}.{key}" for of in ("initial", "inflow") for key in [
            "density=0.3", "velocity_x=0.7", "magnetic_x=0.1", f"magnetic_y={field}", "pressure=1"]]
        refusal = tacet("run", "brio-wu", "--boundary.x_lower=inflow", *state,
                        f"--{section}.pressure=0", status=2)
        assert "must be positive" in refusal.stderr
