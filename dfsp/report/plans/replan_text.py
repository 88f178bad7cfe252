"""What a replan adds to a result's text: what stayed, what changed, and where machines pause."""

from fractions import Fraction

from dfsp.core.numbers import Number
from dfsp.core.result import Pause, Result, Stop
from dfsp.report.plans import difference_text
from dfsp.report.plans.phrases import amount, named, when
from dfsp.report.plans.wording import counted, money

_MOST_PAUSES = 10


def facts(result: Result) -> list[tuple[str, str]]:
    if result.now is None:
        return []
    text = when(result.instance, _exactly(result.now))
    if result.schedule and (begun := result.schedule.instance.plant.begun):
        started = int(begun.is_fact[:, 0].sum())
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
    pauses += [stop_text(result, stop) for stop in result.stops[:_MOST_PAUSES]]
    moves = difference_text.moves(result.changes)
    return [
        "",
        *pauses,
        *difference_text.summary(result.changes),
        cost,
        *[""] * bool(moves),
        *moves,
    ]


def stop_text(result: Result, stop: Stop) -> str:
    machine, factory = named("machine", stop.machine), named("factory", stop.factory)
    moment = when(result.instance, _exactly(stop.at))
    return f"Stop: {machine} at {factory} gets no more work, and is off for good from {moment}."


def pause_text(result: Result, pause: Pause) -> str:
    instance = result.instance
    machine, factory = named("machine", pause.machine), named("factory", pause.factory)
    start, end = (when(instance, _exactly(moment)) for moment in (pause.start, pause.end))
    return (
        f"Pause: {machine} at {factory} stands for "
        f"{amount(instance, _exactly(pause.length))} before {named('job', pause.job)}, "
        f"from {start} to {end}."
    )


def _exactly(number: Number) -> Fraction:
    """Return the fraction that a result's float stands for."""
    return Fraction(number).limit_denominator(10**6)
