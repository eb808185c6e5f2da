import math
import os
import pty
import re
import resource
import select
import shlex
import subprocess

import pytest
from conftest import ENGINES, ROOT

CASES = sorted(path.stem for path in (ROOT / "apps" / "cases").glob("*.ini"))


@pytest.mark.parametrize("command", ["run", "compare", "converge", "check", "list", "init"])
def test_each_command_has_help(tacet, command):
    assert f"Usage: tacet {command}" in tacet(command, "--help").stdout
    assert f"  {command} " in tacet("--help").stdout


def test_list_names_all_that_can_be_chosen(tacet):
    words = tacet("list").stdout.split()
    assert set(CASES + ENGINES + ["euler", "advection", "elastic", "lws", "dmda"]) <= set(words)


def test_the_summary_has_its_keys_and_the_log_is_quiet(tacet):
    done = tacet("run", "vortex", "--mesh.cells", "9 9", "--workers=1")
    summary = tacet.json("out/vortex/summary.json")
    assert {"time", "steps", "reruns", "cells", "cells_per_level", "mesh_changes", "ranks",
            "workers", "checksum", "seconds_per_step", "ns_per_point", "troubled_cells_max",
            "persistent_bytes", "peak_rss_bytes"} <= set(summary)
    assert summary["time"] == 1 and summary["cells_per_level"] == [81]
    assert summary["errors"]["density"]["l2"] == pytest.approx(5.173e-3, rel=0.01)
    assert summary["ns_per_point"] == pytest.approx(1e9 * summary["seconds_per_step"] / (81 * 16))
    totals = summary["totals"]
    assert totals["final"]["energy"] == pytest.approx(totals["initial"]["energy"], rel=1e-12)
    assert summary["tasks"]["update"]["count"] >= summary["steps"]
    assert summary["settings"]["mesh"]["cells"] == "9 9" and summary["build"]["starpu"]
    assert "\r" not in done.stderr and len(done.stderr.splitlines()) == 2
    assert "out/vortex/solution.png" in done.stdout


def test_a_terminal_shows_the_time_left(tacet):
    screen, terminal = pty.openpty()
    run = subprocess.Popen([tacet.program, "run", "vortex", "--time.end=1e4"], cwd=tacet.folder,
                           stderr=terminal)
    shown = b""
    try:
        while b" left" not in shown and select.select([screen], [], [], 120)[0]:
            shown += os.read(screen, 65536)
    finally:
        run.kill()
        run.wait()
    assert re.search(r"\r +\d+%  step \d+ .* \d+(:\d\d)+ left", shown.decode())


def test_init_writes_a_case_that_check_resolves_and_run_solves(tacet):
    tacet("init", "sod")
    assert "already here" in tacet("init", "sod", status=2).stderr
    resolved = tacet("check", "sod.ini", "--degree", "2").stdout
    assert "# cells: 100" in resolved and "of memory" in resolved
    (tacet.folder / "my case.ini").write_text(resolved)
    assert (tacet.run("my case.ini", to="a folder", env={"LC_ALL": "de_DE.UTF-8"})["checksum"]
            == tacet.run("sod", "--degree=2")["checksum"])


def test_converge_prints_the_observed_order(tacet):
    table = tacet("converge", "wave2d", "--mesh.cells=6x6").stdout.splitlines()
    finest = next(row.split() for row in table if row.split()[:2] == ["18x18", "density"])
    assert float(finest[5]) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("words, advice", [
    (["rnu", "sod"], "Did you mean 'run'?"),
    (["run"], "the case is missing"),
    (["run", "vortx"], "Did you mean 'vortex'?"),
    (["run", "sod", "--engin=fused"], "Did you mean '--engine'?"),
    (["run", "sod", "--limiter=on"], "Did you mean '--scheme.limiter'?"),
    (["run", "sod", "--time.ned=1"], "Did you mean 'time.end'?"),
    (["run", "sod", "--time.end"], "has no value"),
    (["run", "sod", "--mesh.cells=9", "9"], "in quotes"),
    (["run", "sod", "--scheduler=dmdz"], "Did you mean 'dmda'?"),
    (["run", "sod", "--initial.pressure=-1"], "must be positive"),
    (["run", "/dev/zero"], "1 MiB"),
    (["run", "wave3d", "--mesh.cells=9000x9000x9000"], "and the limit is"),
    (["compare", "sod", "--engines=fused,swep"], "Did you mean 'sweeps'?"),
    (["compare", "sod", "--vary=scheme.degre=1,2"], "Did you mean 'scheme.degree'?"),
    (["run", "sedov2d", "--define.widht=1"], "Did you mean 'define.width'?"),
    (["compare", "sod", "--vary=time.cfl=0.5", "--vary=time.cfl=0.6"], "varied twice"),
    (["compare", "sod", "--repeat=0"], "whole number"),
    (["converge", "sod"], "[exact]"),
])
def test_a_bad_command_line_gets_advice_and_status_2(tacet, words, advice):
    done = tacet(*words, status=2)
    assert advice in done.stderr and done.stdout == ""


