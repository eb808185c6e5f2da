"""From model files to seismograms: stations, even samples, SAC, and the same bits."""
import numpy as np
import pytest
from conftest import ENGINES, ROOT, tool
from PIL import Image
from test_ranks import checksums_of_all_engines

QUAKE = """
[equation]
name = elastic
[mesh]
cells = 10 6
lower = -2500 -3000
upper = 2500 0
[boundary]
all = absorbing
y_upper = free_surface
[data]
speed = layers.csv
[material]
density = 2500
cp = 1.8 * speed(-y)
cs = speed(-y)
qp = 60 - y / 100
qs = 30
[attenuation]
frequency = 1
band = 0.2 3
[source.fault]
file = fault.csv
time_function = exp(-((t - 0.1) / 0.05)^2)
[scheme]
degree = 2
[refine]
levels = 1
region = y > -500 && x < 300 + 4000 * t
every = 8
[time]
end = 0.4
[output]
every = off
stations = stations.csv
sample_interval = 0.01
displacement = on
"""


@pytest.fixture
def quake(tacet):
    folder = tacet.folder / "model"
    folder.mkdir()
    (folder / "quake.ini").write_text(QUAKE)
    (folder / "layers.csv").write_text("depth,vs\n0,1000\n500,1000\n500,2500\n3000,3000\n")
    (folder / "stations.csv").write_text(
        "Stations of 2020\n\nName;X;Y\nTOP;900,5;0\nB2;1400;-900\n")
    rows = [f"{-900 + 30 * i},{-1500 + 35 * i},{0.004 * i},1e12\n" for i in range(40)]
    (folder / "fault.csv").write_text("x,y,delay,moment_xy\n" + "".join(rows))
    return ["model/quake.ini"]


def columns(tacet, name):
    return np.genfromtxt(tacet.folder / name, delimiter=",", names=True)


@pytest.mark.parametrize("ranks, keys", [
    (1, ["--workers=2", "--run.cells_per_task=5"]), (3, []), (2, ["--time.local=on"])])
def test_all_engines_and_ranks_give_the_same_bits(tacet, quake, ranks, keys):
    case = [*quake, *keys, "--run.imbalance=0.01"]
    alone = tacet.run(*case, "--workers=1", "--run.cells_per_task=1000")
    assert alone["mesh_changes"] > 0
    assert checksums_of_all_engines(tacet, case, ranks) == {alone["checksum"]}


def test_so_do_they_in_3d(tacet):
    case = ["loh3", "--degree=1", "--mesh.cells=6x6x4", "--time.steps=6", "--time.local=on",
            "--refine.levels=1", "--refine.region=in_layer", "--absorbing.width=auto",
            "--source.quake.time_function=1", "--output.every=off"]
    assert checksums_of_all_engines(tacet, case, 3) == {tacet.run(*case)["checksum"]}


@pytest.mark.parametrize("engine, before, after, local",
                         zip(ENGINES, [1, 3, 1], [3, 1, 2], ["off", "on", "on"]))
def test_a_restart_gives_the_same_bits_and_seismograms(tacet, quake, engine, before, after, local):
    case = [*quake, f"--time.local={local}"]
    whole = tacet.run(*case, to="whole")
    tacet.run(*case, f"--time.steps={whole['steps'] // 2}", "--checkpoint.every=999", ranks=before)
    resumed = tacet.run(*case, "--restart=o/checkpoint.h5", "--engine", engine, ranks=after)
    assert resumed["checksum"] == whole["checksum"]
    files = sorted((tacet.folder / "whole/receivers").glob("*.*"))
    assert len(files) == 10
    for file in files:
        assert file.read_bytes() == (tacet.folder / "o/receivers" / file.name).read_bytes()


@pytest.mark.parametrize("file, old, new", [("layers.csv", "3000\n", "3001\n"),
                                            ("fault.csv", "-870,", "-871,")])
def test_a_restart_notices_a_changed_file_but_not_one_saved_again(tacet, quake, file, old, new):
    tacet.run(*quake, "--time.steps=3", "--checkpoint.every=99")
    path = tacet.folder / "model" / file
    text = path.read_text()
    path.write_text(text.replace(old, new))
    restart = ["run", "--restart=o/checkpoint.h5", "--time.steps=4"]
    refusal = tacet(*restart, status=2, ranks=2).stderr
    assert file in refusal and "changed" in refusal
    path.write_text(text.replace(",", "\t"), encoding="utf-16")
    tacet(*restart)


def test_a_restart_refuses_to_join_two_places_in_one_seismogram(tacet, quake):
    tacet.run(*quake, "--time.steps=3", "--checkpoint.every=99", "--receivers.r=0 0")
    restart = ["run", "--restart=o/checkpoint.h5", "--time.steps=4"]
    assert "r was elsewhere" in tacet(*restart, "--receivers.r=9 0", status=2).stderr
    stations = tacet.folder / "model/stations.csv"
    stations.write_text(stations.read_text().replace("1400", "1500"))
    assert "B2 was elsewhere" in tacet(*restart, status=2, ranks=2).stderr
    tacet(*restart, "-o", "new")
    stations.write_text(stations.read_text().replace("B2", "B3"))
    tacet(*restart)


