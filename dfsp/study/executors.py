"""Doing many tasks: in local processes, or on a Dask cluster. Outcomes come as they end."""

import logging
import pickle
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

from dfsp import __version__
from dfsp.core.errors import InputError, SolverError, notices
from dfsp.runtime import child
from dfsp.study.tasks import Outcome, Task, perform

Tag = TypeVar("Tag")
Outcomes = Generator[tuple[Tag, Outcome], None, None]

_CONNECT_SECONDS = 10
_AHEAD = 500  # tasks that the scheduler holds at once


def run_locally(tasks: Iterable[tuple[Tag, Task]], workers: int) -> Outcomes[Tag]:
    waiting, cancelled = iter(tasks), threading.Event()
    running: dict[Future[Outcome], Tag] = {}
    try:
        with ThreadPoolExecutor(workers) as pool:
            try:
                while True:
                    for tag, task in islice(waiting, 2 * workers - len(running)):
                        running[pool.submit(perform, task, cancelled)] = tag
                    if not running:
                        return
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        yield running.pop(future), future.result()
            finally:
                cancelled.set()
                pool.shutdown(cancel_futures=True)
    finally:
        child.close_kept()


def run_on_dask(tasks: Iterable[tuple[Tag, Task]], address: str) -> Outcomes[Tag]:
    """Tasks carry their instance and their code, so the workers need no files of ours."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the checkout, run: pip install ".[dask]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        _require_our_version(client)
        waiting, finishing = iter(tasks), distributed.as_completed(loop=client.loop)
        running: dict[object, Tag] = {}
        while True:
            for tag, task in islice(waiting, _AHEAD - len(running)):
                # Pickled, so that Dask does not take the task apart in search of its own keys.
                future = client.submit(
                    _perform_pickled, pickle.dumps(task.for_cluster()), pure=False
                )
                running[future.key] = tag
                finishing.add(future)
            if not running:
                return
            future = next(finishing)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = Outcome(
                    "error", error="it crashed: several workers died while running it"
                )
            except Exception as error:  # the cluster's fault, so the run stays to be done
                raise SolverError(
                    f"the cluster at {address} failed ({type(error).__name__}); "
                    "the same command will do the rest"
                ) from None
            yield running.pop(future.key), outcome


def _perform_pickled(task: bytes) -> Outcome:
    return perform(pickle.loads(task))


def _require_our_version(client: Any) -> None:
    def installed() -> str:  # a local function travels with its code
        try:
            return str(__import__("dfsp").__version__)
        except ImportError:
            return "none"

    versions = client.run(installed)
    if not versions:
        notices.warning("the scheduler has no workers yet; waiting for some")
    for worker, version in versions.items():
        if version != __version__:
            raise InputError(f"the worker at {worker} needs dfsp {__version__}, and has {version}")
