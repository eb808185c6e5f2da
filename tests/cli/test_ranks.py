"""Under mpirun: the same bits, one copy of everything, and no hang."""
import collections
import random
import re

import numpy as np
import pytest
from conftest import BLAST, ENGINES, and_if_thorough

# Off centre, so that the weight moves between the ranks.
BLAST_2D = [*BLAST, "--mesh.lower=-0.5 -0.6", "--run.imbalance=0.01"]
BLAST_3D = ["sedov3d", "--mesh.cells=4x3x3", "--degree=1", "--define.width=0.2", "--time.steps=12",
            "--refine.every=2", "--run.imbalance=0.01"]
QUAKE = ["layer", "--mesh.cells=6x5", "--degree=2", "--time.steps=10",
         "--source.quake.position=0 -2000"]


def checksums_of_all_engines(tacet, case, ranks):
    tacet("compare", *case, "--repeat=1", "--trace.steps=0 0", "-o", "c", ranks=ranks)
    runs = tacet.json("c/compare.json")["runs"]
    assert [(run["engine"], run["ranks"]) for run in runs] == [(e, ranks) for e in ENGINES]
    return {run["checksum"] for run in runs}


@pytest.mark.parametrize("case, ranks", and_if_thorough(
    [(BLAST_2D, 2), (BLAST_2D, 5), (BLAST_3D, 3)],
    [(BLAST_2D, 3), (BLAST_2D, 6), (BLAST_3D, 2), (BLAST_3D, 5), (BLAST_3D, 6)]))
def test_all_engines_give_the_bits_of_one_rank(tacet, case, ranks):
    alone = tacet.run(*case, "--output.every=off")
    spread = tacet.run(*case, "--output.every=off", "--engine=fused", ranks=ranks)
    assert min(spread[key] for key in ["migrations", "mesh_changes", "troubled_cells_max"]) > 0
    assert spread["cells_per_level"] == alone["cells_per_level"]
    assert spread["bytes_sent"] > 0 == alone["bytes_sent"]
    assert checksums_of_all_engines(tacet, case, ranks) == {alone["checksum"]}


@pytest.mark.parametrize("name, ranks, case", [
    ("more ranks than cells", 5, ["sod", "--mesh.cells=3x1", "--time.steps=8"]),
    ("no boundary on the middle rank", 9,
     ["wave2d", "--mesh.cells=3x3", "--boundary.all=exact", "--time.steps=4"]),
    ("a source between ranks", 2, QUAKE),
    ("finite volumes", 3, [*BLAST_2D, "--scheme.method=muscl-hancock", "--time.steps=6"]),
    ("two workers a rank", 2, [*BLAST_2D, "--workers=2", "--run.cells_per_task=3"]),
    ("stiff cooling in 1D", 2, ["cooling-shock", "--mesh.cells=10", "--time.steps=10"]),
    ("a viscous disc in a potential", 2,
     ["keplerian-ring", "--mesh.cells=6x2", "--time.steps=4", "--refine.levels=1",
      "--refine.region=x < 0.8", "--time.local=on"]),
])
def test_awkward_partitions(tacet, name, ranks, case):
    assert checksums_of_all_engines(tacet, case, ranks) == {tacet.run(*case)["checksum"]}, name


def test_redone_steps_give_the_same_bits_on_ranks_and_across_a_restart(tacet):
    # Without time.end nothing is scanned, so the burst comes as a surprise.
    case = [*BLAST_2D, "--time.end=", "--source.s.position=0.25 0.2", "--source.s.strength=0 0 0 1",
            "--source.s.time_function=t < 0.005 ? 0 : 1e5", "--boundary.x_upper=inflow",
            "--inflow.density=1e-3", "--inflow.pressure=0.2", "--output.every=off"]
    alone = tacet.run(*case)
    assert alone["steps_redone"] > 0
    assert checksums_of_all_engines(tacet, case, 3) == {alone["checksum"]}
    tacet.run(*case, "--time.steps=5", "--checkpoint.every=5")
    resumed = tacet.run(*case, "--restart=o/checkpoint.h5", ranks=2)
    for key in ["checksum", "steps_redone", "cell_updates"]:
        assert resumed[key] == alone[key]


