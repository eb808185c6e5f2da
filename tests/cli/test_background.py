"""Snapshots are written beside the steps, and yet no failure is missed and no file is half."""
import re
import signal

import pytest
from conftest import wait_for
from PIL import Image

ENDLESS = ["wave2d", "--mesh.cells=12x12", "--time.end=900", "--output.every=0.002"]


def listed(folder):
    return re.findall(r'file="(.*?)"', (folder / "solution.pvd").read_text())


@pytest.mark.parametrize("ranks, blocked", [(1, "solution_0002.vtu"), (1, "solution_0002.png"),
                                            (2, "solution_0002_rank1.vtu")])
def test_a_failed_write_ends_the_run_and_its_frame_is_not_listed(tacet, ranks, blocked):
    (tacet.folder / "o" / blocked / "in the way").mkdir(parents=True)
    summary = tacet.run(*ENDLESS, ranks=ranks, status=1)
    assert summary["status"] == "failed" and blocked in summary["message"]
    assert len(listed(tacet.folder / "o")) == 2
    assert not list((tacet.folder / "o").glob("*0002.pvtu"))
    assert not list((tacet.folder / "o").glob(".*draft*"))


@pytest.mark.parametrize("awaited", ["solution_0002.png", "solution_0003.vtu"])
def test_a_kill_leaves_only_whole_files(tacet, awaited):
    folder = tacet.folder / "o"
    with tacet.started("run", *ENDLESS, "-o", "o") as process:
        wait_for((folder / awaited).exists)
        process.send_signal(signal.SIGKILL)
        process.wait()
    snapshots = {file.name: file.read_bytes() for file in folder.glob("*.vtu")}
    assert all(text.endswith(b"</VTKFile>\n") for text in snapshots.values())
    assert len(listed(folder)) >= 2 and set(listed(folder)) <= set(snapshots)
    for picture in folder.glob("*.png"):
        Image.open(picture).load()
