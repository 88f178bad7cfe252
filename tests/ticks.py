"""Timetables under shifts and breaks, found a tick at a time. Nothing comes from the package."""

import random
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count
from zoneinfo import ZoneInfo

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def opening(plant, factory, machine):
    """Return whether a machine is open in each tick. Under shifts, a tick is an hour."""
    own = {"factory": str(factory + 1), "machine": str(machine + 1)}

    def matching(key):
        return [e for e in plant.get(key, ()) if all(e.get(k, own[k]) == own[k] for k in own)]

    def rank(shift):
        return "machine" in shift, "factory" in shift

    breaks, shifts = matching("breaks"), matching("shifts")
    shifts = [shift for shift in shifts if rank(shift) == max(map(rank, shifts))]

    @cache
    def is_open(tick):
        if any(period["start"] <= tick < period["end"] for period in breaks):
            return False
        return not shifts or any(_holds(shift, _clock(plant, tick)) for shift in shifts)

    return is_open


def _clock(plant, hours):
    zone = ZoneInfo(plant.get("timezone", "UTC"))
    start = datetime.fromisoformat(plant["start_date"]).replace(tzinfo=zone)
    return (start.astimezone(UTC) + timedelta(hours=hours)).astimezone(zone)


def _holds(shift, now):
    begins, ends = int(shift["from"][:2]), int(shift["to"][:2])
    today, yesterday = (DAYS[now.weekday() - back] in shift["days"] for back in (0, 1))
    if begins < ends:
        return today and begins <= now.hour < ends
    return (today and now.hour >= begins) or (yesterday and now.hour < ends)


def _work(is_open, now, ticks):
    while ticks:
        ticks, now = ticks - is_open(now), now + 1
    return now


def _run(is_open, now, operations, no_idle):
    """Return each start and end, or None if a no-idle machine would have to stand while open."""
    spans = []
    for ready, setup, time in operations:
        now = _work(is_open, now, setup)
        while now < ready or (time and not is_open(now)):
            if no_idle and is_open(now):
                return None
            now += 1
        spans.append((now, now := _work(is_open, now, time)))
    return spans


def timetable(plant, times, factory, jobs):
    """Return the start and end of each job on each machine. No-idle ones try every first start."""
    ready = [(plant.get("release") or [0] * len(times))[job] or 0 for job in jobs]
    family, found = plant.get("families", range(len(times))), {}
    for machine, no_idle in enumerate(plant["no_idle"]):
        is_open, setups = opening(plant, factory, machine), plant.get("setups")
        before = [
            setups[machine][family[jobs[k - 1]]][family[job]] if k and setups else 0
            for k, job in enumerate(jobs)
        ]
        operations = list(zip(ready, before, (times[job][machine] for job in jobs), strict=True))
        attempts = (_run(is_open, first, operations, no_idle) for first in count())
        spans = next(spans for spans in attempts if spans is not None)
        found |= {(job, machine): span for job, span in zip(jobs, spans, strict=True)}
        ready = [end for _, end in spans]
    return found


def with_closures(plant, rules, seed):
    """Add random breaks, and to some plants shifts across a change of the clocks."""
    rng = random.Random(f"{plant} {seed}")
    sizes = {"factory": len(plant["weights"]), "machine": len(plant["no_idle"])}

    def scope():
        return {key: str(rng.randint(1, n)) for key, n in sizes.items() if rng.random() < 0.6}

    starts = [rng.choice([0, *[rng.randint(0, 35)] * 9]) for _ in range(rng.randint(1, 6))]
    plant["breaks"] = [{"start": at, "end": at + rng.randint(1, 7), **scope()} for at in starts]
    if rng.random() < 0.3:
        day = rng.choice(["2026-03-28", "2026-10-24"])
        plant |= {"start_date": f"{day} {rng.randint(5, 23):02}:00", "unit": "hours", "shifts": []}
        plant |= {"timezone": "Europe/Madrid"} if rng.random() < 0.7 else {}
        for _ in range(rng.randint(1, 3)):
            begins, ends = (f"{hour:02}:00" for hour in rng.sample([0, 4, 6, 14, 18, 22], 2))
            days = ",".join(rng.sample(DAYS, rng.randint(5, 7)))
            plant["shifts"].append({"days": days, "from": begins, "to": ends, **scope()})
    plant["due"] = [due and due * 1.5 for due in plant["due"]]
    if "deadline" in rules:
        rules["deadline"] += rules["deadline"] // 2
    return plant, rules
