"""Holds the table of docs/features.md true, by running a tiny case for each of its cells."""
import re

import pytest
from conftest import ROOT

COMMON = {"mesh.cells": "4 3", "boundary.all": "outflow", "scheme.degree": "1", "time.steps": "2",
          "output.every": "off", "run.engine": "fused", "run.workers": "1"}
BUMP = "1 + exp(-20 * ((x - 0.4)^2 + (y - 0.5)^2))"
GAS = {"initial.density": "1", "initial.pressure": BUMP}
EQUATIONS = {
    "euler": GAS,
    "mhd": {**GAS, "initial.magnetic_x": "0.5"},
    "elastic": {"initial.velocity_x": BUMP, "material.density": "1", "material.cp": "2",
                "material.cs": "1"},
    "advection": {"initial.u": BUMP},
}
CONSERVED = {"euler": 4, "mhd": 9, "advection": 1}
# Rows that exclude others. tests/combinations draws these together.
APART = ["other sides", "devices", "1D", "axisymmetric", "spherical", "isothermal", "potential",
         "partial side", "surface", "map"]
FUSED_ENGINES = ["fused", "starpu-fused"]


def point_source(equation, tracers=0):
    keys = {"source.s.position": "0.4 0.5", "source.s.time_function": "1"}
    if equation == "elastic":
        return {**keys, "source.s.force": "0.1 0"}
    return {**keys, "source.s.strength": "0.1" + " 0" * (CONSERVED[equation] + tracers - 1)}


def other_sides(equation):
    exact = {key.replace("initial.", "exact."): value
             for key, value in EQUATIONS[equation].items() if key.startswith("initial.")}
    return {**exact, "boundary.x_lower": "inflow", "boundary.x_upper": "exact"}


GASES = ["euler", "mhd"]

# The keys of each row and column, or a function that gives them for an equation.
FEATURES = {
    **{name: {} for name in [*EQUATIONS, "fused engines", "restart", "several ranks"]},
    **{name: {"scheme.method": name} for name in ["ader-dg", "godunov", "muscl-hancock"]},
    "picard": {"scheme.predictor": "picard"},
    "limiter": {"scheme.limiter": "on"},
    "refinement": {"refine.levels": "1", "refine.region": "x < 0.2 + t"},
    "local steps": {"time.local": "on"},
    "windows": {"time.window": "2"},
    "devices": {"run.devices": "1", "run.engine": "starpu"},
    "rule strict": {"time.rule": "strict", "run.engine": "sweeps"},
    "tracers": {"equation.tracers": "dye", "initial.dye": "x"},
    "gravity": {"equation.gravity": "0 -1"},
    "point sources": point_source,
    "1D": {"mesh.cells": "4"},
    "axisymmetric": {"mesh.geometry": "axisymmetric"},
    "spherical": {"mesh.geometry": "spherical", "mesh.cells": "4"},
    "surface": {"mesh.surface": "1 + 0.1 * x"},
    "map": {"map.x": "x + 0.1 * y"},
    "solid": {"mesh.solid": "x > 0.75 && y > 0.7", "boundary.solid": "outflow"},
    "isothermal": {"equation.sound_speed": "1", "initial.density": BUMP, "initial.pressure": None},
    "rates": {"rates.density": "x * t"},
    "potential": {"equation.potential": "x * y"},
    "diffusion": lambda equation: {"transport.viscosity": "0.01",
                                   "boundary.x_upper": "no_slip" if equation in GASES else None},
    "integrals": {"integrals.moment": "x * t"},
    "mirror side": {"boundary.y_lower": "mirror"},
    "partial side": lambda equation: {
        "boundary.x_upper": "partial",
        "boundary.x_upper.velocity_x": "0.1" if equation in GASES else None},
    "attenuation": {"material.qp": "40", "material.qs": "20", "attenuation.frequency": "1",
                    "attenuation.band": "0.2 2"},
    "absorbing side": {"boundary.x_upper": "absorbing"},
    "free_surface side": {"boundary.y_upper": "free_surface"},
    "wall side": {"boundary.y_lower": "wall"},
    "other sides": lambda equation: {**other_sides(equation), "boundary.y_lower": "periodic",
                                     "boundary.y_upper": "periodic"},
}