def test_names_that_sac_cannot_tell_apart_are_warned_of(tacet, quake):
    errors = tacet("check", *quake, "--receivers.GEOPHONE01=0 0", "--receivers.GEOPHONE02=9 0")
    assert "GEOPHONE01 and GEOPHONE02 are one station" in errors.stderr


def test_a_restart_says_that_it_cannot_change_the_material(tacet, quake):
    tacet.run(*quake, "--time.steps=2", "--checkpoint.every=9")
    refusal = tacet("run", *quake, "--material.cs=500", "--restart=o/checkpoint.h5", status=2)
    assert "material.cs: this changes the material" in refusal.stderr
    plain = ["lamb", "--time.steps=2", "--define.rock=2200", "--material.density=rock"]
    tacet.run(*plain, "--checkpoint.every=9", to="plain")
    again = [*plain, "--restart=plain/checkpoint.h5"]
    assert tacet.run(*again, "--material.density= rock", to="plain")["warnings"] == []
    [warning] = tacet.run(*again, "--define.rock=2000", to="plain")["warnings"]
    assert "define.rock differs from the first run" in warning


def test_sac_files_pass_through_miniseed(tacet, quake):
    tacet.run(*quake)
    rows = columns(tacet, "o/receivers/TOP.csv")
    for name, place in [("velocity_x", "SV.HXE"), ("displacement_y", "SD.HXZ")]:
        tool("sac2mseed", "-e", "4", "-o", "trace.mseed", f"o/receivers/TOP.{name}.sac",
             cwd=tacet.folder)
        tool("mseed2sac", "-f", "1", "trace.mseed", cwd=tacet.folder)
        [file] = tacet.folder.glob(f"XX.TOP.{place}.*1970.001.000000.SACA")
        lines = file.read_text().splitlines()
        assert float(lines[0].split()[0]) == 0.01
        values = np.array(" ".join(lines[30:]).split(), float)
        assert abs(rows[name]).max() > 0
        assert values == pytest.approx(rows[name], rel=1e-6, abs=1e-30)


def test_the_picture_of_seismograms_has_the_displacements_too(tacet, quake):
    def height(displacement):
        tacet.run(*quake, "--output.every=1", f"--output.displacement={displacement}")
        return Image.open(tacet.folder / "o/seismograms.png").height
    panel = 220
    assert height("on") == height("off") + 2 * panel


def test_samples_and_displacements_have_the_order_of_the_scheme(tacet):
    def errors(cells):
        case = ["plane-wave", f"--mesh.cells={cells}x{cells}", "--output.every=off", "--degree=3",
                "--receivers.r=0 0", "--time.end=0.7", "--define.s=0", "--define.p=0",
                "--exact.velocity_y=sin(2 * pi * (x - t))",
                "--exact.stress_xy=-sin(2 * pi * (x - t))"]
        plain = tacet.run(*case)
        sampled = tacet.run(*case, "--output.sample_interval=0.007", "--output.displacement=on")
        assert sampled["checksum"] == plain["checksum"]
        rows = columns(tacet, "o/receivers/r.csv")
        assert rows["time"] == pytest.approx(0.007 * np.arange(101), abs=1e-15)
        phase = 2 * np.pi * rows["time"]
        return np.array([abs(rows["velocity_y"] + np.sin(phase)).max(),
                         abs(rows["displacement_y"] - (np.cos(phase) - 1) / 2 / np.pi).max()])
    assert min(np.log2(errors(8) / errors(16))) > 3.7


@pytest.mark.parametrize("table, cause", [
    ("name,x,y\nA,0,0\na,1,0\n", "already a receiver"), ("name,x,y\nA,0,0\nB,0,9\n", "outside"),
    ("name,x,y\nA,0,0\n../B,0,0\n", "letters"), ("name,x,y\nA,0,0\nB,0,\n", "y")])
def test_a_bad_station_is_refused_with_its_line(tacet, quake, table, cause):
    (tacet.folder / "model/stations.csv").write_text(table)
    refusal = tacet("check", *quake, status=2).stderr
    assert "stations.csv:3" in refusal and cause in refusal


def test_loh1_and_loh3_meet_their_references_on_a_coarse_mesh(tacet):
    tacet.launch(ROOT / "tools/loh", "--tacet", tacet.program, "--most=0.04", "--degree=3",
                 "--mesh.cells=12x13x5", "--mesh.lower=-3850 -3300 -5000",
                 "--mesh.upper=9350 11000 0", "--absorbing.width=1100", "--workers=1",
                 seconds=300)
