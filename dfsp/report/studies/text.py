"""A study's report in the terminal."""

import textwrap

import pandas as pd

from dfsp.report.plans.wording import aligned
from dfsp.report.studies.tables import Report, Table, facts, summary_table

_MOST_PAIRS = 15


def describe_summary(runs: pd.DataFrame) -> list[str]:
    if runs.empty:
        return ["No run has ended yet."]
    summary = summary_table(runs)
    brief = [
        "method",
        "rank",
        "rpd",
        "bound_gap",
        "best_of_run_rpd",
        "optima_hit",
        "seconds",
        "runs",
    ]
    if summary.data["failed_on"].any():
        brief.append("failed_on")
    brief += [count for count in ("behind_on", "overruns") if count in summary.data]
    if (runs["reference_status"] == "optimal").all():
        brief.remove("bound_gap")  # it is the RPD again
    return [*_wrapped(facts(runs)), *_laid_out(summary._replace(data=summary.data[brief]))]


def describe_report(report: Report) -> list[str]:
    lines = _wrapped(report.facts)
    for name in ("summary", "by_jobs", "by_machines", "by_factories"):
        lines += _laid_out(report.tables[name])
    if 0 < len(report.tables["wilcoxon"].data) <= _MOST_PAIRS:
        lines += _laid_out(report.tables["wilcoxon"])
    return [*lines, "", *_wrapped(report.tests)]


def _wrapped(sentences: list[str]) -> list[str]:
    return [line for sentence in sentences for line in textwrap.wrap(sentence, 100)]


def _laid_out(table: Table) -> list[str]:
    return ["", table.title, *aligned(table.text(), left=range(table.labels))]
