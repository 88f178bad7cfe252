"""Reading an instance from wherever it is, with the format recognised from the content."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance, as_list
from dfsp.io.draft import Draft, Hints
from dfsp.io.flags import NoIdle, with_no_idle
from dfsp.io.formats import foreign, json_format, orlib, scheptk, sized, taillard
from dfsp.io.tables import csv_format
from dfsp.io.tables.grid import Role
from dfsp.io.text import about, decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

# Each has `recognises(text)` and `read(text, hints)`. What none of them recognises is a table.
_TEXT_FORMATS = (json_format, scheptk, taillard, orlib, foreign, sized)
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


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
        ignore: The labels of a table's columns or rows to leave out.
        quantity: The column by which to multiply times that are per piece.
        no_idle: The machines that may not pause, in place of the file's: `all` (the default),
            `none`, some by name or by number from 1, or a boolean for each.

    Assumptions and ignored data are reported as warnings of the logger `dfsp`.
    """
    names = None if columns is None else as_list(columns, "columns")
    ignored = None if ignore is None else as_list(ignore, "ignore")
    hints = Hints(
        pick, rows, decimal, blanks, encoding, header, ids, names, ignored, quantity, no_idle
    )
    instance = load(source, hints, weights, factories)
    announce(source, hints)
    return instance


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

    The fallback's `weights` and `no_idle` serve where neither the file nor the user states them.
    """
    with about(_label(source)):
        draft = _draft(source, hints)
        _require_table_for_options(hints)
        if weights is None and factories is None and draft.weights is None:
            weights = (fallback or {}).get("weights")
        _settle_factories(draft, weights, factories, hints)
        name = draft.name or Path(_label(source)).stem
        instance = Instance(
            draft.times,
            draft.weights,
            factories=draft.factories,
            name=f"{name}-{hints.pick}" if hints.pick is not None and not draft.name else name,
            job_names=draft.job_names,
            machine_names=draft.machine_names,
            factory_names=draft.factory_names,
            no_idle=(fallback or {}).get("no_idle") if draft.no_idle is None else draft.no_idle,
        )
        return with_no_idle(instance, hints.no_idle)


def _require_table_for_options(hints: Hints) -> None:
    if not any(grid.columns_of(Role.MACHINE) for grid in hints.tables):
        if hints.ignore or hints.quantity is not None:
            raise InputError("--ignore and --quantity are for tables, and this is none")
        if hints.columns:
            hints.notices.append("--columns is for tables, so all the machines were read")


def _label(source: object) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else type(source).__name__


def _draft(source: Any, hints: Hints) -> Draft:
    if hasattr(source, "columns"):
        from dfsp.io.tables import dataframe

        return dataframe.read(source, hints)
    if not isinstance(source, str | os.PathLike):
        raise InputError("expected a path, a built-in name or a DataFrame; see dfsp.Instance")
    path, name = Path(source), str(source).lower()
    if not os.path.isfile(path):  # noqa: PTH113 (`Path.is_file` raises if the name is too long)
        from dfsp.instances import builtin

        if name in builtin.NAMES:
            return hints.choose([Draft(*builtin.lookup(name), name=name)], [name], "instance")
    if not os.path.lexists(path):
        raise InputError("no such file, nor a built-in name (ta001..ta120, thesis-3.1, thesis-4.1)")
    return parse(read_bytes(path), hints)


def parse(data: bytes, hints: Hints) -> Draft:
    if data.startswith(_ZIP):
        from dfsp.io.tables import workbook

        return workbook.read(data, hints, sized.read_sheet)
    if data.startswith(_OLD_OFFICE):
        raise InputError("it is an old or password-protected workbook; save it as xlsx or CSV")
    text = decode(data, hints)
    formats = [module for module in _TEXT_FORMATS if module is not sized or hints.header is None]
    module = next((module for module in formats if module.recognises(text)), None)
    draft: Draft = (
        module.read(text, hints) if module else csv_format.read(text, hints, sized.read_sheet)
    )
    return draft if module in (taillard, orlib, sized) else hints.choose([draft], [""], "instance")


def _settle_factories(
    draft: Draft, weights: Iterable[Any] | None, factories: int | None, hints: Hints
) -> None:
    stated = draft.factories
    if stated is None and isinstance(draft.weights, list):
        stated = len(draft.weights)
    if draft.weights == [1] and (weights is not None or factories is not None):
        # One factory of weight 1 is what a converted file has for want of any.
        stated = draft.weights = draft.factories = draft.factory_names = None
    if weights is not None:
        draft.weights = as_list(weights, "weights")
        if factories is None and stated not in (None, len(draft.weights)):
            raise InputError(
                f"the number of weights ({len(draft.weights)}) is not the file's number of "
                f"factories ({stated}); to change that too, add --factories {len(draft.weights)}"
            )
    if factories is not None:
        draft.factories = factories
        if factories != stated:
            draft.factory_names = None
    if weights is not None and len(draft.weights or []) > 1 and 0 in (draft.weights or []):
        hints.notices.append(
            "a weight is 0; if you meant a decimal comma, write 0.14 or '0,14;0,2'"
        )
    if draft.weights is None:
        hints.notices.append(
            "no factories are given, so there is one, of weight 1; see --weights and --factories"
            if draft.factories is None
            else "no weights are given, so each factory's is 1; see --weights"
        )
