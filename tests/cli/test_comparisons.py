"""The turns of a comparison, and what it leaves to take away."""
import json
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import BLAST_IN_CLASSES, ROOT, wait_for

sys.path.insert(0, str(ROOT / "python"))
from tacet import read_comparison, read_table, read_trace  # noqa: E402

QUICK = ["vortex", "--time.steps=2", "-o", "o"]


def test_all_schedulers_and_turns_of_an_engine_get_the_same_graph(tacet):
    text = tacet("compare", "wave2d", "--mesh.cells=60x60", "--time.steps=2", "--workers=2", "-o",
                 "o", "--engines=starpu", "--schedulers=lws,eager,dmda,prio", "--repeat=1",
                 "--vary=priority.predict=1,2,3").stdout
    runs = tacet.json("o/compare.json")["runs"]
    assert len({(run["cells_per_task"], run["trace"]["tasks"]) for run in runs}) == 1
    assert "cells per task" in text and text.count(f" {runs[0]['cells_per_task']} ") >= 12


def test_ratios_come_from_shuffled_paired_turns_also_over_varied_values(tacet):
    tacet("compare", *QUICK, "--engines=fused,sweeps,fused", "--vary=scheme.degree=1,2",
          "--repeat=6")
    runs = tacet.json("o/compare.json")["runs"]
    times = np.log([run["repeats"] for run in runs])
    for run, key, own, other in [(runs[2], "ratio", 2, 0), (runs[4], "ratio", 4, 3),
                                 (runs[5], "ratio_to_first", 5, 2)]:
        logs = times[own] - times[other]
        reach = 2.570582 * logs.std(ddof=1) / np.sqrt(6)
        assert np.log([run[key], *run[f"{key}_interval"]]) == pytest.approx(
            logs.mean() + np.array([0, -reach, reach]), abs=1e-5)
    orders = np.array([run["places"] for run in runs]).T
    assert (np.sort(orders) == np.arange(1, 7)).all() and len(set(map(tuple, orders))) > 1

    table = read_comparison(tacet.folder / "o")
    assert [list(ends) for ends in zip(table["ratio_low"], table["ratio_high"])] == [
        run["ratio_interval"] for run in runs]
    turns = read_comparison(tacet.folder / "o/compare.json", each_turn=True)
    last = (turns["scheme.degree"] == 2) & (turns["engine"] == "sweeps")
    assert list(turns["seconds_per_step"][last]) == runs[4]["repeats"]
    figure = ElementTree.parse(tacet.folder / "o/compare.svg").getroot()
    assert len(figure.findall(".//{http://www.w3.org/2000/svg}circle")) == 6 + 6
    assert "fused (2)" in figure.itertext()


def test_auto_ends_by_its_precision_or_its_time(tacet):
    def ending(*words, **options):
        tacet("compare", *QUICK, "--engines=fused,sweeps", "--repeat=auto", *words, **options)
        return [tacet.json("o/compare.json")[key] for key in ["ended_by", "turns"]]
    assert ending("--precision=100", ranks=2) == ["precision", 8]
    assert ending("--seconds=0") == ["time", 2]
    assert "one or the other" in tacet("compare", *QUICK, "--repeat=3", "--seconds=9",
                                       status=2).stderr


def test_a_killed_comparison_leaves_its_turns(tacet):
    file = tacet.folder / "o/compare.json"
    with tacet.started("compare", *QUICK, "--engines=fused,starpu", "--repeat=10000"):
        wait_for(lambda: file.exists() and json.loads(file.read_text())["turns"] >= 2)
    report = tacet.json("o/compare.json")
    assert report["ended_by"] is None and len(report["runs"][1]["ratio_interval"]) == 2
    assert len(read_comparison(file, each_turn=True)["turn"]) == 2 * report["turns"]


def test_memory_does_not_depend_on_who_ran_before(tacet):
    case = ["wave3d", "--mesh.cells=5x5x5", "--time.steps=1", "--workers=2", "--scheduler=eager"]
    tacet("compare", *case, "--engines=starpu,fused", "--repeat=1", "-o", "o",
          "--vary=mesh.cells=15x15x15,5x5x5", "--vary=run.imbalance=1,2,3")
    small = [run["peak_rss_bytes"] for run in tacet.json("o/compare.json")["runs"][7::2]]
    alone = tacet.run(*case, "--engine=fused", "--output.every=off")["peak_rss_bytes"]
    assert small == pytest.approx([alone] * 3, abs=8e6)


def test_metg_follows_from_the_curve_of_each_contender(tacet):
    tacet("metg", *QUICK, "--mesh.cells=9x9", "--engines=starpu,fused", "--workers=2", "--repeat=1")
    curves = read_table(tacet.folder / "o/metg.csv")
    assert curves["efficiency"].max() == 1
    for run in tacet.json("o/metg.json")["runs"]:
        own = curves["engine"] == run["engine"]
        assert list(curves["cells_per_task"][own]) == [1, 2, 4, 8, 16, 32, 64]
        efficient = np.flatnonzero(curves["efficiency"][own] >= 0.5)
        assert (run["metg_seconds"] is None) == (len(efficient) == 0)
        for first in efficient[:1]:
            around = curves["seconds_per_task"][own][max(first - 1, 0):first + 1]
            assert around.min() * 0.999 <= run["metg_seconds"] <= around.max() * 1.001


@pytest.mark.parametrize("partition", ["work", "cells", "curve"])
def test_each_partition_balances_what_it_says_and_keeps_the_bits(tacet, partition):
    def cells_by_class_and_rank(*case):
        case = [*case, "--output.every=off", "--engine=sweeps", "--time.steps=3", "--workers=1"]
        summary = tacet.run(*case, "--run.partition", partition, "--run.imbalance=1e-9", "--trace",
                            "--trace.steps=2 2", ranks=3)
        tasks = read_trace(tacet.folder / "o")
        assert summary["checksum"] == tacet.run(*case)["checksum"]
        own = (tasks["Name"] == "corrector") & (tasks["Part"] == 0)
        cells = np.zeros((len(summary["cells_per_class"]), 3))
        np.add.at(cells, (tasks["Class"][own].astype(int), tasks["MPIRank"][own].astype(int)),
                  tasks["Cells"][own])
        return cells

    shocked = cells_by_class_and_rank(*BLAST_IN_CLASSES, "--refine.every=1", "--mesh.lower=-.3 -.4")
    assert (np.ptp(shocked, axis=1).max() <= 1) == (partition == "cells")
    smooth = cells_by_class_and_rank("vortex-refined", "--time.local=on")
    steps = 2**np.arange(len(smooth))[::-1]
    assert np.ptp(steps @ smooth) <= 2 * steps.sum()
    assert (np.ptp(smooth, axis=1).max() <= 1) == (partition != "curve")
