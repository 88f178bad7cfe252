"""Statistics of a study. Seeds are averaged first, so that each instance counts once."""

import json
from itertools import combinations
from typing import Any, NamedTuple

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
    """Give each method's figures, or its mean RPD by `jobs`, `machines` or `factories`.

    Means are over the same instances for all methods, so none gains by failing on hard ones.
    """
    methods = pd.Index(runs["method"].unique(), name="method")
    compared = runs[runs["instance"].isin(common_instances(runs))]
    if by is not None:
        if by not in SIZES:
            raise InputError(f"cannot summarise by {by!r}; choose {', '.join(SIZES)}")
        means = compared.groupby(["method", by, "instance"])["rpd"].mean()
        table = means.groupby(["method", by]).mean().unstack()
        return table.reindex(index=methods, columns=pd.Index(np.unique(runs[by]), name=by))

    gaps = _by_method(compared, ["rpd", "bound_gap", "best_of_run_rpd"])
    summary: pd.DataFrame = gaps.mean().reindex(methods)
    count = gaps["rpd"].count().reindex(methods, fill_value=0)
    quantile = stats.t.ppf(0.975, (count - 1).clip(lower=1))
    margin = gaps["rpd"].sem().reindex(methods) * quantile
    summary.insert(1, "ci_low", summary["rpd"] - margin)
    summary.insert(2, "ci_high", summary["rpd"] + margin)

    # A failure has these two figures as well: it missed the optimum, and it took time.
    tried = runs[runs["instance"].isin(places_by_instance(runs).index)]
    proven = tried["reference_status"] == "optimal"
    hits = (100.0 * (tried["rpd"] == 0)).where(proven)
    summary = summary.join(
        _by_method(tried.assign(optima_hit=hits), ["optima_hit", "seconds"]).mean()
    )
    summary["instances"] = count
    summary["runs"] = runs.groupby("method").size()
    summary["no_schedule"] = runs["value"].isna().groupby(runs["method"]).sum()
    summary["failed_on"] = _failures(runs).sum()
    if _behind(runs).any(axis=None):
        summary["behind_on"] = _behind(runs).sum()
    return summary


def ranked(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the summary, best first: by the fewest failures, and then by the least RPD.

    With several goals, RPD speaks only of the last, so the mean rank comes before it.
    """
    summary = summarise(runs)
    mean_rank = places_by_instance(runs).mean()
    merits = summary.assign(mean_rank=mean_rank).round(9).fillna(np.inf)
    order = ["mean_rank", "rpd"] if "behind_on" in summary else ["rpd", "mean_rank"]
    places = merits.groupby(["failed_on", *order]).ngroup()
    summary["rank"] = places.rank(method="min").astype(int)
    summary["mean_rank"] = mean_rank
    return summary.sort_values("rank", kind="stable")


def _by_method(runs: pd.DataFrame, figures: list[str]) -> Any:
    return runs.groupby(["method", "instance"])[figures].mean().groupby("method")


def _by_instance(runs: pd.DataFrame, figure: pd.Series) -> pd.DataFrame:
    """Average the seeds, into a row per instance and a column per method."""
    by_run = figure.astype(float).groupby([runs["instance"], runs["method"]])
    # The mean of only those seeds that have the figure would flatter the method.
    table = by_run.mean().where(by_run.count() == by_run.size()).unstack()
    return table.reindex(index=runs["instance"].unique(), columns=runs["method"].unique())


def _failures(runs: pd.DataFrame) -> pd.DataFrame:
    """Say where some seed of a method gave no schedule, though one is known."""
    return _by_instance(runs, runs["value"].isna() & runs["reference"].notna()) > 0


def _behind(runs: pd.DataFrame) -> pd.DataFrame:
    """Say where some seed of a method is behind the reference in a goal before the last."""
    return _by_instance(runs, runs.get("behind", pd.Series(False, runs.index))) > 0


def rpd_by_instance(runs: pd.DataFrame, failure: float = np.nan) -> pd.DataFrame:
    """Return a row per instance and a column per method, with `failure` where one failed.

    To be behind in an earlier goal counts as that too.
    """
    return _by_instance(runs, runs["rpd"]).mask(_failures(runs) | _behind(runs), failure)


def places_by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """Rank the methods on each instance that all were run on, goal by goal, with failures last."""
    earlier = runs.get("earlier_values", pd.Series(None, runs.index, object)).fillna("[]")
    goals = pd.DataFrame(list(map(json.loads, earlier)), runs.index).assign(last=runs["value"])
    were_run = _by_instance(runs, runs["value"].isna()).dropna()
    places = were_run * 0
    for _, values in goals.items():
        means = _by_instance(runs, values).loc[places.index].round(9).fillna(np.inf)
        # Places differ by a half or more, so at this weight a later goal only breaks ties.
        places = (places * 2 * places.shape[1] + means.rank(axis=1)).rank(axis=1)
    return places


def common_instances(runs: pd.DataFrame) -> pd.Index:
    """Return the instances on which every method has an RPD, but for methods that never do."""
    return rpd_by_instance(runs).dropna(axis=1, how="all").dropna().index


def friedman(table: pd.DataFrame) -> Friedman | None:
    """Test whether any methods differ, on the instances that all of them were run on."""
    blocks = table.dropna().round(9).rank(axis=1)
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
    """Test each pair of methods, with Holm's correction.

    An infinite RPD is a failure. It is the largest difference, and stays out of the mean one.
    """
    rows = []
    for first, second in combinations(table.columns, 2):
        # Rounded, so that equal differences tie as they should.
        differences = (table[first] - table[second]).dropna().round(9)
        if len(differences):
            mean = differences[np.isfinite(differences)].mean()
            rows.append((first, second, len(differences), mean, _signed_rank(differences)))
    pairs = pd.DataFrame(rows, columns=["first", "second", "instances", "difference", "p"])
    rising = pairs["p"].sort_values()
    pairs["p_holm"] = (rising * np.arange(len(rising), 0, -1)).cummax().clip(upper=1)
    return pairs
