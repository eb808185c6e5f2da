"""Finds and calls the command `tacet`."""
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

FileName = str | os.PathLike[str]


class Error(RuntimeError):
    """Tacet refused a case (status 2), or a run failed (status 1). The text is Tacet's own."""

    def __init__(self, text: str, status: int = 2) -> None:
        super().__init__(text)
        self.status = status


def program() -> str:
    """The variable TACET, or the command that came with this package, or the one on the PATH."""
    if "TACET" in os.environ:
        return os.environ["TACET"]
    here = Path(__file__).resolve().parent
    for beside in [f"{here}/../../build/bin/tacet", f"{here}/../../../../bin/tacet", "tacet"]:
        if found := shutil.which(beside):
            return found
    raise Error("cannot find the command tacet. Put it on the PATH, or name it in TACET.")


def as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ", ".join(map(as_text, value))
    return str(value)


def call(words: Sequence[FileName], keys: Mapping[str, object], ranks: int = 1) -> str:
    """Returns what it prints as its result."""
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    options = [f"--{key}={as_text(value)}" for key, value in keys.items()]
    environment = {"HWLOC_COMPONENTS": "-opencl", **os.environ}  # or PoCL takes mpirun's SIGUSR1
    # Ctrl-C must not reach mpirun, which would kill the ranks before they have their checkpoint.
    with subprocess.Popen([*launcher, program(), *words, *options], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
                          errors="surrogateescape", start_new_session=ranks > 1,
                          env=environment) as process:
        try:
            printed, told = process.communicate()
        except BaseException:
            stop(process, signal.SIGTERM if launcher else signal.SIGKILL)
            raise
    if process.returncode != 0:
        own = [line for line in told.splitlines() if line.startswith("tacet: ")]
        raise Error("\n".join(own) or told, process.returncode)
    return printed


def stop(process: "subprocess.Popen[str]", at_once: signal.Signals) -> None:
    """Waits for the checkpoint, and passes on how to resume. A second Ctrl-C ends it at once."""
    try:
        process.send_signal(signal.SIGUSR1)
        told = process.communicate()[1]
        print(told[max(told.find("tacet: "), 0):], end="", file=sys.stderr)
    finally:
        process.send_signal(at_once)
