"""Reading the planner's files as the command line would, and keeping what was found on the way."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import whole
from dfsp.io.draft import Hints
from dfsp.io.reading import load
from dfsp.io.table_files import with_layout
from dfsp.io.typed import typed_number, typed_numbers
from dfsp.page.records import Source, Upload
from dfsp.page.scratch import scratch_folder


class Reading(NamedTuple):
    """It has an instance or a refusal. Either way, `hints` has the tables as far as they got."""

    instance: Instance | None
    refusal: str | None
    hints: Hints
    notes: list[str]


def read_source(source: Source, content_of: Callable[[str], bytes]) -> Reading:
    names: dict[str, str] = {}  # the planner's name for each scratch path

    def as_named(message: str) -> str:
        for path, name in names.items():
            message = message.replace(path, name)
        return message

    with scratch_folder() as folder:

        def on_disk(upload: Upload) -> Path:
            path = folder / f"{len(names)}.upload"
            path.write_bytes(content_of(upload.digest))
            names[str(path)] = upload.name
            return path

        hints, instance, refusal, options = Hints(), None, None, dict(source.options)
        try:
            file = on_disk(source.file)
            hints = _hints(source, on_disk)
            weights = typed_numbers(options.get("weights"), "--weights")
            count = typed_number(options.get("factories"), "--factories")
            factories = None if count is None else whole(count, "--factories", 1)
            instance = load(file, hints, weights, factories).varied(name=stem_of(source.file))
        except InputError as error:
            refusal = as_named(str(error))
    return Reading(instance, refusal, hints, list(map(as_named, dict.fromkeys(hints.notices))))


def stem_of(upload: Upload) -> str:
    return upload.name.rpartition(".")[0] or upload.name


def _hints(source: Source, on_disk: Callable[[Upload], Path]) -> Hints:
    given = dict(source.options)
    hints = Hints(
        pick=given.get("pick"),
        rows=given.get("rows"),
        decimal=given.get("decimal"),
        blanks=given.get("blanks"),
        encoding=given.get("encoding"),
        header=given["header"] == "yes" if "header" in given else None,
        ids=given["ids"] == "yes" if "ids" in given else None,
        columns=given["columns"].split(",") if "columns" in given else None,
        quantity=given.get("quantity"),
        no_idle=given.get("no_idle"),
        start_date=given.get("start_date"),
        unit=given.get("unit"),
        timezone=given.get("timezone"),
        roles=source.roles,
        tariffs=[(site, str(on_disk(upload))) for site, upload in source.prices],
        tariff_columns=[("", given["tariff_column"])] if "tariff_column" in given else [],
    )
    return hints if source.layout is None else with_layout(hints, on_disk(source.layout))
