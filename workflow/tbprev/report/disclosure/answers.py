"""Headlines and estimates. Each gives its count of resistant cases back, so it goes with it."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from tbprev.counts import ALL, TALLIES, WHO, Group
from tbprev.report.disclosure.cells import INTERVAL, about, hide, rounded, with_tallies
from tbprev.report.disclosure.coarsening import coarsened
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.margins import who_cells
from tbprev.report.disclosure.partitions import EVERYTHING, TESTED, protect
from tbprev.report.disclosure.widening import whole_or_leading_history, widened_answers
from tbprev.report.published import HIDDEN, is_number
from tbprev.storage import Tables

SCOPE = ["outcome", "group", "period"]
CORRECTED = ["corrected", "corrected_lower", "corrected_upper"]
MISSED: dict[str, Callable[[float], int]] = {
    "missed": round,
    "missed_lower": math.floor,
    "missed_upper": math.ceil,
}
_MISSED_ENDS = ["missed_lower", "missed_upper"]
INNER = ["lower_80", "upper_80"]
WORDS = ["verdict", "reason", "advice"]


def answer_tables(exact: Exact) -> Tables:
    return {
        "headlines": _headlines(exact.scopes, exact),
        "headlines_by_year": _by_year(exact),
        "headline_basis": _basis(exact),
        "estimates": _estimates(exact),
    }


def exact_headlines(tables: Tables) -> pd.DataFrame:
    """Every scope that any method speaks of, with its headline where there is one."""
    estimates = tables["estimates"]
    scopes = pd.concat([tables["headlines"], estimates[[*SCOPE, *TALLIES]]]).drop_duplicates(SCOPE)
    return _with_doubts_and_truth(scopes, tables)


def _with_doubts_and_truth(scopes: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """The report's `estimate` is the central figure, whatever the verdict."""
    estimates, figures = tables["estimates"], [*INTERVAL, *INNER, *CORRECTED, *MISSED]
    scopes = scopes.assign(estimate=scopes["central"])[[*SCOPE, *TALLIES, *figures, *WORDS]]
    scopes = scopes.astype(dict.fromkeys(figures, float))
    scopes[WORDS] = scopes[WORDS].astype(object).fillna("")
    doubted = estimates[(estimates["method"] == "headline") & (estimates["status"] == "unreliable")]
    scopes = scopes.merge(doubted[[*SCOPE, "note"]], how="left").rename(columns={"note": "caveat"})
    scopes["caveat"] = scopes["caveat"].fillna("")
    if "truth" not in tables:
        return scopes.assign(truth=math.nan)
    truth = tables["truth"][[*SCOPE, "true_prevalence"]].astype(dict.fromkeys(SCOPE, str))
    return scopes.merge(truth, how="left").rename(columns={"true_prevalence": "truth"})


