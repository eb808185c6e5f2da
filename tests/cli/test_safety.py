"""Text stays text, a file is no program, and a run writes only its own files."""
import fcntl
import shutil

import pytest
from conftest import BLAST, ROOT, shared_library

SHORT = ["sod", "--time.steps=2", "--receivers.a=0.5 0", "--checkpoint.every=2"]


def test_no_file_is_written_through_a_link(tacet):
    precious = tacet.folder / "precious"
    precious.write_text("mine")
    (tacet.folder / "o").mkdir()
    names = ["summary.json", "integrals.csv", "solution.pvd", "solution_0000.vtu", "solution.png",
             "line.csv"]
    for name in [*names, *(f".{name}.tacet-draft" for name in names), ".tacet-lock"]:
        (tacet.folder / "o" / name).symlink_to(precious)
    assert tacet.run(*SHORT)["status"] == "done"
    assert precious.read_text() == "mine"


def test_a_folder_is_claimed_through_a_file_which_other_nodes_see_too(tacet):
    (tacet.folder / "o").mkdir()
    with open(tacet.folder / "o/.tacet-lock", "w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "another run is writing" in tacet("run", *SHORT, "-o", "o", status=1).stderr
    tacet.run(*SHORT)
    assert not list((tacet.folder / "o").glob(".tacet*"))


CLIENT_OF_NFS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>
int statfs(const char* path, struct statfs* system) {
  int status = ((int (*)(const char*, struct statfs*))dlsym(RTLD_NEXT, "statfs"))(path, system);
  if (strstr(path, ".tacet-draft")) system->f_type = 0x6969;
  return status;
}
ssize_t pwrite(int file, const void* bytes, size_t size, off_t at) {
  static const char zeros[4096];
  ssize_t (*next)(int, const void*, size_t, off_t) = dlsym(RTLD_NEXT, "pwrite");
  char link[64], path[4096] = "";
  sprintf(link, "/proc/self/fd/%d", file);
  int flags = fcntl(file, F_GETFL);
  if (readlink(link, path, 4095) > 0 && strstr(path, ".checkpoint") &&
      (flags & O_ACCMODE) == O_WRONLY && !(flags & O_DSYNC))
    next(file, zeros, at % 4096, at - at % 4096);
  return next(file, bytes, size, at);
}
"""


def test_ranks_keep_their_parts_of_a_page_where_cached_writes_fill_whole_pages(tacet):
    library = shared_library(tacet.folder / "nfs.so", CLIENT_OF_NFS)
    written = tacet.run(*BLAST, "--time.steps=2", "--checkpoint.every=2", "--output.every=off",
                        ranks=2, env={"LD_PRELOAD": library})
    assert tacet.run("--restart=o/checkpoint.h5")["checksum"] == written["checksum"]


CONTROLS = ["\x1b[2J", "\n", "\r", "\x7f", "\x9b"]


@pytest.mark.parametrize("control", CONTROLS)
def test_control_characters_reach_neither_the_terminal_nor_a_file(tacet, control):
    def refused(*words):
        told = tacet("run", *words, status=2).stderr
        assert told.count("\n") == 1 and told[:-1].isprintable(), told
        return told
    assert "control character" in refused(*SHORT, "-o", f"a{control}b")
    refused(*SHORT, f"--receivers.a{control}b=0.5 0")
    refused(*SHORT, f"--define.a{control}b=1")
    refused(f"absent{control}.ini")

    name = f"my{control}case.ini"
    shutil.copy(ROOT / "apps/cases/sod.ini", tacet.folder / name)
    done = tacet("run", name, "--run.wall_time=1e-9", "--time.cfl=1.01", "-o", "o")
    assert (done.stdout + done.stderr).replace("\n", "").isprintable()
    assert tacet.json("o/summary.json")["case"].isprintable()
    resume = done.stderr.splitlines()[-1].replace("wall_time=1e-9", "wall_time=off")
    tacet.launch("bash", "-c", resume + " --time.steps=3")
    assert tacet.json("o/summary.json")["steps"] == 3
