"""What differs between platforms about processes: counting cores, and ending whole families."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

# Ctrl-C is the parent's to handle, so a child gets a group of its own.
OWN_GROUP: dict[str, Any]
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP = {"start_new_session": True}

_WATCH_SECONDS = 0.25


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def kill_family(pid: int) -> None:
    """Kill a process that leads its own group, and all that it has started."""
    import psutil

    family = []
    with suppress(psutil.Error):
        leader = psutil.Process(pid)
        family = [*leader.children(recursive=True), leader]
    for member in family:
        if member.pid != os.getpid():
            with suppress(psutil.Error):
                member.kill()
    kill_group(pid)


def kill_group(pid: int) -> None:
    """Kill what is left of a group. Those whose parent has died are in no family tree."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def wait_for_death(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