def test_a_rank_may_be_emptied_in_mid_run_and_filled_again(tacet):
    case = ["wave2d", "--mesh.cells=2x1", "--degree=1", "--refine.levels=2", "--refine.every=1",
            "--refine.region=t < 0.003 || t > 0.03", "--time.end=0.06"]
    alone = tacet.run(*case)
    cells = [int(row["cells"]) for row in tacet.rows("o/integrals.csv")]
    assert (cells[0], min(cells), cells[-1]) == (162, 2, 162)
    assert checksums_of_all_engines(tacet, case, 4) == {alone["checksum"]}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_limited_step_sends_a_hull_once_and_nearly_nothing_far_from_shocks(tacet, engine):
    def message_sizes(jump):
        summary = tacet.run("sod", "--mesh.cells=18x1", f"--initial.density=x < {jump} ? 1 : 0.2",
                            "--initial.pressure=1", "--initial.velocity_x=0.1", "--time.steps=10",
                            "--time.safety=0.8", "--run.cells_per_task=9", "--trace",
                            "--output.every=off", "--engine", engine, ranks=2)
        assert summary["troubled_cells_max"] > 0 == summary["reruns"]
        lines = (tacet.folder / "o/trace/paje.trace").read_text().splitlines()
        return collections.Counter(int(line.split()[4]) for line in lines if line.startswith("23 "))
    hull, no_verdict = (2 * 4 * 4 + 2 * 4) * 8, 64  # Q and F at four points, and the bounds
    assert message_sizes(0.2) == {hull: 20, no_verdict: 20}
    near = message_sizes(0.49)
    assert near[hull] == 20 and near.total() == 40 and near[no_verdict] < 20


def test_there_is_one_copy_of_each_result_and_message(tacet):
    case = ["run", *QUAKE, "--output.line=-6000 -10 6000 -4000 50", "--time.steps=250"]
    alone = tacet(*case, "-o", "a")
    spread = tacet(*case, "-o", "b", ranks=3)
    assert len(spread.stdout.splitlines()) == len(alone.stdout.splitlines())
    assert [spread.stderr.count(f"rank {rank} on ") for rank in range(3)] == [1, 1, 1]
    for name in ["line.csv", "receivers/near.csv", "receivers/far.csv", "solution.png"]:
        assert (tacet.folder / "a" / name).read_bytes() == (tacet.folder / "b" / name).read_bytes()


def test_ranks_with_unlike_workers_agree_on_whether_a_mesh_fits(tacet):
    for megabytes in np.arange(32, 36, 0.5):
        case = ["check", "wave2d", "--mesh.cells=40x40", f"--run.memory={megabytes}"]
        with tacet.started(*case, "--workers=1", ":", "-n", 1, tacet.program, *case, "--workers=4",
                           ranks=2) as process:
            process.communicate(timeout=30)
        assert process.returncode in [0, 2]


def test_workers_that_share_a_core_or_pass_starpus_limit_get_a_warning(tacet):
    quick = ["run", "sod", "--time.steps=1", "--output.every=off"]
    assert "share a core" in tacet(*quick, "--workers=300", "--engine=fused").stderr
    assert "StarPU was built for at most" in tacet(*quick, "--workers=2000").stderr
    assert "warning" not in tacet(*quick, "--workers=1").stderr


