"""Writing instances and results, in the format that the file's suffix names."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import is_decimal
from dfsp.core.result import Front, Result
from dfsp.io import losses
from dfsp.io.atomic import replacing, require_other_than, require_writable, write_text
from dfsp.io.draft import Hints
from dfsp.io.formats import json_format, scheptk, sized
from dfsp.io.reading import parse, settle_calendar
from dfsp.io.results import documents, timetable
from dfsp.io.text import MAX_FILE_BYTES
from dfsp.io.written import earlier, text_files

_TEXT_WRITERS: dict[str, Callable[[Instance], str]] = {
    "json": json_format.write,
    "csv": text_files.write,
    "scheptk": scheptk.write,
    "naderi-ruiz": sized.write,
    "pan-ruiz": sized.write_with_flags,
}
INSTANCE_FORMATS = (*_TEXT_WRITERS, "xlsx")
RESULT_FORMATS = ("json", "csv", "xlsx")


def write(what: Instance | Result, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write an instance, or a result, atomically. The suffix gives the format unless it is named.

    An instance can be `json`, `csv`, `xlsx`, `scheptk`, `naderi-ruiz` or `pan-ruiz`. A result can
    be `json`, or its timetable as `csv` or `xlsx`. A file that is there is kept as a backup, unless
    dfsp wrote it and nobody has changed it. A result with no schedule never replaces one with.
    """
    if isinstance(what, Instance):
        write_instance(what, Path(path), format)
    elif isinstance(what, Result):
        _write_result(what, Path(path), choose_format(path, RESULT_FORMATS, format))
    else:
        raise InputError(f"only an Instance or a Result can be written, not {what!r:.40}")


def choose_format(
    path: str | os.PathLike[str], formats: tuple[str, ...], named: str | None = None
) -> str:
    """Return the format to write, having made sure that the path can be written."""
    chosen = (named or Path(path).suffix[1:]).lower()
    if chosen not in formats:
        way = (
            ", by the suffix or with --format" if formats is INSTANCE_FORMATS else ", by the suffix"
        )
        raise InputError(
            f"{path}: cannot write format {chosen!r}; choose {', '.join(formats)}{way}"
        )
    require_writable(path)
    return chosen


def require_output(
    inputs: Iterable[str], path: str | Path, formats: tuple[str, ...], named: str | None = None
) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input.

    A result also takes the place of nothing but a result, since anything else is a slip.
    """
    choose_format(path, formats, named)
    require_other_than(inputs, path)
    target = Path(path)
    is_taken = target.exists() and target.stat().st_size > 0
    if formats is RESULT_FORMATS and is_taken and not earlier.is_result(target):
        raise InputError(
            f"{path}: this is no result of dfsp, and it would be lost; "
            "name another file, or delete it first"
        )


def write_instance(
    instance: Instance, path: Path, named: str | None = None, *, generated: bool = False
) -> None:
    """Write an instance. A `generated` one replaces only another such, which nobody filled in."""
    file_format = choose_format(path, INSTANCE_FORMATS, named)
    lost = losses.lost_in(file_format, instance)
    instance = losses.without(instance, lost)
    units = instance.time_unit, *(unit for _, unit in instance.plant.arrays().values())
    if file_format not in ("json", "csv", "xlsx") and not all(map(is_decimal, units)):
        raise InputError(
            f"{path}: {file_format} cannot hold times such as 0:35 exactly; write JSON, CSV or xlsx"
        )
    if file_format == "scheptk" and not is_decimal(instance.rate_unit):
        raise InputError(
            f"{path}: scheptk cannot hold weights such as 1/3 exactly; write JSON or xlsx"
        )
    kind = "generated" if generated else "instance"
    with replacing(path, kind, only_own=generated) as scratch:
        for top in text_files.TOPS:
            _write_as(file_format, instance, scratch, top)
            if file_format == "json" or _reads_back(instance, scratch.read_bytes()):
                break
        else:
            raise InputError(
                f"{path}: as {file_format} it would not read back the same; write JSON"
            )
        if scratch.stat().st_size > MAX_FILE_BYTES:
            notices.warning("%s: it is above the %d MB that dfsp reads", path, MAX_FILE_BYTES >> 20)
    if lost:
        parts = " and ".join(filter(None, [", ".join(lost[:-1]), lost[-1]]))
        notices.warning("%s: %s has no place for the %s", path, file_format, parts)


def _write_as(file_format: str, instance: Instance, path: Path, top: str) -> None:
    if file_format == "xlsx":
        from dfsp.io.written import template
        from dfsp.io.written.workbooks import write_sheets

        write_sheets(path, template.sheets(instance, top), template.HELP_LINES)
    elif file_format == "csv":
        path.write_bytes(text_files.write(instance, top).encode(errors="replace"))
    else:
        path.write_bytes(_TEXT_WRITERS[file_format](instance).encode(errors="replace"))


def _reads_back(instance: Instance, data: bytes) -> bool:
    try:
        draft = parse(data, Hints())
        settle_calendar(draft, Hints())
        weights = [rate * instance.rate_unit for rate in instance.rates]
        return draft.instance(weights=draft.weights or weights) == instance
    except InputError:
        return False


def _write_result(result: Result, path: Path, file_format: str) -> None:
    if result.schedule is None and earlier.holds_a_plan(path):
        raise InputError(f"{path}: there is no schedule, so the plan in this file is left as it is")
    if file_format == "json":
        write_text(path, documents.to_json(documents.as_document(result)), earlier.RESULT)
    elif result.schedule is None:
        raise InputError(f"{path}: there is no schedule, so there is no timetable to write")
    elif file_format == "csv":
        write_text(path, text_files.to_csv(timetable.operations(result.schedule)), earlier.RESULT)
    else:
        from dfsp.io.written.workbooks import write_sheets

        with replacing(path, earlier.RESULT) as scratch:
            sheets = timetable.sheets(result, result.schedule)
            write_sheets(scratch, sheets, filtered=sheets.keys() - {"Summary"})


def require_room_for_plans(inputs: list[str], folder: Path, file_format: str) -> None:
    """Refuse, before any work, a folder in which `write_plans` might replace a user's file."""
    choose_format(folder / f"plan-1.{file_format}", RESULT_FORMATS)
    for path in folder.glob(f"plan-*.{file_format}"):
        if path.stem.removeprefix("plan-").isdigit():
            require_output(inputs, path, RESULT_FORMATS)


def write_plans(front: Front, folder: Path, file_format: str) -> None:
    """Write each plan of a trade-off, numbered as in its table."""
    for number, point in enumerate(front.points, 1):
        write(point, folder / f"plan-{number}.{file_format}")
    if (stale := folder / f"plan-{len(front.points) + 1}.{file_format}").exists():
        notices.warning("%s and the plans after it are from an earlier run", stale)
