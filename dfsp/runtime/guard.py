"""A small process beside each child, which ends the child's family once its parent is gone.

A thread of the child could not: a solver may hold the interpreter's lock for as long as it runs.
"""

import sys
import time
from contextlib import suppress

import psutil

from dfsp.runtime import processes

_WATCH_SECONDS = 0.1


def _wait_until_one_ends(*pids: int) -> None:
    with suppress(psutil.Error):
        watched = [psutil.Process(pid) for pid in pids]
        while all(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in watched):
            time.sleep(_WATCH_SECONDS)


if __name__ == "__main__":
    parent, child = map(int, sys.argv[1:])
    _wait_until_one_ends(parent, child)
    processes.kill_family(child)
