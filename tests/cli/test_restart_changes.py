"""Restarts that change the degree, the levels or the tracers."""
import pytest
from conftest import BLAST

QUIET = ["--output.every=off", "--checkpoint.every=999", "--engine=fused", "--workers=1"]


def resume(tacet, *words, to="later", **options):
    return tacet.run("--restart=o/checkpoint.h5", *words, to=to, **options)


def test_a_higher_degree_starts_from_the_same_polynomials(tacet):
    first = tacet.run("wave2d", *QUIET, "--mesh.cells=5x5", "--degree=4", "--time.end=0.02")
    same = resume(tacet, "--degree=6")
    assert same["errors"]["density"]["l2"] == pytest.approx(first["errors"]["density"]["l2"],
                                                            rel=1e-3)
    lower = resume(tacet, "--degree=2", "--time.end=0.05")
    fresh = tacet.run("wave2d", *QUIET, "--mesh.cells=5x5", "--degree=2", "--time.end=0.05",
                      to="fresh")
    assert lower["errors"]["density"]["l2"] == pytest.approx(fresh["errors"]["density"]["l2"],
                                                             rel=0.3)


@pytest.mark.parametrize("case", [
    [*BLAST, "--time.local=on"], [*BLAST, "--scheme.method=muscl-hancock"],
    ["sedov-axis", "--mesh.cells=4x4", "--define.width=0.2", "--time.steps=12"]])
def test_any_change_keeps_the_totals_and_gives_one_checksum(tacet, case):
    first = tacet.run(*case, *QUIET, "--boundary.all=wall")
    more = f"--time.steps={first['steps'] + 4}"
    for change in [["--degree=1", "--refine.levels=0"], ["--degree=4", "--refine.levels=2"]]:
        alone = resume(tacet, more, *change, "--equation.tracers=dye", "--initial.dye=x > 0.2")
        for name in ["density", "energy", "dye"]:
            assert alone["totals"]["final"][name] == pytest.approx(
                alone["totals"]["initial"][name], rel=1e-12)
    shared = resume(tacet, more, *change, "--equation.tracers=dye", "--initial.dye=x > 0.2",
                    "--engine=starpu", ranks=2)
    assert shared["checksum"] == alone["checksum"]


def test_a_fixed_mesh_becomes_that_of_a_fresh_run(tacet):
    case = ["vortex-refined", *QUIET, "--mesh.cells=6x6", "--time.steps=2"]
    tacet.run(*case, "--refine.levels=2")
    for change in [["--refine.levels=1"], ["--refine.levels=2", "--refine.region=y < 1"]]:
        fresh = tacet.run(*case, *change, to="fresh")
        alone, shared = (resume(tacet, *change, ranks=ranks) for ranks in (1, 3))
        assert alone["cells_per_level"] == fresh["cells_per_level"]
        assert alone["checksum"] == shared["checksum"]


def test_a_new_tracer_leaves_the_gas_and_the_other_tracers_alone(tacet):
    case = ["sod", *QUIET, "--mesh.cells=20x1", "--time.rule=fixed", "--time.step=1e-3",
            "--equation.tracers=old", "--initial.old=x", "--output.line=0 0 1 0 40"]
    tacet.run(*case, "--time.steps=40", to="whole")
    tacet.run(*case, "--time.steps=20")
    summary = resume(tacet, "--time.steps=40", "--equation.tracers=old new",
                     "--initial.new=x > 25 * t", to="o")
    for before, after in zip(tacet.rows("whole/line.csv"), tacet.rows("o/line.csv"), strict=True):
        assert all(float(after[name]) == pytest.approx(float(before[name]), abs=1e-12)
                   for name in before)
        assert -1e-12 <= float(after["new"]) <= 1 + 1e-12
    assert float(tacet.rows("o/line.csv")[10]["new"]) < 1e-9 < summary["totals"]["final"]["new"]
    assert "new" in tacet.rows("o/integrals.csv")[-1] and "other columns" in summary["warnings"][0]
    assert len(tacet.rows("o/earlier-rows/integrals.csv")) == 21


def test_an_atmosphere_and_what_rates_have_added_last_through_it(tacet):
    resting = ["atmosphere", *QUIET, "--mesh.cells=6x4", "--initial.pressure=resting",
               "--exact.velocity_y=0"]
    tacet.run(*resting, "--time.steps=3")
    later = resume(tacet, "--time.steps=20", "--degree=4", "--refine.levels=1",
                   "--refine.region=x < 0")
    assert later["errors"]["velocity_y"]["linf"] < 1e-12
    cooling = ["cooling-shock", *QUIET, "--mesh.cells=10"]
    whole = tacet.run(*cooling, "--time.steps=30", to="whole")
    tacet.run(*cooling, "--time.steps=14")
    later = resume(tacet, "--time.steps=30", ranks=2)
    assert later["checksum"] == whole["checksum"]
    assert later["added_energy"] == pytest.approx(whole["added_energy"], rel=1e-12)


def test_absorbing_layers_take_another_degree(tacet):
    case = ["lamb", *QUIET, "--mesh.cells=12x6", "--boundary.x_lower=absorbing", "--degree=3"]
    first = tacet.run(*case, "--time.steps=30")
    before, after = first["totals"]["final"], resume(tacet, "--degree=4")["totals"]["final"]
    for kind in ["momentum", "strain"]:
        alike = {name: total for name, total in before.items() if name.startswith(kind)}
        size = max(map(abs, alike.values()))
        assert {name: after[name] for name in alike} == pytest.approx(alike, abs=1e-12 * size)
