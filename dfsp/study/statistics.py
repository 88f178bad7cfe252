"""Statistics of a study. Seeds are averaged first, so that each instance counts once."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from dfsp.core.errors import InputError

SIZES = ("jobs", "machines", "factories")

_MOST_EXACT = 100  # differences that are not zero; with more, the normal approximation is close


class Friedman(NamedTuple):
    statistic: float
    p_value: float
    instances: int


def summarise(runs: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Give each method's figures, or its mean RPD by `jobs`, `machines` or `factories`."""
    if by is not None:
        if by not in SIZES:
            raise InputError(f"cannot summarise by {by!r}; choose {', '.join(SIZES)}")
        means = runs.groupby(["method", by, "instance"])["rpd"].mean()
        return means.groupby(["method", by]).mean().unstack().reindex(runs["method"].unique())

    proven = runs["reference_status"] == "optimal"
    hits = (100.0 * (runs["value"] == runs["reference"])).where(proven)
    figures = ["rpd", "bound_gap", "best_of_run_rpd", "optima_hit", "seconds"]
    per_instance = (
        runs.assign(optima_hit=hits).groupby(["method", "instance"], sort=False)[figures].mean()
    )
    methods = per_instance.groupby("method", sort=False)
    summary = methods.mean()
    count = methods["rpd"].count()
    margin = methods["rpd"].sem() * stats.t.ppf(0.975, (count - 1).clip(lower=1))
    summary.insert(1, "ci_low", summary["rpd"] - margin)
    summary.insert(2, "ci_high", summary["rpd"] + margin)
    summary["instances"] = count
    summary["runs"] = runs.groupby("method").size()
    summary["no_schedule"] = runs["value"].isna().groupby(runs["method"]).sum()
    return summary


def rpd_by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row per instance and a column per method."""
    table = runs.groupby(["instance", "method"])["rpd"].mean().unstack()
    return table.reindex(index=runs["instance"].unique(), columns=runs["method"].unique())


def friedman(table: pd.DataFrame) -> Friedman | None:
    """Test whether any methods differ, on the instances that all of them solved."""
    blocks = table.dropna().round(9)
    if blocks.shape[1] < 3 or len(blocks) < 2:
        return None
    if (blocks.nunique(axis=1) == 1).all():
        return Friedman(0.0, 1.0, len(blocks))
    test = stats.friedmanchisquare(*blocks.to_numpy().T)
    return Friedman(float(test.statistic), float(test.pvalue), len(blocks))


def _signed_rank(differences: pd.Series) -> float:
    """Return the two-sided p-value. Zeros are dropped, and tied sizes share their mean rank."""
    nonzero = differences[differences != 0].to_numpy()
    if len(nonzero) > _MOST_EXACT:
        return float(stats.wilcoxon(nonzero, method="approx").pvalue)
    # With ties, SciPy's exact test is wrong and its permutation test takes minutes. So count the
    # ways to reach each sum of ranks, which are doubled to be whole.
    ranks = (2 * stats.rankdata(abs(nonzero))).astype(int)
    chances = np.zeros(ranks.sum() + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    smaller = min(ranks[nonzero > 0].sum(), ranks[nonzero < 0].sum())
    return min(2 * float(chances[: smaller + 1].sum()), 1.0)


def wilcoxon_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """Test each pair of methods, on the instances that both solved, with Holm's correction."""
    rows = []
    for first, second in combinations(table.columns, 2):
        # Rounded, so that equal differences tie as they should.
        differences = (table[first] - table[second]).dropna().round(9)
        if len(differences):
            rows.append(
                (first, second, len(differences), differences.mean(), _signed_rank(differences))
            )
    pairs = pd.DataFrame(rows, columns=["first", "second", "instances", "difference", "p"])
    ranked = pairs["p"].sort_values()
    pairs["p_holm"] = (ranked * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    return pairs
