"""Writing instances and results, in the format that the file's suffix names."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import is_decimal
from dfsp.core.result import Front, Result
from dfsp.io.atomic import replacing, require_writable, write_text
from dfsp.io.draft import Hints
from dfsp.io.formats import json_format, scheptk, sized
from dfsp.io.reading import parse
from dfsp.io.results import documents, timetable
from dfsp.io.tables import csv_format

_TEXT_WRITERS: dict[str, Callable[[Instance], str]] = {
    "json": json_format.write,
    "csv": csv_format.write,
    "scheptk": scheptk.write,
    "naderi-ruiz": sized.write,
    "pan-ruiz": sized.write_with_flags,
}
INSTANCE_FORMATS = (*_TEXT_WRITERS, "xlsx")
RESULT_FORMATS = ("json", "csv", "xlsx")
_CANNOT_HOLD = {
    "csv": ("factories", "no-idle flags"),
    "scheptk": ("names", "no-idle flags"),
    "naderi-ruiz": ("names", "weights", "no-idle flags"),
    "pan-ruiz": ("names", "factories"),
}


def write(what: Instance | Result, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write an instance, or a result, atomically. The suffix gives the format unless it is named.

    An instance can be `json`, `csv`, `xlsx`, `scheptk`, `naderi-ruiz` or `pan-ruiz`. A result can
    be `json`, or its timetable as `csv` or `xlsx`.
    """
    if isinstance(what, Instance):
        _write_instance(what, Path(path), choose_format(path, INSTANCE_FORMATS, format))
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
    source: str, path: str | None, formats: tuple[str, ...], named: str | None = None
) -> None:
    """Refuse, before any work, an output that cannot be written or would replace the input."""
    if path is not None:
        choose_format(path, formats, named)
        with suppress(OSError):
            if Path(path).samefile(source):
                raise InputError(
                    f"{path}: this is the input, and it would be lost; name another file"
                )


def _write_instance(instance: Instance, path: Path, file_format: str) -> None:
    if file_format not in ("json", "csv", "xlsx") and not is_decimal(instance.time_unit):
        raise InputError(
            f"{path}: {file_format} cannot hold times such as 0:35 exactly; write JSON, CSV or xlsx"
        )
    with replacing(path) as scratch:
        for captioned in (False, True):
            _write_as(file_format, instance, scratch, captioned)
            if _reads_back(instance, scratch.read_bytes(), file_format):
                break
        else:
            raise InputError(
                f"{path}: as {file_format} it would not read back the same (is a job or a machine "
                "named like a total or a due date?); write JSON"
            )
    names = instance.job_names, instance.machine_names, instance.factory_names
    has = {
        "factories": instance.weights != (1,),
        "weights": set(instance.weights) != {1},
        "no-idle flags": not all(instance.no_idle),
        "names": any(map(json_format.has_own, names)),
    }
    if lost := [part for part in _CANNOT_HOLD.get(file_format, ()) if has[part]]:
        notices.warning("%s: %s has no place for the %s", path, file_format, " and ".join(lost))


def _write_as(file_format: str, instance: Instance, path: Path, captioned: bool) -> None:
    if file_format == "xlsx":
        from dfsp.io.tables import workbook

        workbook.write(instance, path, captioned)
    elif file_format == "csv":
        path.write_bytes(csv_format.write(instance, captioned).encode(errors="replace"))
    else:
        path.write_bytes(_TEXT_WRITERS[file_format](instance).encode(errors="replace"))


def _reads_back(instance: Instance, data: bytes, file_format: str) -> bool:
    try:
        draft = parse(data, Hints())
        flags = (
            instance.no_idle
            if "no-idle flags" in _CANNOT_HOLD.get(file_format, ())
            else draft.no_idle
        )
        return Instance(draft.times, draft.weights or instance.weights, no_idle=flags) == instance
    except InputError:
        return False


def _write_result(result: Result, path: Path, file_format: str) -> None:
    if file_format == "json":
        write_text(path, documents.to_json(documents.as_document(result)))
    elif result.schedule is None:
        raise InputError(f"{path}: there is no schedule, so there is no timetable to write")
    elif file_format == "csv":
        write_text(path, csv_format.to_csv(timetable.operations(result.schedule)))
    else:
        from dfsp.io.tables import workbook

        with replacing(path) as scratch:
            workbook.write_sheets(scratch, timetable.sheets(result, result.schedule))


def write_plans(front: Front, folder: Path, file_format: str) -> None:
    """Write each plan of a trade-off, numbered as in its table."""
    for number, point in enumerate(front.points, 1):
        write(point, folder / f"plan-{number}.{file_format}")
    if (stale := folder / f"plan-{len(front.points) + 1}.{file_format}").exists():
        notices.warning("%s and the plans after it are from an earlier run", stale)
