"""What a replan adds to a result's text: what stayed, what changed, and where machines pause."""

from fractions import Fraction

from dfsp.core.numbers import Number
from dfsp.core.result import Pause, Result
from dfsp.report.plans import difference_text
from dfsp.report.plans.phrases import amount, named, when
from dfsp.report.plans.wording import counted, money

_MOST_PAUSES = 10


def facts(result: Result) -> list[tuple[str, str]]:
    if result.now is None:
        return []
    text = when(result.instance, _exactly(result.now))
    if result.schedule and (begun := result.schedule.instance.plant.begun):
        started = int((begun.kept & (begun.starts < begun.now))[:, 0].sum())
        text += f"; {counted(started, 'job has', 'jobs have')} begun"
        if held := sum(map(len, begun.lines)) - started:
            text += f", and {held:,} more {'is' if held == 1 else 'are'} held"
    return [("now", text)]


def changes(result: Result) -> list[str]:
    if result.changes is None:
        return []
    before, after = map(_exactly, (result.changes.cost_before, result.changes.cost_after))
    cost = f"The cost stays at {money(after)}."
    if before != after:
        way, sign = ("rises", "+") if after > before else ("falls", "-")
        cost = f"The cost {way} from {money(before)} to {money(after)}"
        cost += f" ({sign}{money(abs(after - before))})."
    if result.changes.removed:
        cost += " The removed jobs are in neither."
    pauses = [pause_text(result, pause) for pause in result.pauses[:_MOST_PAUSES]]
    if len(result.pauses) > _MOST_PAUSES:
        pauses.append(
            f"There are {len(result.pauses) - _MOST_PAUSES:,} more; --json lists them all."
        )
    moves = difference_text.moves(result.changes)
    return [
        "",
        *pauses,
        *difference_text.summary(result.changes),
        cost,
        *[""] * bool(moves),
        *moves,
    ]


def advice(result: Result) -> list[str]:
    """Avoiding a pause comes before any cost, which a planner may not want."""
    schedule, moved = result.schedule, result.changes.moved if result.changes else ()
    if schedule is None or (begun := schedule.instance.plant.begun) is None:
        return []
    instance, left = schedule.instance, {move.from_factory for move in moved}
    left -= {pause.factory for pause in result.pauses}
    for factory, name in enumerate(instance.factory_names):
        running = (begun.counts[factory] * instance.no_idle).any()
        if running and name in left and schedule.sequences[factory] == begun.lines[factory]:
            return [
                f"factory {name} gets no further job; if that is only to spare a no-idle machine a "
                "pause, pin jobs to it, set --deadline, or let it idle with --no-idle"
            ]
    return []


def pause_text(result: Result, pause: Pause) -> str:
    instance = result.instance
    machine, factory = named("machine", pause.machine), named("factory", pause.factory)
    start, end = (when(instance, _exactly(moment)) for moment in (pause.start, pause.end))
    return (
        f"Pause: {machine} at {factory} cannot be fed, and stands for "
        f"{amount(instance, _exactly(pause.length))} before {named('job', pause.job)}, "
        f"from {start} to {end}."
    )


def _exactly(number: Number) -> Fraction:
    """Return the fraction that a result's float stands for."""
    return Fraction(number).limit_denominator(10**6)
