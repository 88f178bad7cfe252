"""The chain that leads to a job's finish, in a few sentences whose hours add up."""

from itertools import groupby

from dfsp.core.chain import Chain, Link
from dfsp.core.energy import is_priced_by_time
from dfsp.report.plans.phrases import amount, at, duration, listed, named, when
from dfsp.report.plans.wording import aligned, counted

_CAUSES = {
    "past": "settled before the replan",
    "release": "before the release",
    "queue": "of work on jobs ahead",
    "setup": "of setups",
    "closed": "of closed time",
    "no_idle": "for a no-idle start",
    "chosen": "of waiting by choice",
    "work": "of its own work",
}


def chain_lines(chain: Chain) -> list[str]:
    headline, rows = chain_story(chain)
    return [headline, "", *aligned(rows, left=(1,))] if rows else [headline]


def chain_story(chain: Chain) -> tuple[str, list[tuple[str, str]]]:
    """Return a headline, and rows of a duration and its cause. The last row is their sum."""
    words = _Words(chain)
    if not chain.links:
        return words.headline(), []
    rows = [
        (words.length(leg[-1].end - leg[0].start), words.sentence(kind, leg))
        for kind, leg in _legs(chain.links)
    ]
    rows.append(
        (words.length(chain.links[-1].end), f"In all: {words.shares(chain.links, _CAUSES)}.")
    )
    return words.headline(), rows


def _legs(links: list[Link]) -> list[tuple[str, list[Link]]]:
    """Group the links that one sentence tells: a wait, a machine's queue, or one job's passage."""
    # A job that the chain follows to the next machine is on its way, and no longer in the queue.
    leaving = {link.machine: link.job for link in links}

    def leg_of(link: Link) -> tuple[str, int]:
        if link.cause in ("past", "release", "no_idle"):
            return link.cause, link.machine
        if link.cause == "setup" or link.job != leaving[link.machine]:
            return "queue", link.machine
        return ("chosen", link.machine) if link.cause == "chosen" else ("passage", link.job)

    return [(kind, list(leg)) for (kind, _), leg in groupby(links, leg_of)]


class _Words:
    def __init__(self, chain: Chain) -> None:
        self._chain, self._instance = chain, chain.schedule.instance
        self._introduced: set[int] = set()

    def length(self, ticks: int) -> str:
        return duration(self._instance, ticks * self._instance.time_unit)

    def headline(self) -> str:
        chain, instance = self._chain, self._instance
        finish = int(chain.schedule.end_ticks[chain.job, -1]) * instance.time_unit
        factory = named("factory", instance.factory_names[chain.factory])
        text = f"{self._subject(self._job(chain.job))} ends {at(instance, finish)}"
        due, has_due = instance.plant.due, instance.plant.has_due
        if due is not None and has_due is not None and has_due[chain.job]:
            delay = finish - int(due.counts[chain.job]) * due.unit
            margin = f"{amount(instance, abs(delay))} {'after' if delay > 0 else 'before'}"
            text += f", {margin if delay else 'just by'} its due date"
        place = f"{chain.line.index(chain.job) + 1} of {len(chain.line)}"
        return f"{text}. It has place {place} at {factory}."

    def shares(self, links: list[Link], labels: dict[str, str]) -> str:
        ticks = self._chain.ticks_by_cause(links)
        return listed([f"{self.length(n)} {labels[cause]}" for cause, n in ticks.items() if n])

    def sentence(self, kind: str, leg: list[Link]) -> str:
        first, instance = leg[0], self._instance
        job, machine = self._job(first.job), self._machine(first.machine)
        until = when(instance, leg[-1].end * instance.time_unit)
        if kind == "release":
            text = f"{job}{self._how_far_ahead(first.job)} is not released until {until}"
        elif kind == "past":
            text = self._past(first)
        elif kind == "chosen":
            reason = (
                "to save on energy" if is_priced_by_time(instance) else "though no rule needs it"
            )
            text = f"The plan holds {job} before {machine} until {until}, {reason}"
        elif kind == "no_idle":
            assert first.awaited is not None
            begun = instance.plant.begun
            running = begun is not None and begun.has_worked[self._chain.factory, first.machine]
            way = "may pause only once, and resumes" if running else "cannot pause, and starts"
            text = (
                f"{machine} {way} late so as not to run dry before "
                f"{self._job(first.awaited)}; {job} waits for it"
            )
        elif kind == "queue":
            text = self._queue(leg)
        else:
            text = f"{job}{self._how_far_ahead(first.job)} goes through {self._machines(leg)}"
        return f"{self._subject(text)}{self._detail(leg)}."

    def _past(self, link: Link) -> str:
        instance, machine = self._instance, self._machine(link.machine)
        begun, moment = instance.plant.begun, link.end * instance.time_unit
        assert begun is not None
        if not link.kept:
            doing = "began to set up" if link.end < begun.now else "can take new work"
            return f"{machine} {doing} {at(instance, moment)}"
        verb = "began" if link.end < begun.now else "is held to begin"
        subject = self._job(link.job) + self._how_far_ahead(link.job)
        return f"{subject} {verb} on {machine} {at(instance, moment)}"

    def _how_far_ahead(self, job: int) -> str:
        """Say it when the job first comes up."""
        places = self._chain.line.index(self._chain.job) - self._chain.line.index(job)
        known = job in self._introduced
        self._introduced.add(job)
        return f", {counted(places, 'place')} ahead," if places and not known else ""

    def _detail(self, leg: list[Link]) -> str:
        """Split a leg's time, unless its sentence already names its only cause."""
        parts = [part for link in leg for part in self._chain.parts(link)]
        closed = list(dict.fromkeys(part.machine for part in parts if part.cause == "closed"))
        if not closed and len({part.cause for part in parts}) == 1:
            return ""
        labels = _CAUSES | {"queue": "of work", "work": "of work"}
        labels["closed"] = f"with {' or '.join(map(self._machine, closed))} closed"
        return f" ({self.shares(leg, labels)})"

    def _queue(self, leg: list[Link]) -> str:
        machine = self._machine(leg[0].machine)
        jobs = [self._job(link.job) for link in leg if link.cause == "queue"]
        if not jobs:  # those ahead take no time here
            return f"{machine} is not ready for {self._job(leg[-1].job)}"
        if len(jobs) <= 2:
            return f"{machine} is busy with {listed(jobs)}"
        return f"{machine} is busy with {counted(len(jobs), 'job')}, from {jobs[0]} to {jobs[-1]}"

    def _machines(self, leg: list[Link]) -> str:
        names = [self._instance.machine_names[link.machine] for link in leg]
        if len(names) > 1 and all(map(str.isdigit, names)):
            return f"machines {listed(names)}"
        return listed([self._machine(link.machine) for link in leg])

    def _job(self, job: int) -> str:
        return named("job", self._instance.job_names[job])

    def _machine(self, machine: int) -> str:
        return named("machine", self._instance.machine_names[machine])

    @staticmethod
    def _subject(text: str) -> str:
        """Begin a sentence with a capital, but leave the user's own names as they are."""
        return text[0].upper() + text[1:] if text.startswith(("job ", "machine ")) else text
