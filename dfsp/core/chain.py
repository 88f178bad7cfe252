"""The chain of causes that leads from time 0 to a job's finish, read from a valid timetable."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dfsp.core.begun import Begun
from dfsp.core.evaluation import pauses_in
from dfsp.core.hours import ALWAYS_OPEN
from dfsp.core.numbers import IntArray
from dfsp.core.schedule import Schedule

CAUSES = ("past", "release", "queue", "setup", "closed", "no_idle", "chosen", "work")


class Link(NamedTuple):
    """A span of ticks. `work` is the job's own, and `queue` is that of a job ahead of it."""

    cause: str
    job: int  # that is awaited, worked on, set up for or held back
    machine: int
    start: int
    end: int
    awaited: int | None = None  # under `no_idle`, the later job that would have come too late
    kept: bool = False  # under `past`: it ends with an operation that keeps its start


class Chain:
    """Each of its links begins where the last one ends, and includes its machine's closed time.

    A plan's own waiting often delays nothing, since the job would have had to wait further on.
    So only the last wait that does is `chosen`, and the links before it are those of the earliest
    timetable.
    """

    def __init__(self, schedule: Schedule, job: int) -> None:
        instance = schedule.instance
        self.schedule, self.job = schedule, job
        self.factory = next(f for f, jobs in enumerate(schedule.sequences) if job in jobs)
        self.line = line = list(schedule.sequences[self.factory])
        self._hours = [instance.hours_of(self.factory, i) for i in range(instance.n_machines)]
        self._starts, self._ends = schedule.start_ticks[line], schedule.end_ticks[line]
        self._setups = schedule.setup_ticks[line]
        release = instance.plant.release
        released = np.zeros(len(line), np.int64) if release is None else release[line]
        self._arrivals = np.column_stack((released, self._ends[:, :-1]))
        begun = instance.plant.begun
        self._kept = (
            [0] * instance.n_machines if begun is None else begun.counts[self.factory].tolist()
        )
        self._resumes: dict[
            int, list[Link]
        ] = {}  # for machines that their first free job waits for
        pauses = pauses_in(instance, line, self.factory, self._ends)
        self._resumptions = {pause.machine: pause.position for pause in pauses}
        if begun:
            self._resume_after(begun)
        end = instance.n_machines - 1, line.index(job)
        if schedule.own_starts is None:
            links = self._traced(*end)
        else:
            links = self._traced_beside(Chain(Schedule(instance, schedule.sequences), job), *end)
        self.links = [link for link in links if link.start < link.end]

    def parts(self, link: Link) -> Iterator[Link]:
        """Cut a link into the spans of its own cause, and those in which its machine is closed."""
        hours = ALWAYS_OPEN if link.cause in ("past", "release") else self._hours[link.machine]
        edges = [link.start, *hours.closed_within(link.start, link.end).ravel().tolist(), link.end]
        for at in range(len(edges) - 1):
            if edges[at] < edges[at + 1]:
                cause = "closed" if at % 2 else link.cause
                yield link._replace(cause=cause, start=edges[at], end=edges[at + 1])

    def ticks_by_cause(self, links: list[Link]) -> dict[str, int]:
        ticks = dict.fromkeys(CAUSES, 0)
        for link in links:
            for part in self.parts(link):
                ticks[part.cause] += part.end - part.start
        return ticks

    def _traced(self, from_machine: int, last: int) -> list[Link]:
        """Go back through the machines, and on each to the head of the queue."""
        links: list[Link] = []
        for machine in range(from_machine, -1, -1):
            if last < self._kept[machine]:
                return self._through_kept(machine, last) + links
            head = self._head_of_queue(machine, last)
            late_start = self._late_start(machine, head)
            now = late_start.end if late_start else int(self._arrivals[head, machine])
            links[:0] = [*filter(None, [late_start]), *self._on_machine(machine, head, last, now)]
            if head == self._kept[machine] and machine in self._resumes:
                return self._resumes[machine] + links
            last = head
        return [Link("release", self.line[last], 0, 0, int(self._arrivals[last, 0])), *links]

    def _traced_beside(self, earliest: "Chain", machine: int, last: int) -> list[Link]:
        """Go back while operations follow on at once from one that the plan has delayed."""
        links: list[Link] = []
        head = last
        while self._is_delayed(earliest, machine, head):
            if self.schedule.instance.no_idle[machine]:  # all its operations are delayed alike
                head = earliest._head_of_queue(machine, last)
                break
            open_time, arrival = self._hours[machine].open_time, int(self._arrivals[head, machine])
            start = open_time(self._starts[head, machine])
            arrived = machine > 0 and open_time(arrival) == start
            queued = head > self._kept[machine] and open_time(self._free(machine, head)) == start
            if queued and not (arrived and earliest._head_of_queue(machine, head) == head):
                head -= 1
            elif arrived:
                links[:0] = self._on_machine(machine, head, last, arrival)
                machine, last = machine - 1, head
            else:
                break
        *before, own = earliest._traced(machine, head)
        return [*before, *self._on_machine(machine, head, last, own.start), *links]

    def _is_delayed(self, earliest: "Chain", machine: int, position: int) -> bool:
        open_time, at = self._hours[machine].open_time, (position, machine)
        return bool(open_time(self._starts[at]) > open_time(earliest._starts[at]))

    def _through_kept(self, machine: int, position: int) -> list[Link]:
        """No rule explains when begun work started, so the chain goes back no further."""
        job = self.line[position]
        start, end = int(self._starts[position, machine]), int(self._ends[position, machine])
        work = Link("work" if job == self.job else "queue", job, machine, start, end)
        return [Link("past", job, machine, 0, start, kept=True), work]

    def _resume_after(self, begun: Begun) -> None:
        """Let each machine's first free job arrive no sooner than the machine can take it."""
        for machine, position in enumerate(self._kept):
            if position == len(self.line):
                continue
            job, free = self.line[position], int(begun.free[self.factory, machine])
            ready = int(self._hours[machine].after(free, self._setups[position, machine]))
            links = [Link("past", job, machine, 0, free)]
            if ready < begun.now:  # only if the machine has been closed since its setup
                links, ready, free = [links[0]._replace(end=begun.now)], begun.now, begun.now
            elif position and self._ends[position - 1, machine] == free:
                links = self._through_kept(machine, position - 1)
            if ready > self._arrivals[position, machine]:
                self._arrivals[position, machine] = ready
                self._resumes[machine] = [*links, Link("setup", job, machine, free, ready)]

    def _head_of_queue(self, machine: int, position: int) -> int:
        """Return the position whose arrival, and not the job before it, holds this one up."""
        first = self._kept[machine]
        if self.schedule.instance.no_idle[machine]:
            first = self._run_of(machine, position).start
            # Here all jobs follow on at once. If the machine could pause, this one would start
            # earlier by the least wait up to it, so only that much is put down to the late start.
            return position - int(self._waits(machine)[first : position + 1][::-1].argmin())
        while (
            position > first and self._free(machine, position) > self._arrivals[position, machine]
        ):
            position -= 1
        return position

    def _run_of(self, machine: int, position: int) -> range:
        """Return the positions that a no-idle machine works through together with this one."""
        resumes = self._resumptions.get(machine, self._kept[machine])
        if position < resumes:
            return range(self._kept[machine], resumes)
        return range(resumes, len(self.line))

    def _waits(self, machine: int) -> IntArray:
        """Return the open time for which each job stands before a machine."""
        open_time = self._hours[machine].open_time
        return np.asarray(
            open_time(self._starts[:, machine]) - open_time(self._arrivals[:, machine])
        )

    def _free(self, machine: int, position: int) -> int:
        """Return when the job before has left, and the setup is done."""
        left, setup = self._ends[position - 1, machine], self._setups[position, machine]
        return int(self._hours[machine].after(left, setup))

    def _on_machine(self, machine: int, head: int, last: int, now: int) -> Iterator[Link]:
        hours = self._hours[machine]
        for position in range(head, last + 1):
            job, start = self.line[position], int(self._starts[position, machine])
            if position > head:
                free = self._free(machine, position)
                yield Link("setup", job, machine, now, free)
                now = free
            if hours.open_time(start) > hours.open_time(now):
                yield Link("chosen", job, machine, now, start)
                now = start
            end = int(self._ends[position, machine])
            yield Link("work" if job == self.job else "queue", job, machine, now, end)
            now = end

    def _late_start(self, machine: int, position: int) -> Link | None:
        """Return the part of a job's wait that keeps a no-idle machine from running dry later."""
        if not self.schedule.instance.no_idle[machine]:
            return None
        waits, hours = self._waits(machine), self._hours[machine]
        # What even the most pressed job waits is the plan's choice, and no need of the machine's.
        pressed = min(self._run_of(machine, position), key=waits.__getitem__)
        if waits[position] == waits[pressed]:
            return None
        arrival = int(self._arrivals[position, machine])
        until = hours.last_moment(hours.open_time(arrival) + waits[position] - waits[pressed])
        end = int(min(until, self._starts[position, machine]))
        return Link("no_idle", self.line[position], machine, arrival, end, self.line[pressed])
