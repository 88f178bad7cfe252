"""What differs between platforms about processes: starting one with pipes, and ending a family."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

if sys.platform == "win32":
    import msvcrt

_STANDARD_STREAMS = 3


def pipe() -> tuple[int, int]:
    """Return the ends for reading and for writing."""
    # An end that took the number of a closed standard stream would be replaced in a child.
    while (spare := os.open(os.devnull, os.O_RDWR)) < _STANDARD_STREAMS:
        pass
    os.close(spare)
    return os.pipe()


def start(module: str, *arguments: int, ends: Sequence[int] = ()) -> "subprocess.Popen[bytes]":
    """Run a module in a group of its own, since Ctrl-C is the parent's to handle.

    It has no standard input or output. Its last arguments name the ends of pipes, for `adopt`.
    """
    options: dict[str, Any]
    if sys.platform == "win32":
        names = [msvcrt.get_osfhandle(end) for end in ends]
        for handle in names:
            os.set_handle_inheritable(handle, True)
        options = {
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": names}),
        }
    else:
        names = list(ends)
        options = {"start_new_session": True, "pass_fds": names}
    # An empty entry, as in a REPL, stands for the current folder.
    folders = [Path(entry).absolute() for entry in sys.path if isinstance(entry, str | Path)]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *map(str, (*arguments, *names))],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))},
        **options,
    )


def adopt(name: str) -> int:
    """In the child: return the end of a pipe that `start` named, and keep it from its children."""
    end = int(name)
    if sys.platform == "win32":
        end = msvcrt.open_osfhandle(end, 0)
    os.set_inheritable(end, False)
    return end


def kill_family(pid: int) -> None:
    """Kill a process that `start` began, and all that it has started in turn."""
    import psutil

    family = []
    with suppress(psutil.Error):
        leader = psutil.Process(pid)
        family = [leader, *leader.children(recursive=True)]
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)  # those whose parent has died are in no family tree
