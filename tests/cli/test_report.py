"""What `compare` reports, and its page as a browser shows it."""
import collections
import html.parser
import json
import os
import re
import shutil
import socket

import numpy as np
import pytest
from conftest import tool
from PIL import Image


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
    assert [tag for tag, attributes in page.tags if tag in ["script", "img"]
            or attributes.get("href", "data:,") != "data:," or "src" in attributes] == ["script"]
    sections = collections.Counter(a["class"] for tag, a in page.tags if tag == "section")
    assert sections == dict(curves=1, times=2, reasons=2, timelines=2, kinds=2, split=2, memory=2,
                            predictions=2)
    explanations = [run["explanation"] for run in runs if run["explanation"]]
    assert len(explanations) == 2 * 6 and all(why in page.text for why in explanations)

    picture = tacet.folder / "page.png"
    chromium(tacet.folder, f"--screenshot={picture}", "--window-size=1100,2200", address)
    pixels = np.asarray(Image.open(picture).convert("RGB"))
    assert (pixels == (0x7a, 0xa6, 0xd2)).all(axis=2).sum() > 2000  # the longest bar alone has more


USER = """<script>
const plot = document.querySelector(".plot"), seen = {};
const look = name => seen[name] = [plot.viewBox.baseVal.x, plot.viewBox.baseVal.width,
    [...document.querySelectorAll(".axis text")].slice(1).map(tick => +tick.textContent)];
const frame = plot.firstChild.getBoundingClientRect();
const at = share => ({clientX: frame.left + share * frame.width, buttons: 1, ctrlKey: true});
look("start");
document.querySelector("button").click();
look("button");
plot.dispatchEvent(new PointerEvent("pointerdown", at(0.5)));
plot.dispatchEvent(new PointerEvent("pointermove", at(0.25)));
look("drag");
plot.dispatchEvent(new WheelEvent("wheel", {...at(0), deltaY: -1}));
look("wheel");
document.querySelector("button:last-child").click();
look("all");
seen.tips = [...plot.querySelectorAll("title")].map(title => title.textContent);
document.body.textContent = JSON.stringify(seen);
</script>"""


def test_a_timeline_zooms_and_has_step_marks_and_tooltips(tacet):
    tacet("compare", "vortex", "--time.steps=10", "--engines=sweeps", "--repeat=1", "-o", "o",
          "--run.cells_per_task=1000", ranks=2)
    page = tacet.folder / "o/compare.html"
    page.write_text(page.read_text() + USER)
    text = Page(chromium(tacet.folder, "--dump-dom", "--window-size=1100,900", page.as_uri())).text
    seen = json.loads(text[text.index('{"start"'):])
    whole = seen["start"][1]
    for action, window in [("button", [0.25, 0.5]), ("drag", [0.375, 0.5]),
                           ("wheel", [0.375, 0.4]), ("all", [0, 1])]:
        start, width, ticks = seen[action]
        assert [start / whole, width / whole] == pytest.approx(window, abs=0.005)
        assert len(ticks) >= 3
        assert start - 1 <= 1e3 * ticks[0] < 1e3 * ticks[-1] <= start + width + 1
    assert [tip for tip in seen["tips"] if "begins" in tip] == [
        f"step {step} begins" for step in range(3, 7)]
    for rank in (0, 1):
        assert any(re.fullmatch(rf"corrector, \S+ µs\nstep 4, cluster 0, \d+ cells\nrank {rank}, "
                                "worker 0", tip) for tip in seen["tips"])


