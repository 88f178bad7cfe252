"""How long a whole `dfsp solve` command takes, with the kernels' cache empty and full."""

import os
import sys
import tempfile
from pathlib import Path

from common import run_python, solve_by_command, table

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
CASES = {
    "`thesis-3.1`": ["thesis-3.1"],
    "`plan.csv`": [EXAMPLES / "plan.csv", "--weights", "0.14,0.2", "--deadline", 24],
    "`tiles.xlsx`": [EXAMPLES / "tiles.xlsx"],
    "ta051, less its limit of 1 s": ["ta051", "--weights", "3,2", "--time-limit", 1],
}


def rows():
    yield (
        '`python -c "import numba"`',
        "",
        f"{run_python(sys.executable, '-c', 'import numba')[0]:.2f} s",
    )
    for label, arguments in CASES.items():
        with tempfile.TemporaryDirectory() as cache:
            env, limit = os.environ | {"NUMBA_CACHE_DIR": cache}, "--time-limit" in arguments
            runs = [solve_by_command(sys.executable, *arguments, env=env) for _ in range(2)]
        yield label, *(f"{seconds - limit:.2f} s" for seconds, _ in runs)


if __name__ == "__main__":
    run_python(sys.executable, "-c", "import numba")
    solve_by_command(sys.executable, EXAMPLES / "tiles.xlsx")
    table(["What", "Empty cache", "Full cache"], rows())
