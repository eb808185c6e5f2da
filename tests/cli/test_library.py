"""Tacet as an outside project sees it, with the how-to's shallow water."""
import math
import os
import platform
import re
import shutil

import pytest
from conftest import BUILD, ENGINES, ROOT, Tacet, tool

EXAMPLE = ROOT / "apps" / "shallow-water"
AREA = 2 * 1
DAM = [EXAMPLE / "dam-break.ini", "--mesh.cells=8x4", "--degree=2", "--output.every=off"]


def build_example(folder, *options):
    shutil.copytree(EXAMPLE, folder / "source")
    tool("cmake", "-S", folder / "source", "-B", folder / "build", "-GNinja", *options)
    tool("cmake", "--build", folder / "build", "--target", "shallow-water", "-j", os.cpu_count())
    return folder / "build" / "shallow-water"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    tool("cmake", "--install", BUILD, "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def example(prefix, tmp_path_factory):
    return build_example(tmp_path_factory.mktemp("example"), f"-DCMAKE_PREFIX_PATH={prefix}",
                         "-DCMAKE_BUILD_TYPE=Release")


@pytest.fixture
def water(example, tmp_path):
    return Tacet(tmp_path, example)


def test_the_installed_command_runs_a_shipped_case_from_anywhere(prefix, tacet):
    installed = Tacet(tacet.folder, prefix / "bin" / "tacet")
    assert str(prefix) in tool("ldd", installed.program).stdout
    assert installed.run("sod")["checksum"] == tacet.run("sod")["checksum"]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the levels are those of x86-64")
def test_only_the_command_takes_a_library_for_wider_vectors(prefix, example):
    (library,) = prefix.glob("lib*/libtacet.so.*")
    folder = library.parent / "tacet/glibc-hwcaps/x86-64-v2"
    folder.mkdir(parents=True)
    shutil.copy(library, folder)
    assert "x86-64-v2/libtacet" in tool("ldd", prefix / "bin" / "tacet").stdout
    assert "x86-64-v2/libtacet" not in tool("ldd", example).stdout


def test_the_debian_package_holds_the_command_and_the_cmake_package(tmp_path):
    tool("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("tacet_*.deb")
    assert "libstarpu" in tool("dpkg-deb", "--field", package, "Depends").stdout
    tool("dpkg-deb", "--extract", package, tmp_path / "root")
    assert list((tmp_path / "root").rglob("TacetConfig.cmake"))
    assert Tacet(tmp_path, tmp_path / "root/usr/bin/tacet").run("sod")["time"] == 0.25


def test_fetch_content_builds_the_example_with_only_a_package_from_outside(tmp_path):
    (tmp_path / "rain").mkdir()
    (tmp_path / "rain" / "package.cpp").write_text(
        re.findall("```cpp\n(.*?)```", (ROOT / "docs" / "packages.md").read_text(), re.S)[0])
    repository = tmp_path / "tacet"
    made = shutil.ignore_patterns("build", "build-*", ".git", "out")
    shutil.copytree(ROOT, repository, ignore=made)
    for words in [["init", "-b", "main"], ["add", "."], ["commit", "-m", "copy"]]:
        tool("git", "-c", "user.name=test", "-c", "user.email=test@invalid", *words, cwd=repository)
    # Without optimisation or high degrees, only to save minutes.
    program = build_example(tmp_path, f"-DTACET_REPOSITORY={repository.as_uri()}",
                            "-DCMAKE_BUILD_TYPE=None", "-DTACET_QUICK=ON", "-DTACET_LARGE_UNITS=ON",
                            f"-DTACET_PACKAGES={tmp_path / 'rain'}")
    summary = Tacet(tmp_path, program).run(*DAM, "--time.steps=5", "--rain.rate=0.25")
    assert summary["troubled_cells_max"] > 0
    risen = summary["totals"]["final"]["surface"] - summary["totals"]["initial"]["surface"]
    assert risen == pytest.approx(0.25 * summary["time"] * AREA, rel=1e-9)


def test_the_how_to_shows_the_example_as_it_is():
    header = (EXAMPLE / "shallow_water.hpp").read_text()
    assert len(header.splitlines()) < 100
    assert header in (ROOT / "docs" / "equations.md").read_text()


def test_a_users_equation_gets_every_engine_the_limiter_refinement_and_mpi(water):
    case = [*DAM, "--time.steps=40"]
    alone = water.run(*case)
    assert alone["mesh_changes"] > 0 and alone["troubled_cells_max"] > 0
    totals = alone["totals"]
    assert totals["final"]["surface"] == pytest.approx(totals["initial"]["surface"], rel=1e-12)
    for engine, ranks in zip(ENGINES, [2, 3, 1, 2, 3]):
        assert water.run(*case, "--engine", engine, ranks=ranks)["checksum"] == alone["checksum"]
    assert "shallow_water" in water("list").stdout


def test_a_users_equation_runs_on_a_device(water):
    case = [*DAM, "--mesh.cells=24x6", "--time.steps=20", "--run.cells_per_task=6"]
    summary = water.run(*case, "--run.devices=1", "--workers=1", "--scheduler=random")
    assert summary["tasks_on_devices"] > 0 and summary["checksum"] == water.run(*case)["checksum"]


@pytest.mark.parametrize("method", ["ader-dg", "muscl-hancock"])
def test_a_lake_at_rest_stays_at_rest(water, method):
    summary = water.run(*DAM, "--initial.surface=1", "--exact.surface=1", "--exact.discharge_x=0",
                        "--exact.discharge_y=0", "--refine.region=abs(x - 4 * t) < 0.3",
                        "--scheme.method", method)
    assert summary["mesh_changes"] > 3
    assert max(error["linf"] for error in summary["errors"].values()) < 1e-12


@pytest.mark.parametrize("predictor", ["ladder", "picard"])
def test_a_steady_flow_over_a_bump_converges_at_order_p_plus_one(water, predictor):
    def error(cells):  # Bernoulli's law gives the bottom for a chosen depth
        return water.run(*DAM, f"--mesh.cells={cells}x1", "--degree=3", "--refine.levels=0",
                         "--boundary.all=periodic", "--scheme.limiter=off", "--initial.surface=",
                         "--define.h=1 + 0.2 * sin(pi * x)", "--exact.discharge_x=1",
                         "--exact.surface=2 - 1 / (2 * g * h^2)", "--scheme.predictor", predictor,
                         "--material.bottom=2 - 1 / (2 * g * h^2) - h")["errors"]["surface"]["l2"]
    assert math.log2(error(12) / error(24)) > 3.7


def test_a_dam_break_has_the_depth_of_stokers_solution(water):
    water.run(*DAM, "--mesh.cells=100x1", "--refine.levels=0", "--material.bottom=0",
              "--initial.surface=x < 1 ? 2 : 1", "--time.end=0.15", "--output.line=1 0 1.3 0 2")
    assert float(water.rows("o/line.csv")[1]["surface"]) == pytest.approx(1.45384, rel=2e-3)