# What the refusal of a row must say. That of a column other than an equation names its key too.
CAUSES = {
    "rule strict": "cannot follow strict",
    "tracers": "carries no tracers",
    "gravity": "equation.gravity",
    "1D": "does not exist in 1D",
    "isothermal": "equation.sound_speed",
    **dict.fromkeys(["axisymmetric", "rates", "potential", "diffusion", "partial side"],
                    "needs a gas|picard knows no"),
    "spherical": "needs a gas|picard knows no|no magnetic field|does not exist in 1D",
    **dict.fromkeys(["surface", "map"], "picard knows only boxes"),
    "mirror side": "no boundary 'mirror'",
    "attenuation": "attenuation|material.q",
    "absorbing side": "absorbing layer",
    "free_surface side": "no boundary 'free_surface'",
    "wall side": "no boundary 'wall'",
}


def read_table():
    """The answer for each row and column, by their names without links and backticks."""
    text = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", (ROOT / "docs/features.md").read_text())
    header, _, *rows = [[cell.strip() for cell in line.strip("|").split("|")]
                        for line in text.replace("`", "").splitlines() if line.startswith("|")]
    return {(row[0], column): answer
            for row in rows for column, answer in zip(header[1:], row[1:], strict=True)}


TABLE = read_table()


def keys_of(equation, *features):
    keys = {**COMMON, "equation.name": equation, **EQUATIONS[equation]}
    for name in features:
        keys |= FEATURES[name](equation) if callable(FEATURES[name]) else FEATURES[name]
    return {key: value for key, value in keys.items() if value is not None}


def write_case(tacet, keys):
    sections = {}
    for key, value in keys.items():
        section, name = key.rsplit(".", 1)
        sections[section] = sections.get(section, f"[{section}]\n") + f"{name} = {value}\n"
    (tacet.folder / "case.ini").write_text("".join(sections.values()))
    return "case.ini"


def solve(tacet, keys, *features):
    """Returns the checksum."""
    words = [write_case(tacet, keys)]
    if "restart" in features:
        tacet.run(*words, "--time.steps=1", "--checkpoint.every=1")
        words += ["--restart", "o/checkpoint.h5"]
    summary = tacet.run(*words, ranks=2 if "several ranks" in features else 1)
    assert (summary["status"], summary["steps"]) == ("done", 2)
    return summary["checksum"]


def test_the_table_has_every_feature_and_no_gap():
    assert {name for pair in TABLE for name in pair} == set(FEATURES)
    for (row, column), answer in TABLE.items():
        same_key = all("scheme.method" in keys_of("euler", name) for name in (row, column))
        assert answer in (["-"] if row == column or same_key else ["yes", "no", "ignored"])


@pytest.mark.parametrize("row, column", [pair for pair in TABLE if TABLE[pair] != "-"])
def test_each_cell_of_the_table_holds(tacet, row, column):
    equation = column if column in EQUATIONS else next(
        name for name in EQUATIONS if TABLE[row, name] == "yes")
    keys = keys_of(equation, row, column)
    for engine in FUSED_ENGINES if column == "fused engines" else [keys["run.engine"]]:
        keys["run.engine"] = engine
        if TABLE[row, column] == "no":
            message = tacet("run", write_case(tacet, keys), status=2).stderr
            assert re.search(CAUSES[row], message), message
            assert all(key in message for key in FEATURES[column]), message
            continue
        checksum = solve(tacet, keys, row)
        if TABLE[row, column] == "ignored":
            assert checksum == solve(tacet, keys_of(equation, column))


@pytest.mark.parametrize("equation", EQUATIONS)
def test_the_rows_that_an_equation_has_combine(tacet, equation):
    columns = {column for _, column in TABLE}
    rows = [row for row, column in TABLE if column == equation and TABLE[row, column] == "yes"
            and row not in columns and row not in APART]
    keys = {**other_sides(equation), **keys_of(equation, *rows, "refinement", "local steps"),
            **point_source(equation, tracers=rows.count("tracers"))}
    solve(tacet, keys, *rows)
