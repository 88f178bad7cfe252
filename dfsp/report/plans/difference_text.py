"""What changed between two schedules, as lines of text."""

from dfsp.core.difference import Difference
from dfsp.report.plans.phrases import some_jobs
from dfsp.report.plans.wording import aligned, counted

_MOST_MOVES = 20


def summary(changes: Difference) -> list[str]:
    lists = {
        "Added": changes.added,
        "Removed": changes.removed,
        "Newly late": changes.newly_late,
        "No longer late": changes.no_longer_late,
    }
    lines = [f"{label}: {some_jobs(jobs)}." for label, jobs in lists.items() if jobs]
    return [_movement(changes), *lines]


def _movement(changes: Difference) -> str:
    moved, reordered = len(changes.moved), len(changes.reordered)
    if moved and reordered:
        text = f"{counted(moved, 'job changes', 'jobs change')} factory, and {reordered:,} more "
        return text + (
            "changes place in its line." if reordered == 1 else "change place in a line."
        )
    if moved:
        return f"{counted(moved, 'job changes', 'jobs change')} factory."
    if reordered:
        return f"{counted(reordered, 'job changes', 'jobs change')} place in a line."
    if retimed := len(changes.retimed):
        jobs = counted(retimed, "job begins or ends", "jobs begin or end")
        return f"No job changes factory or place, but {jobs} at another time."
    return "No job changes factory, place or time."


def moves(changes: Difference) -> list[str]:
    """List the moves, those between factories first."""
    every = [*changes.moved, *changes.reordered]
    if not every:
        return []
    rows = [
        (m.job, m.from_factory, m.from_place, m.to_factory, m.to_place, m.follows or "-")
        for m in every[:_MOST_MOVES]
    ]
    lines = aligned([("job", "from", "place", "to", "place", "follows"), *rows], left=(0, 1, 3, 5))
    if len(every) > _MOST_MOVES:
        lines.append(f"and {len(every) - _MOST_MOVES:,} more; --json lists them all")
    return lines
