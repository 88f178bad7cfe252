"""The ways to colour a Gantt chart."""

from itertools import chain

from dfsp.core.schedule import Schedule
from dfsp.report.plans.gantt_palette import colours_for, numbered_colour

FEW_JOBS = 12  # have room for their whole names, and can each be followed by a colour
_MOST_FAMILIES = 24  # more could not be told apart
_CLOSE = 0.05  # of the makespan: a job with less time to spare is only just on time
_LATENESS = {
    "late": "#f4978a",
    "just on time": "#fbd98a",
    "on time": "#a9d8b0",
    "no due date": "#cfd8e6",
}


class Colouring:
    def __init__(self, schedule: Schedule) -> None:
        instance = self._instance = schedule.instance
        self._numbers = {job: at for at, job in enumerate(chain.from_iterable(schedule.sequences))}
        self._families, self._states = instance.families, _states(schedule)
        self.legends: dict[str, dict[str, str]] = {}
        if 1 < len(names := instance.family_names or ()) <= _MOST_FAMILIES:
            self.legends["family"] = colours_for(names)
        if instance.n_jobs <= FEW_JOBS:
            self.legends["order"] = {}
        if self._states:
            present = set(self._states)
            self.legends["lateness"] = {k: shade for k, shade in _LATENESS.items() if k in present}
        self.legends.setdefault("order", {})

    def family(self, job: int) -> str:
        names = self._instance.family_names
        return names[self._families[job]] if names and self._families else ""

    def colours(self, job: int) -> dict[str, str]:
        keys = {"family": self.family(job), "lateness": self._states[job] if self._states else ""}
        return {
            way: legend[keys[way]] if legend else numbered_colour(self._numbers[job])
            for way, legend in self.legends.items()
        }


def _states(schedule: Schedule) -> list[str]:
    instance, states = schedule.instance, []
    close = _CLOSE * schedule.makespan
    for job, due in enumerate(instance.due or ()):
        end = int(schedule.end_ticks[job, -1]) * instance.time_unit
        if due is None or job in schedule.delays:
            states.append("no due date" if due is None else "late")
        else:
            states.append("just on time" if due - end < close else "on time")
    return states
