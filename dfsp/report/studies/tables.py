"""What a study's report says, whatever it is then written as."""

import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from dfsp.core.errors import InputError
from dfsp.report.plans.wording import counted
from dfsp.study import statistics
from dfsp.study.frame import read_study
from dfsp.study.tasks import FAILURES

SIGNIFICANCE = 0.05

_HEADINGS = {
    "rpd": "RPD %",
    "ci_low": "95% CI from",
    "ci_high": "to",
    "bound_gap": "above bound %",
    "best_of_run_rpd": "best-of-run RPD %",
    "optima_hit": "optima hit %",
    "difference": "RPD difference",
    "p_holm": "p (Holm)",
}
_STYLES: dict[str, Callable[[Any], str]] = {
    "optima_hit": "{:.1f}".format,
    "seconds": "{:.3f}".format,
    "p": "{:.2g}".format,
    "p_holm": "{:.2g}".format,
    "reference": "{:.15g}".format,
    "reference_bound": "{:.15g}".format,
    "value": "{:.15g}".format,
}


class Table(NamedTuple):
    name: str  # of its file and its sheet
    title: str
    data: pd.DataFrame
    labels: int = 1  # how many columns, from the left, hold text

    def text(self, most: int | None = None) -> list[list[str]]:
        """Return the header and the rows, rounded for reading."""
        columns = [str(column) for column in self.data.columns]
        header = [_HEADINGS.get(column, column) for column in columns]
        if self.name != "instances":  # where the headings are users' own
            header = [heading.replace("_", " ") for heading in header]
        rows = self.data.iloc[:most].astype(object).to_numpy().tolist()
        return [header, *([*map(_cell, columns, row)] for row in rows)]


class Report(NamedTuple):
    name: str
    runs: pd.DataFrame
    facts: list[str]
    tests: list[str]
    tables: dict[str, Table]


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "-"
    return _STYLES.get(column, "{:.2f}".format)(value) if isinstance(value, float) else str(value)


def summary_table(runs: pd.DataFrame) -> Table:
    """List the methods best first."""
    summary = statistics.ranked(runs)
    if runs["overran"].any():
        summary["overruns"] = runs.groupby("method")["overran"].sum()
    return Table("summary", "Average RPD by method, best first", summary.reset_index())


def facts(runs: pd.DataFrame) -> list[str]:
    """Say what was run, and what the RPD is measured against."""
    settings = runs.attrs["settings"].items()
    statuses = runs.drop_duplicates("instance")["reference_status"]
    proven, unproven = int((statuses == "optimal").sum()), int((statuses == "best_known").sum())
    lines = [
        f"{counted(len(runs), 'run')} of {counted(runs['method'].nunique(), 'method')} on "
        f"{counted(len(statuses), 'instance')}; "
        + ", ".join(
            f"{name.replace('_', ' ')} {value}" for name, value in settings if value is not None
        )
        + "."
    ]
    published = runs[runs["reference_status"] == "published"]
    if len(published):
        lines += _about_published(published, runs.attrs["published_in"])
    if proven == len(statuses):
        lines.append("RPD is the true gap: every reference is a proven optimum.")
    elif len(published) < len(runs):
        lines.append(
            f"RPD is against a proven optimum on {counted(proven, 'instance')}, and against the "
            f"best known value (not proven) on {unproven:,}. There, the true gap lies between "
            "the RPD and the gap above the bound."
        )
    own = runs.drop(published.index)
    if improved := own.loc[own["new_best"], "instance"].nunique():
        lines.append(
            f"New best known values, now the reference, on {counted(improved, 'instance')}."
        )
    if len(failed := runs[runs["status"].isin(FAILURES)]):
        first = failed.iloc[0]
        lines.append(
            f"{counted(len(failed), 'run')} failed (see runs.csv), such as {first['method']!r} on "
            f"{first['instance']}: {first['error']:.200}"
        )
    return [*lines, *_about_coverage(runs), *_about_time(runs)]


def _about_coverage(runs: pd.DataFrame) -> list[str]:
    lines = []
    summary = statistics.summarise(runs)
    if summary["failed_on"].any():
        lines.append(
            "No schedule was found on some instances that have one: "
            f"{_on_how_many(summary['failed_on'])}. A failure ranks last."
        )
    *earlier, last = runs.attrs["settings"]["objective"].split(",")
    if "behind_on" in summary:
        lines.append(
            f"RPD is of the {last}, so there is none where a method is behind the reference in "
            f"{' or '.join(earlier)}: {_on_how_many(summary['behind_on'])}. The ranks count all "
            f"goals in order. To measure those gaps, run a study with --objective {earlier[0]}."
        )
    elif earlier:
        lines.append(f"RPD is of the {last}; all schedules are level in {' and '.join(earlier)}.")
    common = len(statistics.common_instances(runs))
    if common < runs["instance"].nunique():
        lines.append(
            f"So that they compare, all average RPDs are over the {counted(common, 'instance')} on "
            "which no method lacks one. A report on fewer --methods may cover more."
        )
    if ((runs["reference"] == 0) & (runs["value"] > 0)).any():
        lines.append("Above a reference of 0 there is no RPD; the mean rank counts such runs.")
    return lines


