"""Results of earlier formats, as today's format has them."""

from contextlib import suppress
from typing import Any


def upgraded(document: dict[str, Any]) -> dict[str, Any]:
    """Return a result's JSON with the fields of today. Its `format` stays, to say what wrote it."""
    machines = document.get("machine_names")
    if "no_idle" not in document and isinstance(machines, list):
        document = {**document, "no_idle": [True] * len(machines)}
    timetable = document.get("timetable")
    if isinstance(timetable, dict) and "stopped" in timetable:
        with suppress(IndexError, KeyError, TypeError, ValueError):  # its reader names the fault
            document = {**document, "timetable": {**timetable, "deleted": _deleted(document)}}
    return document


def _deleted(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Format 3 says when each machine stopped, which may be after its last kept operation."""
    timetable, found = document["timetable"], []
    lines = zip(document["factory_names"], document["sequences"], timetable["stopped"], strict=True)
    for factory, jobs, stops in lines:
        for machine, stop in enumerate(stops):
            kept = [job for job in jobs if timetable["kept"][job - 1] > machine]
            if stop > max((timetable["ends"][job - 1][machine] for job in kept), default=0):
                place = {"factory": factory, "machine": machine + 1, "place": len(kept)}
                found.append({**place, "end": stop, "family": None})
    return found
