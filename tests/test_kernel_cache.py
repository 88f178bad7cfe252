"""No process runs machine code that was made for other source, or waits for a thread it lacks."""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

KERNEL = """
from dfsp.core.numbers import SPARE
from dfsp.runtime.compiling.building import Build
from dfsp.runtime.compiling.kernels import Need, kernel
from dfsp.runtime.tuning.proofs import EXTRA
from dfsp.runtime.tuning.search import SearchParameters

@kernel
def total(parameters: SearchParameters) -> int:
    return parameters.longest_block + EXTRA + SPARE

def report():
    build = Build([Need(total)])
    build.wait()
    how = "interpreted" if build.failure else "compiled" if build.compiled else "cached"
    print(total(SearchParameters(longest_block=7)), how)
"""
IMPORT = "from dfsp.heuristics.sample import report\n"
NEW_FIELD = "runtime/tuning/search.py", "    most_removed:", "    new: int = 0\n    most_removed:"


@pytest.fixture
def python(tmp_path):
    """Run a script on a copy of the package, which has one more kernel and may be edited."""
    package, ignore = tmp_path / "dfsp", shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "dfsp", package, ignore=ignore)
    for name in ("heuristics", "models", "instances"):
        shutil.copytree(ROOT / name, package / name, ignore=ignore)
    (package / "heuristics/sample.py").write_text(KERNEL)
    for name, constant in (("core/numbers.py", "SPARE"), ("runtime/tuning/proofs.py", "EXTRA")):
        with (package / name).open("a") as file:
            file.write(f"{constant} = 0\n")

    def run(script):
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", script]
        done = subprocess.run(
            command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


def edit(name, old, new):
    return (
        f"file = __import__('pathlib').Path('dfsp', {name!r})\n"
        f"file.write_bytes(file.read_bytes().replace({old.encode()!r}, {new.encode()!r}))\n"
    )


def test_an_edit_to_whatever_a_kernel_uses_compiles_it_again(python):
    assert python(IMPORT + "report()") == "7 compiled"
    for change, expected in [
        (("cli/solve.py", "\n", "\n\n"), "7 cached"),
        (NEW_FIELD, "7 compiled"),
        (("runtime/tuning/proofs.py", "EXTRA = 0", "EXTRA = 10"), "17 compiled"),
        (("core/numbers.py", "SPARE = 0", "SPARE = 100"), "117 compiled"),
    ]:
        assert python(edit(*change) + IMPORT + "report()") == expected


def test_a_record_that_is_edited_under_a_running_process_is_not_misread(python):
    newer = f"__import__('subprocess').run([{sys.executable!r}, '-c', {IMPORT + 'report()'!r}])\n"
    output = python(IMPORT + edit(*NEW_FIELD) + newer + "report()")
    assert output.splitlines() == ["7 compiled", "7 interpreted"]


def test_code_is_saved_under_the_source_that_it_was_made_from(python):
    forth = edit("core/numbers.py", "SPARE = 0", "SPARE = 100")
    back = edit("core/numbers.py", "SPARE = 100", "SPARE = 0")
    digested = "from dfsp.runtime.compiling.cache import sources; sources()\n"
    python(IMPORT + digested + forth + "report()")
    assert python(back + IMPORT + "report()") == "7 compiled"


def test_a_fork_in_the_middle_of_compiling_compiles_for_itself(python):
    script = (
        "import os, signal, sys, threading\n"
        "from dfsp.heuristics.sample import Build, Need, report, total\n"
        "from dfsp.runtime.compiling import building\n"
        "assert Build([Need(total)]).remaining\n"
        "holder = threading.Thread(target=building._lock.acquire)\n"
        "holder.start(); holder.join()\n"
        "if os.fork(): sys.exit(os.wait()[1] != 0)\n"
        "signal.alarm(60)\n"
        "report()"
    )
    assert python(script) == "7 compiled"
