"""A study as a DataFrame: a row per run, measured against the best that is known."""

import json
import operator
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from dfsp.core.errors import InputError, SolverError
from dfsp.core.numbers import Number
from dfsp.io.draft import listed
from dfsp.io.written.text_files import to_csv
from dfsp.study import store
from dfsp.study.methods import labels

COLUMNS = [
    "instance",
    "method",
    "seed",
    "value",
    "reference",
    "reference_status",
    "rpd",
    "seconds",
    "jobs",
    "machines",
    "factories",
    "status",
    "lower_bound",
    "reference_bound",
    "bound_gap",
    "best_of_run_rpd",
    "new_best",
    "iterations",
    "stopped_by",
    "schedule",
    "error",
    "source",
    "parameters",
    "versions",
    "time_limit",
    "overran",
    "earlier_values",
    "behind",
]

# A run may pass its time limit by a tenth, and by this many seconds, before it has overrun.
_GRACE_SECONDS = 0.05

_RUNS = """
SELECT runs.*, source, key, jobs, machines, factories,
    reference.value AS known, reference.lower_bound AS known_bound,
    reference.status AS known_status, reference.earlier_values AS known_earlier_values
FROM runs JOIN instances USING (instance) JOIN methods USING (method)
    LEFT JOIN reference USING (key)
ORDER BY methods.rowid, instances.rowid, seed
"""


def read_study(
    folder: str | os.PathLike[str], methods: str | Iterable[str] | None = None
) -> pd.DataFrame:
    """Return a stored study's runs, of all methods or some. docs/studies.md has the columns."""
    with store.opened(folder) as kept:
        rows = kept.db.execute(_RUNS)  # pandas would raise errors of its own
        runs = pd.DataFrame(rows.fetchall(), columns=[column[0] for column in rows.description])
        settings = kept.settings()
        published = kept.published()
        runs["time_limit"] = _time_limits(runs, settings)
    for column in ("value", "lower_bound", "known", "known_bound", "seconds"):
        runs[column] = pd.to_numeric(runs[column])
    runs["overran"] = runs["seconds"] > 1.1 * runs["time_limit"] + _GRACE_SECONDS
    _mark_those_behind(runs)
    _add_references(runs, folder, {row.key: row.value for row in published})
    if methods is not None:
        wanted = labels(methods if isinstance(methods, str) else ",".join(methods))
        present = list(runs["method"].unique())
        if absent := [label for label in wanted if label not in present]:
            raise InputError(f"{folder}: no runs of {absent[0]!r}, only of {listed(present)}")
        runs = runs[runs["method"].isin(wanted)].reset_index(drop=True)
    level = runs["value"].mask(runs["behind"])
    runs["best_of_run_rpd"] = _above(level, level.groupby(runs["instance"]).transform("min"))
    runs = runs[COLUMNS]
    runs.attrs["settings"] = {name: settings[name] for name in settings if name not in store.MARKS}
    if published:
        runs.attrs["published_in"] = sorted({row.source for row in published})
    return runs


def _time_limits(runs: pd.DataFrame, settings: dict[str, Any]) -> pd.Series:
    """Return each run's own limit, or else the study's, which binds a function that takes none."""
    own = [json.loads(text).get("time_limit") for text in runs["parameters"].fillna("{}")]
    limits = pd.Series(own, index=runs.index, dtype=float)
    if settings.get("time_factor"):
        return limits.fillna(settings["time_factor"] * runs["jobs"] * runs["machines"] / 1000)
    return limits.fillna(settings.get("time_limit") or np.nan)


def _mark_those_behind(runs: pd.DataFrame) -> None:
    """With several goals, only values that are level in the earlier ones can be compared."""
    own = [tuple(json.loads(text)) for text in runs["earlier_values"].fillna("[]")]
    known = [tuple(json.loads(text)) for text in runs["known_earlier_values"].fillna("[]")]
    best: dict[str, tuple[Number, ...]] = {}
    for key, values in (*zip(runs["key"], own, strict=True), *zip(runs["key"], known, strict=True)):
        if values:
            best[key] = min(values, best.get(key, values))
    least = [best.get(key, ()) for key in runs["key"]]
    runs["behind"] = np.array(list(map(operator.gt, own, least)), dtype=bool)
    runs["known_is_behind"] = np.array(list(map(operator.gt, known, least)), dtype=bool)
    are_zero = np.array([not any(values) for values in least], dtype=bool)
    # A bound on the last goal proves nothing of the others.
    proven = runs["key"].isin(runs.loc[runs["status"] == "optimal", "key"])
    runs["earlier_are_proven"] = are_zero | proven | (runs["known_status"] == "optimal")


def _add_references(runs: pd.DataFrame, folder: object, published: dict[str, Number]) -> None:
    values = runs["value"].mask(runs["behind"])
    bounds = runs["lower_bound"].mask(runs["behind"])
    known = runs["known"].mask(runs["known_is_behind"])
    known_bound = runs["known_bound"].mask(runs["known_is_behind"])
    runs["reference"] = np.fmin(known, values.groupby(runs["key"]).transform("min"))
    runs["reference_bound"] = np.fmax(known_bound, bounds.groupby(runs["key"]).transform("max"))
    infeasible = (runs["known_status"] == "infeasible") | runs["key"].isin(
        runs.loc[runs["status"] == "infeasible", "key"]
    )
    impossible = (values < runs["reference_bound"]) | (runs["value"].notna() & infeasible)
    if impossible.any():
        run = runs[impossible].iloc[0]
        raise SolverError(
            f"{folder}: on {run['instance']!r}, {run['method']} has a checked schedule worth "
            f"{run['value']}, below the lower bound {run['reference_bound']}"
        )
    optimal = (runs["reference"] <= runs["reference_bound"]) & runs["earlier_are_proven"]
    runs["reference_status"] = np.select(
        [optimal, runs["reference"].notna(), infeasible],
        ["optimal", "best_known", "infeasible"],
        "unknown",
    )
    runs["new_best"] = (values < known) | (values.notna() & runs["known_is_behind"])
    # A published value stays the reference even if it is beaten, as papers report it.
    theirs = pd.to_numeric(runs["key"].map(published))
    in_table = theirs.notna()
    runs["reference"] = theirs.where(in_table, runs["reference"])
    runs["reference_status"] = runs["reference_status"].mask(in_table, "published")
    runs["new_best"] = runs["new_best"].mask(in_table, runs["value"] < theirs)
    runs["rpd"] = _above(values, runs["reference"])
    runs["bound_gap"] = _above(values, runs["reference_bound"])


def _above(values: pd.Series, base: pd.Series) -> pd.Series:
    """By what percentage values exceed a base. Above a base of zero there is no such figure."""
    return (100 * (values - base) / base.where(base > 0)).mask(values == base, 0.0)


def as_rows(table: pd.DataFrame) -> list[list[object]]:
    """Return the header and the rows, with `None` for a gap and whole numbers as `int`."""
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = [
        [int(v) if isinstance(v, float) and v.is_integer() else v for v in row] for row in cells
    ]
    return [list(table.columns), *rows]


def as_csv(table: pd.DataFrame) -> str:
    return to_csv(as_rows(table))
