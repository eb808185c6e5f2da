"""What the measuring tools share: running Tacet in turns, and printing Markdown."""
import argparse
import contextlib
import json
import os
import statistics
import subprocess
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
TACET = ROOT / "build" / "bin" / "tacet"
OUT = ROOT / "out" / "measurements"
GRAPHS = ["starpu", "starpu-fused"]
ENGINES = [*GRAPHS, "sweeps", "shifted", "fused"]

Summary = dict[str, Any]
Name = TypeVar("Name")
Result = TypeVar("Result")
Section = Callable[[argparse.Namespace], None]


def command(words: Sequence[str], ranks: int = 1, tacet: Path = TACET) -> list[str]:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    launcher = ["mpirun", *as_root, "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(tacet), *words]


def output_of(words: Sequence[str]) -> str:
    done = subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done.stdout


def read_json(path: Path) -> Summary:
    contents: Summary = json.loads(path.read_text())
    return contents


def run(case: Sequence[str], engine: str = "fused", workers: int = 1, ranks: int = 1,
        tacet: Path = TACET) -> Summary:
    if tacet != TACET:  # the first release has no such key
        case = [word for word in case if word != "--time.local=off"]
    words = command(["run", *case, f"--engine={engine}", f"--workers={workers}",
                     "--output.every=off", "-o", str(OUT / "run")], ranks, tacet)
    if workers == ranks == 1 and "--run.devices=1" not in case:  # it stays on one core
        words = ["taskset", "-c", str(max(os.sched_getaffinity(0))), *words]
    output_of(words)
    return read_json(OUT / "run" / "summary.json")


def example_policy(name: str, prefix: str = "") -> str:
    """Builds the example policies, and returns the option that loads one."""
    folder = OUT / f"policies{'-many' if prefix else ''}"
    output_of(["cmake", "-S", str(ROOT / "apps/scheduler"), "-B", str(folder),
               f"-DCMAKE_PREFIX_PATH={prefix}"])
    output_of(["cmake", "--build", str(folder)])
    return f"--run.scheduler_library={folder / f'lib{name}.so'}"


@contextlib.contextmanager
def busy_programs(number: int) -> Iterator[None]:
    programs = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(number)]
    try:
        yield
    finally:
        for program in programs:
            program.kill()
            program.wait()


def wave(dimension: int, degree: int, cells: int, steps: int) -> list[str]:
    """The density wave, without the [exact] section whose errors take long to sum up."""
    axes = "xyz"[:dimension]
    initial = {"density": f"1 + 0.2 * sin(2 * pi * ({'+'.join(axes)}))", "pressure": "1",
               **{f"velocity_{axis}": "1" for axis in axes}}
    return [f"wave{dimension}d", f"--degree={degree}", f"--time.steps={steps}", "--time.end=",
            "--mesh.cells=" + "x".join([str(cells)] * dimension),
            *(f"--initial.{name}={formula}" for name, formula in initial.items()),
            *(f"--exact.{name}=" for name in initial)]


def in_turns(repeats: int, names: Iterable[Name],
             measure: Callable[[Name], Result]) -> dict[Name, list[Result]]:
    """Interleaved, so that a change in the machine's load meets all alike."""
    results: dict[Name, list[Result]] = {name: [] for name in names}
    for _ in range(repeats):
        for name, of_name in results.items():
            of_name.append(measure(name))
    return results


def in_legs(turns: int, case: Sequence[str], steps: int, names: Sequence[Name],
            measure: Callable[[Name, list[str]], Summary]) -> dict[Name, list[Summary]]:
    """As in_turns, but a turn is only some steps, which all take from the same checkpoint. The
    load changes less within it. The case is run whole, as often as that takes."""
    results: dict[Name, list[Summary]] = {name: [] for name in names}
    done = 0
    while done > 0 or len(results[names[0]]) < turns:
        start = [f"--restart={OUT / 'leg.h5'}"] if done > 0 else []
        leg = [*case, *start, f"--time.steps={done + steps}", "--checkpoint.every=1e9"]
        for name in names:
            results[name].append(measure(name, leg))
            if name == names[0]:  # which may be an older release, that reads no newer format
                (OUT / "run/checkpoint.h5").rename(OUT / "next.h5")
        (OUT / "next.h5").rename(OUT / "leg.h5")
        last = results[names[0]][-1]
        goes_on = last["time"] < float(last["settings"]["time"]["end"])
        done = last["steps"] if goes_on else 0
    return results


def median(runs: Sequence[Summary], key: str = "seconds_per_step") -> float:
    return float(statistics.median(one[key] for one in runs))


def ratio(over: Sequence[Summary], under: Sequence[Summary], key: str = "seconds_per_step") -> str:
    """The median of the ratios within each turn, and their range. From eight turns on, that is
    the range of their middle half."""
    ratios = sorted(a[key] / b[key] for a, b in zip(over, under))
    left_out = len(ratios) // 4 if len(ratios) >= 8 else 0
    return f"{statistics.median(ratios):.2f} ({ratios[left_out]:.2f}-{ratios[-1 - left_out]:.2f})"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def main(parser: argparse.ArgumentParser, sections: Mapping[str, Section], packages: str) -> None:
    parser.add_argument("sections", nargs="*", metavar="SECTION",
                        help=f"any of {', '.join(sections)} (all)")
    parser.add_argument("--repeat", type=int, default=5, help="turns of each measurement (5)")
    options = parser.parse_args()
    for name in set(options.sections) - set(sections):
        parser.error(f"there is no section {name}")
    shell(f'need "${{test_packages[@]}}" {packages}; build release -DTACET_TESTS=ON')
    OUT.mkdir(parents=True, exist_ok=True)
    for name in options.sections or sections:
        sections[name](options)


def shell(script: str) -> None:
    """With the functions of setup.sh."""
    subprocess.run(["bash", "-ec", f"source tools/setup.sh; {script}"], cwd=ROOT, check=True)
