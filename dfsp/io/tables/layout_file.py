"""A layout as a TOML file that a person can edit."""

import json
import tomllib
from dataclasses import asdict, fields
from typing import Any

from dfsp.core.errors import InputError
from dfsp.io.tables.layout import Entry, Frame, Holds, Layout, Role, Table, parse_entry

FORMAT = 2
OPTIONS = ("unit", "decimal", "blanks", "encoding", "timezone", "no_idle", "weights", "factories")
START, START_OF = "start_date", "start_date_of"  # it holds only for the file with that checksum

_TOP = """\
# How dfsp reads this kind of file. Edit it as you like, and give it with --layout.
# Each heading has a role, and then perhaps "of NAME" and "in UNIT": "setup of Paint in min".
"""
_KINDS: dict[str, Any] = {"format": int, "per_piece": bool, "table": list, "machines": list}
_KINDS |= {"columns": dict, "rows": dict, "turned": bool, "until": str | int}
_KINDS |= dict.fromkeys(("row", "headers", "left", "right", "names"), int)
_KINDS |= dict.fromkeys(("sheet", "holds", "factory", "under", "zone", "across"), str)
_SAVED = (*OPTIONS, START, START_OF)
_KINDS |= dict.fromkeys(_SAVED, str) | {"prices": list, "cells": dict}
_FRAME = [field.name for field in fields(Frame)]


def as_text(layout: Layout) -> str:
    top = {
        "format": FORMAT,
        "per_piece": layout.per_piece,
        **layout.options,
        "prices": layout.prices,
    }
    lines = [f"{key} = {_value(value)}" for key, value in top.items() if value]
    usual = asdict(Frame())
    for table in layout.tables:
        facts = {"sheet": table.sheet, "holds": table.holds, "factory": table.factory}
        given: dict[str, Any] = {
            k: v for k, v in {**facts, "machines": table.machines}.items() if v
        }
        given |= {key: value for key, value in asdict(table.frame).items() if value != usual[key]}
        lines += ["", "[[table]]", *(f"{key} = {_value(value)}" for key, value in given.items())]
        for part, entries in (("columns", table.columns), ("rows", table.rows)):
            if entries:
                lines += [f"[table.{part}]", *(_line(*pair) for pair in entries.items())]
        if table.changes:
            lines.append("[table.cells]")
            lines += (f"{_value(cell)} = {_value(text)}" for cell, text in table.changes.items())
    return _TOP + "\n".join(lines) + "\n"


def _line(heading: str, entry: Entry) -> str:
    doubt = f"  # {' '.join(entry.reason.split())}" if entry.role == Role.UNCLEAR else ""
    return f"{_value(heading)} = {_value(str(entry))}{doubt}".removesuffix("  # ")


def _value(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def parse(text: str) -> Layout:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"it is no layout as dfsp inspect --save writes one: {error}") from None
    version = document.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"its format is {version}, and this dfsp reads up to {FORMAT}; upgrade dfsp"
        )
    _require_keys(document, ["format", "table"], ["per_piece", "prices", *_SAVED])
    tables = []
    for number, table in enumerate(document["table"], 1):
        try:
            tables.append(_table(table))
        except InputError as error:
            raise InputError(f"table {number}: {error}") from None
    options = {option: document[option] for option in _SAVED if option in document}
    prices = list(map(str, document.get("prices", [])))
    return Layout(tables, document.get("per_piece", False), options, prices, version == 1)


def _table(given: Any) -> Table:
    _require_keys(
        given, ["holds"], ["sheet", "factory", "machines", "columns", "rows", "cells", *_FRAME]
    )
    if given["holds"] not in list(Holds):
        raise InputError(f"it holds {given['holds']!r:.40}, which is none of: {', '.join(Holds)}")
    frame = Frame(**{key: given[key] for key in _FRAME if key in given})
    if not (0 <= frame.headers <= 2 and 1 <= frame.left <= (frame.right or frame.left) < 10**5):
        raise InputError("headers must be 0, 1 or 2, and columns count from 1, left to right")
    columns, rows = (_entries(given.get(part, {})) for part in ("columns", "rows"))
    machines = list(map(str, given.get("machines", [])))
    sheet, factory = given.get("sheet", ""), given.get("factory", "")
    changes = {cell: str(text) for cell, text in given.get("cells", {}).items()}
    return Table(sheet, Holds(given["holds"]), frame, columns, rows, factory, machines, changes)


def _entries(given: dict[str, Any]) -> dict[str, Entry]:
    entries = {}
    for heading, text in given.items():
        try:
            entries[heading] = parse_entry(str(text).strip(), "the layout says so")
            if entries[heading].role == Role.UNCLEAR:
                entries[heading] = entries[heading]._replace(reason="the layout leaves it unclear")
            if not entries[heading].role:
                raise InputError(f"it needs a role before its unit, as in 'machine in {text}'")
        except InputError as error:
            raise InputError(f"{heading!r:.40}: {error}") from None
    return entries


def _require_keys(given: Any, needed: list[str], optional: list[str]) -> None:
    for key in needed:
        if not isinstance(given, dict) or key not in given:
            raise InputError(f"there is no {key!r}; dfsp inspect --save writes a layout to edit")
    for key, value in given.items():
        if key not in (*needed, *optional):
            raise InputError(f"{key!r:.40} is none of: {', '.join((*needed, *optional))}")
        if not isinstance(value, _KINDS[key]):
            raise InputError(f"{key} cannot be {value!r:.40}")