@pytest.mark.parametrize("engine", ["starpu", "fused"])
@pytest.mark.parametrize("words, status, message", [
    (["absent.ini"], 2, "is no file"),
    (["wave2d", "--exact.pressure=x > 0.9 && y > 0.9 ? -1 : 1"], 2, "must be positive"),
    (["sod", "--scheme.limiter=off", "--initial.pressure=x < 0.95 ? 1 : 1e4"], 1, "unphysical"),
    (["sod", "--boundary.x_upper=t < 0.001 ? wall : 3"], 2, "a kind of boundary"),
    (["sod", "--boundary.x_upper=abs(t - 5e-6) < 1e-9 ? 3 : wall", "--time.rule=fixed",
      "--time.step=1e-5", "--run.cells_per_task=99"], 2, "a kind of boundary"),  # in the first task
    (["sod", "-o", "blocked"], 1, "cannot write blocked/solution_0001_rank2.vtu"),
])
def test_a_failure_on_one_rank_ends_all_with_one_message(tacet, engine, words, status, message):
    (tacet.folder / "blocked" / "solution_0001_rank2.vtu").mkdir(parents=True)
    done = tacet("run", *words, "--engine", engine, "--time.steps=20", ranks=3, status=status,
                 seconds=60)
    assert done.stderr.count(message) == 1, done.stderr


@pytest.mark.parametrize("seed", and_if_thorough(range(8), range(8, 16)))
def test_any_way_of_running_gives_the_same_bits_and_conserves(tacet, seed):
    draw = random.Random(seed)
    axes = "xyz"[:draw.choice([2, 2, 3])]
    degree = draw.randint(0, 5 if len(axes) == 2 else 2)
    case = ["wave2d", "--exact.density=", "--initial.velocity_x=0.3", "--time.steps=10",
            "--mesh.cells=" + "x".join(str(draw.randint(1, 5)) for _ in axes), f"--degree={degree}",
            "--initial.density=x + y + z < 0.8 ? 1 : 0.3", "--initial.pressure=1 + (x < 0.4)",
            "--scheme.limiter=on", f"--refine.levels={draw.randint(0, 4 - len(axes))}",
            draw.choice(["--refine.variable=density", "--refine.region=x + y < 0.5"]),
            "--refine.every=2", "--output.every=off"]
    for axis in axes:
        kind = draw.choice(["periodic", "wall"])
        case += [f"--boundary.{axis}_lower={kind}", f"--boundary.{axis}_upper={kind}"]
    schedulers = [line.split()[0]
                  for line in tacet("list").stdout.split("Schedulers\n")[1].splitlines()]
    plain = tacet.run(*case, "--engine=sweeps", "--workers=1")
    drawn = tacet.run(*case, "--engine", draw.choice(ENGINES), "--workers", draw.randint(1, 2),
                      "--scheduler", draw.choice(schedulers),
                      "--run.cells_per_task", draw.choice([2, 5, 17, "auto"]),
                      ranks=draw.randint(1, 4))
    assert drawn["checksum"] == plain["checksum"]
    before, after = ([totals["density"], totals["energy"]] for totals in drawn["totals"].values())
    np.testing.assert_allclose(after, before, rtol=1e-12)


def test_no_rank_talks_to_many_and_many_pieces_get_a_folder(tacet):
    def most_partners(ranks):
        words = tacet.command(["run", "wave2d", f"--mesh.cells={3 * ranks}x3", "--time.steps=2",
                               "--boundary.all=wall", "--engine=fused", "--checkpoint.every=1",
                               "--exact.velocity_x=0", "--exact.velocity_y=0",
                               "--trace", "-o", ranks], ranks)
        tacet.launch(*words, env={"OMPI_MCA_pml_monitoring_enable": "1",
                                  "OMPI_MCA_pml_monitoring_enable_output": "3",
                                  "OMPI_MCA_pml_monitoring_filename": f"{tacet.folder}/{ranks}"})
        twenty_or_more = r"^E\t.* bytes\t(?:[1-9]\d\d+|[2-9]\d) msgs"
        return max(len(re.findall(twenty_or_more, path.read_text(), re.M))
                   for path in tacet.folder.glob(f"{ranks}.*.prof"))
    assert 2 <= most_partners(20) <= 3 + 2  # the tree, and the neighbours in the mesh
    index = (tacet.folder / "20/solution_0001.pvtu").read_text()
    pieces = re.findall('Source="(solution_0001/.*?)"', index)
    assert len(pieces) == 20 and all((tacet.folder / "20" / piece).exists() for piece in pieces)
