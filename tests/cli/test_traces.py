"""Traces as their viewers read them, and the report as a browser shows it."""
import collections
import html.parser
import os
import re
import shutil

import numpy as np
import pytest
from conftest import BLAST, ENGINES, tool
from PIL import Image


def records(path):
    return [dict(line.split(": ", 1) for line in record.splitlines())
            for record in path.read_text().split("\n\n") if record.strip()]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("engine", ENGINES)
def test_viewers_accept_a_trace_that_tells_the_truth(tacet, engine, ranks):
    case = [*BLAST, "--engine", engine, "--time.steps=6", "--output.every=off"]
    plain = tacet.run(*case, to="plain")
    done = tacet("run", *case, "--trace", "-o", "o", ranks=ranks)
    summary = tacet.json("o/summary.json")
    trace = tacet.folder / "o" / "trace"
    assert summary["checksum"] == plain["checksum"]
    assert "vite o/trace/paje.trace" in done.stdout and "starvz -t -k o/trace" in done.stdout

    dump = [line.split(", ") for line in tool("pj_dump", trace / "paje.trace").stdout.splitlines()]
    states = collections.Counter(row[7] for row in dump if row[0] == "State" and "CPU" in row[1])
    del states["Idle"]
    counts = summary["tasks"] or summary["visits"]
    assert states == {name: entry["count"] for name, entry in counts.items()}
    links = [row for row in dump if row[0] == "Link"]
    assert bool(links) == (ranks > 1) and all(float(link[5]) >= 0 for link in links)
    exported = tool("vite", trace / "paje.trace", "-e", trace / "out.svg",
                    env=dict(os.environ, QT_QPA_PLATFORM="offscreen"))
    assert "0 errors and 0 warnings" in exported.stderr

    tasks = {task["JobId"]: task for task in records(trace / "tasks.rec")}
    assert collections.Counter(task["Name"] for task in tasks.values()) == states
    edges = [(tasks[before], task) for task in tasks.values()
             for before in task.get("DependsOn", "").split()]
    assert len(edges) > len(tasks)
    assert any(a["MPIRank"] != b["MPIRank"] for a, b in edges) == (ranks > 1)
    assert all(float(a["EndTime"]) <= float(b["StartTime"]) for a, b in edges)
    assert summary["trace"]["critical_path_seconds"] <= summary["trace"]["elapsed_seconds"]
    assert sum(summary["trace"]["shares"].values()) == pytest.approx(1)


def test_a_range_or_the_cap_limits_a_trace(tacet):
    case = ["vortex", "--engine=sweeps", "--trace", "--time.steps=30", "--run.cells_per_task=81"]
    tacet.run(*case, "--trace.steps=10 12")
    steps = {task["Iteration"] for task in records(tacet.folder / "o/trace/tasks.rec")}
    assert steps == {"10", "11", "12"}
    assert tacet.run(*case, "--trace.most_tasks=60")["trace"]["tasks"] == 3 * 27


def test_graphviz_draws_the_graph_of_one_step(tacet):
    tacet.run("vortex", "--mesh.cells=3x3", "--run.cells_per_task=1", "--time.steps=3", "--trace")
    layout = tool("dot", "-Tplain", tacet.folder / "o/trace/step.dot").stdout
    assert layout.count("\nnode ") == 9 * 5
    assert layout.count("\nedge ") == 9 * (4 + 4)  # a chain, and four neighbours' hulls
    tool("dot", "-Tcanon", tacet.folder / "o/trace/dag.dot")


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def chromium(folder, *words):
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    return tool(shutil.which("chromium"), "--headless", "--disable-gpu", "--disable-quic",
                "--no-first-run", "--disable-background-networking", "--disable-component-update",
                "--disable-sync", f"--user-data-dir={folder / 'profile'}", *as_root, *words).stdout


def test_the_report_stands_alone_and_keeps_the_users_text_as_text(tacet):
    name = '<img src=x onerror="document.body.remove()">&amp;'
    tacet("init", "vortex-refined")
    (tacet.folder / "vortex-refined.ini").rename(tacet.folder / f"{name}.ini")
    table = tacet("compare", f"{name}.ini", "--mesh.cells=9x9", "--time.steps=10", "-o", "o",
                  "--schedulers=lws,dmda", "--vary", "refine.region=x<y,x>5").stdout
    rows = tacet.rows("o/compare.csv")
    runs = tacet.json("o/compare.json")["runs"]
    assert len(rows) == len(runs) == 2 * 7 and "All gave the same bits" in table
    for row, run in zip(rows, runs):
        assert float(row["seconds_per_step"]) == sorted(run["repeats"])[1]
        assert row["refine.region"] in ["x<y", "x>5"]

    address = (tacet.folder / "o/compare.html").as_uri()
    page = Page(chromium(tacet.folder, "--dump-dom", address))
    assert name in page.text and "refine.region = x<y" in page.text
    assert len(re.findall("won:|within the noise", page.text)) == 2
    assert not [tag for tag, attributes in page.tags if tag in ["script", "img"]
                or attributes.get("href", "data:,") != "data:," or "src" in attributes]
    sections = collections.Counter(a["class"] for tag, a in page.tags if tag == "section")
    assert sections == dict(curves=1, times=2, timelines=2, split=2, memory=2, predictions=2)

    picture = tacet.folder / "page.png"
    chromium(tacet.folder, f"--screenshot={picture}", "--window-size=1100,2200", address)
    pixels = np.asarray(Image.open(picture).convert("RGB"))
    for colour in [(0x7a, 0xa6, 0xd2), (119, 102, 187)]:  # the bars, and fused tasks in a timeline
        assert (pixels == colour).all(axis=2).sum() > 2000
