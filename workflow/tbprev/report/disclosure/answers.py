"""Headlines and estimates. Each gives its count of resistant cases back, so it goes with it."""

import math
from collections.abc import Callable

import pandas as pd

from tbprev.counts import ALL, TALLIES
from tbprev.report.disclosure.cells import about, hide, rounded, with_tallies
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING, TESTED
from tbprev.report.disclosure.widening import widened_answers
from tbprev.report.published import HIDDEN
from tbprev.storage import Tables

SCOPE = ["outcome", "group", "period"]
INTERVAL = ["estimate", "lower", "upper"]
CORRECTED = ["corrected", "corrected_lower", "corrected_upper"]
MISSED: dict[str, Callable[[float], int]] = {
    "missed": round,
    "missed_lower": math.floor,
    "missed_upper": math.ceil,
}
WORDS = ["verdict", "reason", "advice"]


def answer_tables(exact: Exact) -> Tables:
    return {"headlines": _headlines(exact), "estimates": _estimates(exact)}


def exact_headlines(tables: Tables) -> pd.DataFrame:
    """Every scope that any method speaks of, with its headline where there is one."""
    estimates = tables["estimates"]
    scopes = pd.concat([tables["headlines"], estimates[[*SCOPE, *TALLIES]]]).drop_duplicates(SCOPE)
    scopes = scopes.reindex(columns=[*SCOPE, *TALLIES, *INTERVAL, *CORRECTED, *MISSED, *WORDS])
    scopes = scopes.astype(dict.fromkeys([*INTERVAL, *CORRECTED, *MISSED], float))
    scopes[WORDS] = scopes[WORDS].astype(object).fillna("")
    scopes.loc[scopes["verdict"] == "range", ["estimate", "corrected", "missed"]] = math.nan
    doubted = estimates[(estimates["method"] == "headline") & (estimates["status"] == "unreliable")]
    scopes = scopes.merge(doubted[[*SCOPE, "note"]], how="left").rename(columns={"note": "caveat"})
    scopes["caveat"] = scopes["caveat"].fillna("")
    if "truth" not in tables:
        return scopes.assign(truth=math.nan)
    truth = tables["truth"][[*SCOPE, "true_prevalence"]].astype(dict.fromkeys(SCOPE, str))
    return scopes.merge(truth, how="left").rename(columns={"true_prevalence": "truth"})


def _headlines(exact: Exact) -> pd.DataFrame:
    scopes, below = exact.scopes, exact.below
    depths = scopes["depth"].to_numpy()
    withheld = depths < EVERYTHING
    table = rounded(scopes, [*INTERVAL, *CORRECTED, "truth"])
    for name, towards in MISSED.items():
        table[name] = pd.Series([about(n, below, towards, 2) for n in scopes[name]], dtype=object)
    table = hide(table, [*INTERVAL, *CORRECTED, *MISSED, "truth"], withheld)
    # Sentences may quote the share tested.
    table.loc[(depths < TESTED) | (withheld & (table["by"] != ALL)), ["reason", "advice"]] = ""
    table["widened"] = False
    for row, answer in widened_answers(scopes, exact.outcome, below):
        table.loc[row, [*INTERVAL, "widened"]] = [*answer, True]
    return with_tallies(table, depths).drop(columns="depth")


def _estimates(exact: Exact) -> pd.DataFrame:
    """Every method, for each outcome's total and the leading outcome's history groups."""
    scopes = exact.scopes[exact.scopes["by"].isin([ALL, "history"])]
    estimates = exact.tables["estimates"][[*SCOPE, "method", *INTERVAL, "status", "note"]]
    table = scopes[[*SCOPE, *TALLIES, "by", "name", "depth", "truth", "verdict"]].merge(estimates)
    depths = table.pop("depth").to_numpy()
    withheld = depths < EVERYTHING
    table.loc[table["method"].eq("headline") & table["verdict"].eq("range"), "estimate"] = math.nan
    table = hide(rounded(table, [*INTERVAL, "truth"]), [*INTERVAL, "truth"], withheld)
    table.loc[withheld & (table["status"] != "skipped"), "note"] = ""
    preferred = exact.table("strata_corrections", group=ALL, period=ALL, preferred=True)
    if len(preferred) and gives_history_back(exact, preferred["factors"][0]):
        table.loc[table["method"].eq("strata") & table["upper"].notna(), INTERVAL] = HIDDEN
    return with_tallies(table, depths)


def gives_history_back(exact: Exact, factors: str) -> bool:
    """Corrected for history alone, the estimate is one equation in the histories' counts."""
    histories = exact.leading[exact.leading["by"] == "history"]
    return factors == "history" and bool((histories["depth"] < EVERYTHING).any())
