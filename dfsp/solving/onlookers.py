"""Callbacks for progress that want to see a run's schedules, and not only their values."""

from dfsp.runtime.run import Run


class Onlooker:
    """Given as `progress` to `solve` or `replan`, one of these is told which run it hears from."""

    run: Run | None = None


def introduce(progress: object, run: Run) -> None:
    if isinstance(progress, Onlooker):
        progress.run = run