def test_all_schedulers_are_sorted_and_the_table_names_its_base_and_its_machine(tacet):
    words = ["compare", "sod", "--time.steps=1", "--engines=starpu-fused", "--schedulers=all",
             "--repeat=1", "--workers=2", "-o", "o"]
    table = tacet(*words).stdout
    report = tacet.json("o/compare.json")
    times = [run["seconds_per_step"] for run in report["runs"]]
    assert len(times) > 30 and times == sorted(times) and report["runs"][0]["ratio"] == 1
    assert f"/ starpu-fused,{report['runs'][0]['scheduler']} " in table
    assert table.startswith("1 rank, 2 workers\n")
    conditions = report["conditions"]
    assert conditions["command"] == " ".join([tacet.program, *words])
    assert conditions["host"] == socket.gethostname() and conditions["processor"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", conditions["date"])


def test_compare_warns_of_a_busy_machine(tacet):
    with tacet.process(["sh", "-c", "while :; do :; done"]):
        done = tacet("compare", "wave3d", "--mesh.cells=12x12x12", "--time.steps=20", "--repeat=12",
                     "--workers=1", "--engines=fused", "-o", "o")
    assert "the machine was busy" in done.stderr
    assert "the machine was busy" in (tacet.folder / "o/compare.html").read_text()


def test_a_contenders_memory_is_its_own(tacet):
    case = ["wave3d", "--mesh.cells=5x5x5", "--time.steps=2", "--workers=2", "--output.every=off"]
    tacet("compare", *case, "--vary=mesh.cells=20x20x20,5x5x5", "--engines=starpu,fused",
          "--repeat=1", "-o", "o")
    large, *_, small = (run["peak_rss_bytes"] for run in tacet.json("o/compare.json")["runs"])
    alone = tacet.run(*case, "--engine=fused")["peak_rss_bytes"]
    assert large > 3 * alone and small == pytest.approx(alone, abs=12e6)


def test_memory_does_not_rise_with_the_place_in_the_list(tacet):
    tacet("compare", "vortex", "--time.steps=2", "--engines=fused", "--repeat=1", "--workers=2",
          "--vary=run.imbalance=" + ",".join(map(str, range(1, 41))), "-o", "o")
    peaks = [run["peak_rss_bytes"] for run in tacet.json("o/compare.json")["runs"]]
    assert np.median(peaks[-9:]) - np.median(peaks[:9]) < 1.5e6  # their formulas take 8 MB


@pytest.mark.parametrize("engines", ["starpu,fused", "fused,starpu-fused,starpu"])
def test_all_are_traced_over_the_same_steps(tacet, engines):
    case = ["vortex", "--time.steps=30", "--run.cells_per_task=9", "--trace.most_tasks=1500",
            "--engines", engines, "--trace", "-o", "o"]
    tacet("compare", *case, "--repeat=1")
    assert {run["trace"]["steps"] for run in tacet.json("o/compare.json")["runs"]} == {4}
    tacet("replay", *case)
    assert {run["steps"] for run in tacet.json("o/replay.json")["runs"]} == {4}
    assert tacet.json("o/replay.json")["conditions"]["host"] == socket.gethostname()
    tasks = (tacet.folder / "o/trace/fused/tasks.rec").read_text()
    assert "Iteration: 3" in tasks and "Iteration: 5" not in tasks


def test_the_report_has_each_variants_facts_and_warnings(tacet):
    done = tacet("compare", "vortex", "--time.steps=2", "--engines=starpu-fused,fused", "-o", "o",
                 "--vary=run.workers=1,3", "--vary=time.local=off,on", "--priority.predict=9",
                 "--trace.steps=5 6", "--repeat=1", env={"OMP_THREAD_LIMIT": "2"})
    assert done.stdout.count("ms per round") == done.stdout.count("ms per step") == 2
    text = Page((tacet.folder / "o/compare.html").read_text()).text
    for words in ["2 steps, on 1 rank with 1 worker", "2 rounds, on 1 rank with 2 workers",
                  "2 (for 3), on", "Warning: OMP_THREAD_LIMIT", "Warning: [priority] had no effect",
                  "Warning: the run took no step within trace.steps"]:
        assert words in text
    graph, traversal, *_ = tacet.json("o/compare.json")["runs"]
    assert graph["priorities"][1] > 9 and "correctAndPredict" in graph["warnings"][0]
    assert "priorities" not in traversal and "[priority]" not in "".join(traversal["warnings"])