def test_a_run_needs_no_home(tacet):
    assert tacet.run("sod", "--time.steps=2", env={"HOME": "/proc/none"})["steps"] == 2
    assert [path.name for path in tacet.folder.iterdir()] == ["o"]


def test_a_run_that_blows_up_has_status_1_and_says_so_in_its_summary(tacet):
    done = tacet("run", "vortex", "--time.cfl=5", "-o", "o", status=1)
    assert re.search(r"at t = .*near \(.*NaN or unphysical.*time.cfl", done.stderr)
    assert tacet.json("o/summary.json")["status"] == "failed"


def test_results_are_replaced_with_a_word_and_other_files_stay(tacet):
    assert "replacing" not in tacet("run", "sod", "--time.steps=1", "-o", "o").stderr
    (tacet.folder / "o" / "solution_0007.vtu").write_text("mine")
    assert "replacing" in tacet("run", "sod", "--time.steps=1", "-o", "o").stderr
    assert (tacet.folder / "o" / "solution_0007.vtu").read_text() == "mine"


def test_a_folder_that_cannot_be_written_is_found_before_the_run(tacet):
    (tacet.folder / "file").touch()
    done = tacet("run", "wave3d", "--time.end=1e6", "-o", "file/o", status=1)
    assert "cannot write file/o" in done.stderr


def test_a_write_that_fails_leaves_no_half_file(tacet):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
    done = tacet("run", "vortex", "--engine=fused", "-o", "o", status=1, preexec_fn=small_disk)
    assert "o/solution.png" in done.stderr and "Free some space" in done.stderr
    assert sorted(os.listdir(tacet.folder / "o")) == ["integrals.csv", "summary.json"]


def test_the_name_of_a_case_cannot_leave_the_output_folder(tacet):
    (tacet.folder / "...ini").write_text((ROOT / "apps/cases/sod.ini").read_text())
    tacet("run", "...ini", "--time.steps=1")
    assert (tacet.folder / "out/case/summary.json").exists()


@pytest.mark.parametrize("case", CASES)
def test_each_shipped_case_runs(tacet, case):
    summary = tacet.run(case, "--time.steps=12", "--output.every=off")
    assert summary["steps"] == 12
    assert all(math.isfinite(total) for total in summary["totals"]["final"].values())
    if case not in ("couette", "nozzle", "noh"):  # two are exact only late, and one has a shock
        assert all(error["l2"] < 1e-3 for error in summary["errors"].values())


def found_in_the_docs(pattern):
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    return [match for page in pages for match in re.findall(pattern, page.read_text(), re.S)]


def blocks_in_the_docs(language):
    return found_in_the_docs(f"```{language}\n(.*?)```")


def test_each_case_in_the_docs_runs(tacet):
    cases = blocks_in_the_docs("ini")
    assert len(cases) >= 2
    for name, table in found_in_the_docs(r"as `(\w+\.csv)`.*?```csv\n(.*?)```"):
        (tacet.folder / name).write_text(table)
    for text in cases:
        (tacet.folder / "case.ini").write_text(text)
        summary = tacet.run("case.ini", "--time.steps=10")
        assert (summary["steps"], summary["warnings"]) == (10, [])


def test_each_command_in_the_docs_is_accepted(tacet):
    lines = [line for block in blocks_in_the_docs("sh")
             for line in block.replace("\\\n", " ").splitlines()]
    commands = [words[words.index("tacet") + 1:] for words in
                (shlex.split(line, comments=True) for line in lines) if "tacet" in words]
    runs = [words[1:] for words in commands
            if words[0] == "run" and words[1] in CASES and "--restart" not in words]
    assert len(runs) >= 5
    for words in runs:
        tacet("check", *words)


def test_the_gallery_has_every_shipped_case():
    shown = re.findall("`tacet run (.*?)`", (ROOT / "docs/gallery.md").read_text())
    assert sorted(shown) == CASES


def test_the_case_reference_has_every_key(tacet):
    reference = (ROOT / "docs" / "cases.md").read_text()
    keys = re.findall(r"^  (\w+\.\w+) ", tacet("run", "--help").stdout, re.M)
    assert len(keys) > 30
    assert [key for key in keys if f"`{key}`" not in reference] == []
