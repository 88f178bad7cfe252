"""Reading an instance from wherever it is, with the format recognised from the content."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dfsp.core.arrays import as_list
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.core.rules import describe
from dfsp.io.draft import NEEDS_UNIT, Draft, Hints, unit_question
from dfsp.io.flags import NoIdle, with_no_idle
from dfsp.io.formats import foreign, json_format, orlib, scheptk, sized, taillard
from dfsp.io.gathering import gather
from dfsp.io.options import with_options
from dfsp.io.questions import Answer, OpenQuestions
from dfsp.io.tables.cells import text_files
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.workbooks import is_workbook, load_workbook
from dfsp.io.text import about, decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

# Each has `recognises(text)` and `read(text, hints)`. What none of them recognises is a table.
_TEXT_FORMATS = (json_format, scheptk, taillard, orlib, foreign, sized)
# The work that goes into trying answers before they are offered, and the least that one takes.
_CELLS_TRIED, _CELLS_IN_A_TRIAL = 150_000, 1500


def read(
    source: "str | os.PathLike[str] | pd.DataFrame",
    weights: Iterable[Any] | None = None,
    *,
    factories: int | None = None,
    pick: int | str | None = None,
    rows: str | None = None,
    columns: Sequence[str] | None = None,
    header: bool | None = None,
    ids: bool | None = None,
    decimal: str | None = None,
    blanks: str | None = None,
    encoding: str | None = None,
    ignore: Sequence[str] | None = None,
    quantity: str | None = None,
    no_idle: NoIdle | None = None,
    start_date: str | date | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    roles: Mapping[str, str] | None = None,
    layout: str | os.PathLike[str] | None = None,
    tariff: str | os.PathLike[str] | Mapping[str, str | os.PathLike[str]] | None = None,
    tariff_column: str | int | Mapping[str, str | int] | None = None,
    answers: Iterable[Answer | Sequence[str]] = (),
) -> Instance:
    """Read a file, a DataFrame or a built-in instance such as `ta001` or `thesis-3.1`.

    Args:
        source: What to read. docs/reading.md lists the formats.
        weights: Each factory's cost per unit of time, in place of the file's.
        factories: How many there are, in place of the file's number. Weights imply it.
        pick: Which of a file's instances or sheets, by name or by number from 1.
        rows: Whether the rows are `jobs` or `machines`.
        columns: The names of the machines to use, in order.
        header: Whether the first row holds labels.
        ids: Whether the first column holds labels.
        decimal: The decimal mark: `point` or `comma`.
        blanks: `zero` reads a blank time as 0.
        encoding: The text's encoding, where that is not UTF-8, UTF-16 or Windows-1252.
        ignore: The labels of a table's columns or rows, or a workbook's sheets, to leave out.
        quantity: The column by which to multiply times that are per piece.
        no_idle: The machines that may not pause, in place of the file's: `all`, `none`,
            some by name or by number from 1, or a boolean for each.
        start_date: The date of time 0, from which calendar dates are counted.
        unit: That of the times: `seconds`, `minutes`, `hours` or `days`.
        timezone: Such as `Europe/Madrid`. Dates and shifts then follow its summer time.
        roles: What some headings or sheets are, such as `{"Needed on": "due", "Cut": "min"}`.
        layout: A file from `dfsp inspect --save`, by which to read without guessing.
        tariff: A file of energy prices for all factories, or one for each of some, by name.
        tariff_column: Which of its columns has the prices: a heading or a number.
        answers: Those that you chose among `OpenQuestions.questions`, or their options.

    Raises:
        OpenQuestions: If the file leaves something open that may bear on the plan.

    Assumptions and ignored data are reported as warnings of the logger `dfsp`.
    """
    names = None if columns is None else as_list(columns, "columns")
    ignored = None if ignore is None else as_list(ignore, "ignore")
    hints = Hints(
        pick, rows, decimal, blanks, encoding, header, ids, names, ignored, quantity, no_idle
    )
    if not isinstance(roles or {}, Mapping):
        raise InputError('roles must be a dictionary, such as {"Needed on": "due"}')
    hints.roles = [(str(heading), str(role).strip()) for heading, role in (roles or {}).items()]
    hints.tariffs, hints.tariff_columns = _by_factory(tariff), _by_factory(tariff_column)
    hints = hints.with_calendar(start_date, unit, timezone)
    for answer in answers:
        hints = with_options(hints, answer.options if isinstance(answer, Answer) else answer)
    if layout is not None:
        from dfsp.io.table_files import with_layout

        hints = with_layout(hints, Path(layout))
    instance = load(source, hints, weights, factories)
    announce(source, hints)
    return instance


def _by_factory(given: Any) -> list[tuple[str, str]]:
    pairs = given.items() if isinstance(given, Mapping) else [("", given)]
    return [(str(factory), str(value)) for factory, value in pairs if value is not None]


def announce(source: object, hints: Hints) -> None:
    for notice in dict.fromkeys(hints.notices):
        notices.warning("%s: %s", _label(source), notice)


def load(
    source: object,
    hints: Hints,
    weights: Iterable[Any] | None = None,
    factories: int | None = None,
    fallback: Mapping[str, Any] | None = None,
) -> Instance:
    """Like `read`, but notices stay in `hints`.

    The fallback's weights, flags and calendar serve where neither file nor user states them.
    """
    weights = None if weights is None else as_list(weights, "weights")
    hints = replace(hints, loaded={})

    def attempt(options: list[str]) -> Instance:
        return _load(source, with_options(hints.fresh(), options), weights, factories, fallback)

    with about(_label(source)):
        try:
            return _load(source, hints, weights, factories, fallback)
        except OpenQuestions as error:
            grids = (*hints.tables, *hints.price_tables)
            cells = sum(len(grid.rows) * len(grid.columns) for grid in grids)
            trials = _CELLS_TRIED // max(cells, _CELLS_IN_A_TRIAL)
            questions = gather(error.questions, attempt, trials)
    raise OpenQuestions(questions, _label(source))


def _load(
    source: object,
    hints: Hints,
    weights: Iterable[Any] | None,
    factories: int | None,
    fallback: Mapping[str, Any] | None,
) -> Instance:
    weights = hints.weights if weights is None else weights
    weights = None if weights is None else as_list(weights, "weights")
    factories = hints.factories if factories is None else factories
    counted = weights or (fallback or {}).get("weights") or ()
    hints = replace(hints, factories=factories or len(counted) or None, currencies={})
    hints.fallback = fallback or {}
    price_roles: list[tuple[str, str]] = []
    if hints.tariffs:
        from dfsp.io import tariff_files  # many modules, which few runs need

        hints, price_roles = tariff_files.parted(hints)
    elif hints.tariff_columns:
        raise InputError("--tariff-column is for the file of --tariff, and none is given")
    draft = _draft(source, hints)
    _require_table_for_options(hints)
    settle_calendar(draft, hints.with_calendar(None, None))
    if weights is None and factories is None and draft.weights is None:
        weights = (fallback or {}).get("weights")
    _settle_factories(draft, weights, factories, hints)
    name = draft.name or Path(_label(source)).stem
    draft.name = f"{name}-{hints.pick}" if hints.pick is not None and not draft.name else name
    if draft.no_idle is None and fallback:
        draft.no_idle = fallback.get("no_idle")
        if "objective" in fallback:  # a result of ours, which may leave out that all are
            draft.may_idle = False
    if hints.tariffs:
        draft.tariffs = tariff_files.read_files(draft, price_roles, hints)
    instance = draft.instance()
    if instance.settings:
        Problem.of(instance, min_jobs=0)
        hints.notices.append(f"unless options say otherwise, {describe(instance.settings)}")
    said = tuple(f"{_label(source)}: {notice}" for notice in dict.fromkeys(hints.notices))
    return with_no_idle(instance, hints.no_idle).varied(notices=said)


def settle_calendar(draft: Draft, hints: Hints) -> None:
    """A unit in a table's headings becomes the instance's only where dates or energy need one."""
    draft.start_date, draft.unit = draft.start_date or hints.start_date, draft.unit or hints.unit
    draft.timezone = draft.timezone or hints.timezone
    hints.stated["unit"] = draft.unit_of_times
    powered = draft.power is not None or draft.standby_power is not None
    if draft.start_date or powered:
        draft.unit = draft.unit or draft.unit_of_times
    if draft.start_date and draft.unit is None:
        raise unit_question("", NEEDS_UNIT)
    if powered and draft.unit is None:
        hints.notices.append(
            "energy is power times time, which is kWh if the times are hours; if they are not, "
            "give their unit with --unit"
        )


def _require_table_for_options(hints: Hints) -> None:
    if not hints.tables:
        if hints.roles or hints.layout:
            raise InputError("--as and --layout are for tables, and this is none")
        if hints.ignore or hints.quantity is not None:
            raise InputError("--ignore and --quantity are for tables, and this is none")
        if hints.columns:
            hints.notices.append("--columns is for tables, so all the machines were read")


def _label(source: object) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else type(source).__name__


def _draft(source: Any, hints: Hints) -> Draft:
    if hasattr(source, "columns"):
        from dfsp.io.tables.cells import dataframe

        sheet, hints = dataframe.load(source, hints)
        return _read_sheets([sheet], hints)
    if not isinstance(source, str | os.PathLike):
        raise InputError("expected a path, a built-in name or a DataFrame; see dfsp.Instance")
    path, name = Path(source), str(source).lower()
    if not os.path.isfile(path):  # noqa: PTH113 (`Path.is_file` raises if the name is too long)
        from dfsp.instances import builtin

        if name in builtin.NAMES:
            return hints.choose([Draft(*builtin.lookup(name), name=name)], [name], "instance")
    if not os.path.lexists(path):
        raise InputError("no such file, nor a built-in name (ta001..ta120, thesis-3.1, thesis-4.1)")
    if "bytes" not in hints.loaded:
        hints.loaded["bytes"] = read_bytes(path)
    return parse(hints.loaded["bytes"], hints)


def parse(data: bytes, hints: Hints) -> Draft:
    if is_workbook(data):
        if "sheets" not in hints.loaded:
            hints.loaded["sheets"] = load_workbook(data)
        return _read_sheets(hints.loaded["sheets"], hints)
    text = decode(data, hints)
    formats = [module for module in _TEXT_FORMATS if module is not sized or hints.header is None]
    module = next((module for module in formats if module.recognises(text)), None)
    if module is None:
        untouched = data.endswith(b"\r\n") and data.count(b"\n") == data.count(b"\r\n")
        return _read_sheets([text_files.load(text, hints.notices, untouched=untouched)], hints)
    draft: Draft = module.read(text, hints)
    return draft if module in (taillard, orlib, sized) else hints.choose([draft], [""], "instance")


def _read_sheets(sheets: list[Sheet], hints: Hints) -> Draft:
    from dfsp.io.table_files import read_sheets  # many modules, which other formats do not need

    return read_sheets(sheets, hints)


def _settle_factories(
    draft: Draft, weights: list[Any] | None, factories: int | None, hints: Hints
) -> None:
    stated = draft.factories
    if stated is None and isinstance(draft.weights, list):
        stated = len(draft.weights)
    is_default = draft.weights == [1] or (draft.weights is None and draft.factory_names == ["1"])
    if is_default and (weights is not None or factories is not None):
        # One factory of weight 1 is what a converted file has for want of any.
        stated = draft.weights = draft.factories = draft.factory_names = None
    if weights is not None:
        draft.weights = weights
        if factories is None and stated not in (None, len(draft.weights)):
            raise InputError(
                f"the number of weights ({len(draft.weights)}) is not the file's number of "
                f"factories ({stated}); to change that too, add --factories {len(draft.weights)}"
            )
    by_factory = draft.prices or draft.job_costs or json_format.is_by_factory(draft.times)
    if by_factory and None not in (stated, factories) and factories != stated:
        raise InputError(
            f"it has times, prices or costs for each of {stated} factories, so --factories cannot "
            f"make them {factories}"
        )
    if factories is not None:
        draft.factories = factories
        if factories != stated:
            draft.factory_names = None
    if weights is not None and len(draft.weights or []) > 1 and 0 in (draft.weights or []):
        hints.notices.append(
            "a weight is 0; if you meant a decimal comma, write 0.14 or '0,14;0,2'"
        )
