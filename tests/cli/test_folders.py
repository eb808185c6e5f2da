"""The check of the folders finds each kind of fault."""
import pytest
from conftest import ROOT

TREE = {"src/physics/dust/words.txt": "dust grain\n", "src/physics/dust/package.cpp": "",
        "src/physics/dust/drag.hpp": "", "src/io/files.hpp": "", "src/mesh/mesh.hpp": ""}


def check(tacet, files, status):
    for path, text in (TREE | files).items():
        (tacet.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (tacet.folder / path).write_text(text)
    return tacet.launch(ROOT / "tools/check-folders", tacet.folder, status=status).stderr


@pytest.mark.parametrize("path, text, message", [
    ("src/mesh/a.cpp", '#include "io/files.hpp"', "src/mesh comes before src/io"),
    ("include/tacet/a.hpp", '#include "mesh/mesh.hpp"', "include comes before src/mesh"),
    ("apps/a.cpp", '#include "physics/dust/drag.hpp"', "only the package dust"),
    ("src/physics/ice/a.cpp", '#include "physics/dust/drag.hpp"', "only the package dust"),
    ("src/io/a.cpp", "bool has_dust_grains;", "names 'dust grain'"),
    ("codelets/a.cpp", "struct DustGrain;", "names 'dust grain'"),
    ("src/heap/a.cpp", "", "no place in the order"),
    ("src/physics/ice/package.cpp", "", "words.txt")])
def test_a_fault_is_named(tacet, path, text, message):
    assert message in check(tacet, {path: text}, 1)


def test_a_package_may_use_the_generic_code_and_its_own_words(tacet):
    text = '#include "io/files.hpp"\n#include "physics/dust/drag.hpp"\nint dust_grains;'
    assert check(tacet, {"src/physics/dust/package.cpp": text}, 0) == ""