def _on_how_many(instances: pd.Series) -> str:
    return ", ".join(f"{method} on {count:,}" for method, count in instances.items() if count)


def _about_time(runs: pd.DataFrame) -> list[str]:
    lines = []
    for method, own in runs[runs["overran"]].groupby("method", sort=False):
        worst = own.iloc[(own["seconds"] / own["time_limit"]).argmax()]
        lines.append(
            f"{method} overran its time limit in {counted(len(own), 'run')}, taking up to "
            f"{worst['seconds']:.3g} s for {worst['time_limit']:.3g} s, so it had an advantage."
        )
    settings = runs.attrs["settings"]
    counted_out = runs.loc[runs["stopped_by"].isin(["iterations", "patience"]), "method"].unique()
    if len(counted_out) and (settings.get("time_limit") or settings.get("time_factor")):
        lines.append(
            f"A count of iterations stopped {', '.join(counted_out)} before the time was up, so "
            "this is no comparison at equal time."
        )
    return lines


def _about_published(runs: pd.DataFrame, sources: list[str]) -> list[str]:
    lines = [
        f"RPD is against the published values in {' and '.join(sources)} on "
        f"{counted(runs['instance'].nunique(), 'instance')}. They are taken as given, not checked."
    ]
    if len(beaten := runs.loc[runs["new_best"], "instance"].unique()):
        lines.append(
            f"A checked schedule beats the published value on {counted(len(beaten), 'instance')}, "
            f"such as {beaten[0]}; see new_best in runs.csv."
        )
    if len(below := runs.loc[runs["reference"] < runs["reference_bound"], "instance"].unique()):
        lines.append(
            f"The published value is below our proven bound on {counted(len(below), 'instance')}, "
            f"such as {below[0]}. Is the table for this objective, and these no-idle machines?"
        )
    return lines


def make_report(
    folder: str | os.PathLike[str], methods: str | Iterable[str] | None = None
) -> Report:
    runs = read_study(folder, methods)
    if runs.empty:
        raise InputError(f"{folder}: the study has no runs yet")
    by_instance = statistics.rpd_by_instance(runs)
    pairs = statistics.wilcoxon_pairs(statistics.rpd_by_instance(runs, failure=math.inf))
    about = ["reference_status", "reference", "reference_bound"]
    references = runs.drop_duplicates("instance").set_index("instance")[about]
    instances = pd.concat([references, by_instance], axis=1).rename_axis(index="instance")
    failed = runs.loc[
        runs["status"].isin(FAILURES), ["instance", "method", "status", "error", "seed"]
    ]
    records = runs.loc[runs["new_best"] & (runs["best_of_run_rpd"] == 0)]
    tables = [
        summary_table(runs),
        *(
            Table(
                f"by_{size}",
                f"Average RPD by {size}",
                statistics.summarise(runs, size).reset_index(),
            )
            for size in statistics.SIZES
        ),
        Table("wilcoxon", "Wilcoxon signed-rank tests", pairs, labels=2),
        Table(
            "new_best", "New best known values", records[["instance", "method", "seed", "value"]], 2
        ),
        Table("failures", "Failed runs", failed, labels=4),
        Table(
            "instances", "RPD by instance", instances.reset_index(allow_duplicates=True), labels=2
        ),
    ]
    name = Path(folder).resolve().name
    return Report(name, runs, facts(runs), _tests(runs, pairs), {t.name: t for t in tables})


def _tests(runs: pd.DataFrame, pairs: pd.DataFrame) -> list[str]:
    test = statistics.friedman(statistics.places_by_instance(runs))
    lines = [
        "The Friedman test needs three methods, and two instances that all of them were run on."
        if test is None
        else f"Friedman test on {counted(test.instances, 'instance')}: chi-squared "
        f"{test.statistic:.1f}, p {f'= {test.p_value:.2g}' if test.p_value else '< 1e-300'}."
    ]
    if len(pairs):
        differing = (pairs["p_holm"] < SIGNIFICANCE).sum()
        lines.append(
            f"Wilcoxon signed-rank tests with Holm's correction: {differing} of "
            f"{counted(len(pairs), 'pair')} differ at the {SIGNIFICANCE:.0%} level."
        )
        if len(pairs) * 2.0 ** (1 - int(pairs["instances"].max())) >= SIGNIFICANCE:
            lines.append("None could: that takes more instances, or fewer methods.")
    return lines