def _headlines(scopes: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    scopes = scopes[scopes["named"]].reset_index(drop=True)
    below, depths = exact.below, scopes["depth"].to_numpy()
    withheld = depths < EVERYTHING
    table = rounded(scopes, [*INTERVAL, *INNER, *CORRECTED, "truth"])
    for name, towards in MISSED.items():
        table[name] = pd.Series([about(n, below, towards, 2) for n in scopes[name]], dtype=object)
    table = hide(table, [*INTERVAL, *INNER, *CORRECTED, *MISSED, "truth"], withheld)
    table.loc[(depths < TESTED) | (withheld & (table["by"] != ALL)), ["reason", "advice"]] = ""
    table["widened"] = False
    if exact.depth() == exact.alone.depth():
        for label, answer in widened_answers(scopes, exact.outcome, below):
            table.loc[label, [*INTERVAL, "widened"]] = [*answer, True]
    for row in scopes[withheld & _may_be_coarsened(scopes, exact)].itertuples():
        if not row.caveat and (figures := coarsened(row, below)):
            if not is_number(table.at[row.Index, "estimate"]):  # a widened one tells less
                table.loc[row.Index, [*INTERVAL, "widened"]] = [*figures, True]
            if row.depth == TESTED:
                ends = [about(getattr(row, name), below, MISSED[name], 1) for name in _MISSED_ENDS]
                table.loc[row.Index, [*_MISSED_ENDS, *WORDS]] = [
                    *ends,
                    *(getattr(row, w) for w in WORDS),
                ]
    return with_tallies(table, depths).drop(columns=["depth", "depth_alone", "named"])


def _may_be_coarsened(scopes: pd.DataFrame, exact: Exact) -> pd.Series:
    """A part borrows from the whole, and many parts would average out to a hidden one.

    A total may be coarsened where it is large, and hidden for being near another figure.
    """
    totals = exact.scopes[exact.scopes["by"] == ALL].set_index("outcome")
    whole_shown = scopes["outcome"].map(totals["depth_alone"]) == EVERYTHING
    fewer = np.minimum(scopes["resistant"], scopes["tested"] - scopes["resistant"])
    near_another = (scopes["by"] == ALL) & (scopes["outcome"] != exact.outcome)
    return whole_shown | (near_another & (fewer >= exact.below))


def _by_year(exact: Exact) -> pd.DataFrame:
    """The latest year's new and previously treated cases: WHO's groups, or else all of them.

    One year's counts are parts both of that year and of each history, and must be safe as both.
    """
    year = exact.latest_year
    scopes = exact.table("headlines_by_year", period=year)
    if scopes.empty:
        return scopes
    groups = [Group.parse(label) for label in scopes["group"]]
    scopes = _with_doubts_and_truth(scopes, exact.tables).assign(
        by=[group.by for group in groups],
        name=[group.name for group in groups],
        caveat=exact.leading["caveat"].iloc[0],
    )
    scopes = scopes[scopes["by"] == scopes["by"].iloc[-1]].reset_index(drop=True)
    tested, whole = ["tested", "tested", "resistant"], exact.leading.set_index(["by", "name"])
    results, wholes = scopes[tested].to_numpy(np.int64), whole[tested].astype(np.int64)
    by_year = (ALL if year == ALL else "year", year)
    in_history = [
        protect(results[[i]], wholes.loc["history", name].to_numpy(), exact.below)[0]
        for i, name in enumerate(scopes["name"])
    ]

    def depths(exact: Exact) -> np.ndarray:
        most = np.minimum(in_history, exact.depth(*by_year))
        if exact.earlier:
            most = np.minimum(most, [exact.depth("history", name) for name in scopes["name"]])
        if scopes["by"][0] == WHO and len(cells := who_cells(exact)):
            most = np.minimum(most, min(cells["depth"][cells["name"] == year], default=EVERYTHING))
        return protect(results, wholes.loc[by_year].to_numpy(), exact.below, most)

    marked = scopes.assign(depth=depths(exact), depth_alone=depths(exact.alone), named=True)
    table = _headlines(marked.assign(by="history"), exact)
    # Their counts stay out, for the table of WHO's counts has its own rule.
    return hide(table, [*TALLIES, "testing_share", "positivity"], True).assign(by=scopes["by"])


def _basis(exact: Exact) -> pd.DataFrame:
    table = exact.table("headline_basis").rename(columns={"latest_period": "period"})
    others = ["if_no_signal", "if_strong_signal"]
    shown = rounded(table[["period", "trend", *others]], others)
    if exact.alone.depth() < EVERYTHING:
        shown["trend"] = ""
    return hide(shown, others, exact.latest_depth < EVERYTHING)


def _estimates(exact: Exact) -> pd.DataFrame:
    """Every method, for each outcome's total and the leading outcome's history groups."""
    scopes = exact.scopes[whole_or_leading_history(exact.scopes, exact.outcome)]
    estimates = exact.tables["estimates"][[*SCOPE, "method", *INTERVAL, "status", "note"]]
    scopes = scopes.rename(columns={"estimate": "central"})
    table = scopes[[*SCOPE, *TALLIES, "by", "name", "depth", "truth", "central"]].merge(estimates)
    depths = table.pop("depth").to_numpy()
    withheld = depths < EVERYTHING
    table["estimate"] = table.pop("central").where(table["method"] == "headline", table["estimate"])
    table = hide(rounded(table, [*INTERVAL, "truth"]), [*INTERVAL, "truth"], withheld)
    table.loc[withheld & (table["status"] != "skipped"), "note"] = ""
    preferred = exact.table("strata_corrections", group=ALL, period=ALL, preferred=True)
    if len(preferred) and gives_history_back(exact, preferred["factors"][0]):
        table.loc[table["method"].eq("strata") & table["upper"].notna(), INTERVAL] = HIDDEN
    return with_tallies(table, depths)


def gives_history_back(exact: Exact, factors: str) -> bool:
    """Corrected for history alone, the estimate is one equation in the histories' counts."""
    histories = exact.branch("history")
    return factors == "history" and bool((histories["depth"] < EVERYTHING).any())
