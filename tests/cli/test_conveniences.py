"""Help in the shell, the files of `converge`, and values as people type them."""
import math
import re

import h5py
import pytest
from conftest import BUILD, tool
from PIL import Image


def test_converge_writes_its_table_and_a_plot(tacet):
    tacet("converge", "wave2d", "--mesh.cells=6x6", "--factors=1,2", "-o", "c")
    rows, records = tacet.rows("c/converge.csv"), tacet.json("c/converge.json")["rows"]
    coarse, fine = (row for row in records if row["variable"] == "density")
    assert fine["l2"] == tacet.run("wave2d", "--mesh.cells=12x12")["errors"]["density"]["l2"]
    assert fine["l2_order"] == pytest.approx(math.log2(coarse["l2"] / fine["l2"]))
    assert coarse["l2_order"] is None and rows[0]["l2_order"] == ""
    assert [(row["cells"], float(row["l1"])) for row in rows] == [
        (record["cells"], record["l1"]) for record in records]
    assert Image.open(tacet.folder / "c/converge.png").height > 1000


def test_the_man_page_and_the_completion_have_every_key_of_the_help(tacet):
    def completed(*words):
        script = f'source {BUILD}/tacet.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _tacet'
        return tool("bash", "-c", script + '; echo "${COMPREPLY[@]}"', "-", "tacet", *words,
                    cwd=tacet.folder).stdout.split()
    keys = re.findall(r"^  (\w+\.\w+) ", tacet("run", "--help").stdout, re.M)
    page = tool("man", "--warnings", "-l", BUILD / "tacet.1")
    assert page.stderr == "" and set(keys) <= set(page.stdout.split())
    assert {f"--{key}=" for key in keys} <= set(completed("run", "sod", "--"))
    (tacet.folder / "sorted.ini").touch()
    assert completed("run", "so") == ["sod", "sorted.ini"]
    (tacet.folder / "$(touch${IFS}ran).ini").touch()
    assert "$(touch${IFS}ran).ini" in completed("run", "") and not (tacet.folder / "ran").exists()
    assert completed("co") == ["compare", "converge"]
    assert completed("compare", "sod", "--va") == ["--vary"]
    assert completed("run", "sod", "--engine", "=", "s") == [
        "starpu", "starpu-fused", "sweeps", "shifted"]


def test_a_folder_with_both_kinds_of_quote_restarts(tacet):
    folder = """it's "x" #'"""
    tacet.run("sod", "--time.steps=2", "--checkpoint.every=2", to=folder)
    tacet("run", "--restart", f"{folder}/checkpoint.h5", "--time.steps=3")
    assert tacet.json(f"{folder}/summary.json")["steps"] == 3
    with h5py.File(tacet.folder / folder / "checkpoint.h5") as file:
        text = file["case"][:].tobytes().decode()
    as_in_format_1 = re.sub("directory = .*", """directory = 'it's "y"'""", text)
    (tacet.folder / "old.ini").write_text(as_in_format_1)
    tacet("run", "old.ini")
    assert (tacet.folder / """it's "y"/summary.json""").exists()


def test_varied_values_keep_their_commas_and_are_no_spreadsheet_formulas(tacet):
    tacet("compare", "sod", "--time.steps=1", "--repeat=1", "--engines=fused", "-o", "c",
          "--vary", "initial.velocity_x=-x/9,+min(x,0.1),-0.5,max(x, y)")
    assert [row["initial.velocity_x"] for row in tacet.rows("c/compare.csv")] == [
        "'-x/9", "'+min(x,0.1)", "-0.5", "max(x, y)"]


def test_runs_that_could_never_end_say_why(tacet):
    refusal = tacet("run", "sod", "--time.end=", "--time.steps=2e12", status=2)
    assert "at most 1e12" in refusal.stderr
    failure = tacet("run", "sod", "--time.end=1e300", status=1)
    assert "time.end = 1e+300 is too far" in failure.stderr


def test_noise_is_the_same_on_any_partition(tacet):
    def checksum(seed, ranks):
        return tacet.run("wave2d", "--mesh.cells=5x5", "--time.steps=2", "--output.every=off",
                         f"--exact.density=1 + 0.01 * noise({seed})", ranks=ranks)["checksum"]
    assert checksum(1, 1) == checksum(1, 3) != checksum(2, 1)
