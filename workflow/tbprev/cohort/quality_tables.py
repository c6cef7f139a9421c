"""Tables on the data themselves: where rows went, what is missing, how reporting ran."""

from collections.abc import Iterable
from datetime import date
from statistics import median

import pandas as pd

from tbprev import periods
from tbprev.cohort import reasons
from tbprev.cohort.decoding import blank_level
from tbprev.cohort.plan import CountingPlan, last_day_covered
from tbprev.storage import Tables

DISPOSITIONS = ["case", "merged", "excluded", "rejected"]
SUDDEN_RATIO = 1.5  # from one period to the next
SHORT_SHARE = 0.75  # of a period's days, or of the usual number of cases


def reason_text(plan: CountingPlan, table: pd.DataFrame) -> pd.Series:
    """Blank for those who are counted."""
    return table["reason"].map(dict(enumerate(reasons.all_reasons(plan)))).fillna("").astype(str)


def flow(plan: CountingPlan, dispositions: pd.DataFrame) -> pd.DataFrame:
    why = reason_text(plan, dispositions)
    by_reason = dispositions.groupby(why)["rows"].sum()
    first_rows = int(dispositions.loc[(why == "") & dispositions["leads"], "rows"].sum())
    rows = [
        ("case", "a row may stand for many" if plan.any_file_has("cases") else "", first_rows),
        ("merged", "another record of the same episode", by_reason.get("", 0) - first_rows),
        *(
            ("merged" if reason == reasons.REPLACED else "excluded", reason, count)
            for reason, count in by_reason.drop("", errors="ignore").items()
        ),
        ("rejected", "could not be read", sum(metadata.rejected for metadata in plan.files)),
    ]
    rows.sort(key=lambda row: DISPOSITIONS.index(row[0]))
    table = pd.DataFrame(rows, columns=["fate", "reason", "rows"])
    read, accounted = sum(metadata.rows for metadata in plan.files), table["rows"].sum()
    if read != accounted:
        raise RuntimeError(f"{read} rows were read, but {accounted} are accounted for")
    return table[(table["rows"] > 0) | (table["fate"] == "case")].reset_index(drop=True)


def files(plan: CountingPlan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "order": order,
            "file": metadata.name,
            **metadata.model_dump(include={"rows", "rejected", "role"}),
            "first_date": str(metadata.first_date or ""),
            "last_date": str(last_day_covered(metadata) or ""),
        }
        for order, metadata in enumerate(plan.files, start=1)
    )[["order", "file", "role", "rows", "rejected", "first_date", "last_date"]]


def unmapped(plan: CountingPlan) -> pd.DataFrame:
    return pd.DataFrame(
        {"file": metadata.name, **value.model_dump()}
        for metadata in plan.files
        for value in metadata.unmapped
    )


def missingness(sums: Tables) -> pd.DataFrame:
    rows = {
        key: (key, table["cases"].sum(), table["cases"][table[key] == blank_level(key)].sum())
        for table in (sums.get("facility_periods"), sums["cells"])
        if table is not None
        for key in table.select_dtypes("category")
        if key != "period"
    }
    return pd.DataFrame(rows.values(), columns=["factor", "cases", "missing"])


def linkage(plan: CountingPlan, episodes: pd.DataFrame) -> pd.DataFrame:
    if not plan.joined:
        return pd.DataFrame()
    episodes = episodes[reason_text(plan, episodes).isin(["", reasons.NOT_NOTIFIED])]
    notified, in_laboratory = episodes["notified"], episodes["in_laboratory"]
    sides = {
        "matched": notified & in_laboratory,
        "register only": ~in_laboratory,
        "laboratory only": ~notified,
    }
    return _by_status(episodes, sides)


def resistant_linkage(plan: CountingPlan, episodes: pd.DataFrame) -> pd.DataFrame:
    if not plan.has_resistant_register:
        return pd.DataFrame()
    listed = episodes[episodes["listed"]]
    counted, alone = reason_text(plan, listed) == "", listed["only_listed"]
    sides = {"matched": counted & ~alone, "added": counted & alone, "left out": ~counted}
    return _by_status(listed, sides)


def _by_status(episodes: pd.DataFrame, sides: dict[str, pd.Series]) -> pd.DataFrame:
    rows = [(status, episodes["cases"][side].sum()) for status, side in sides.items()]
    return pd.DataFrame(rows, columns=["status", "cases"])


def reporting(plan: CountingPlan, patterns: pd.DataFrame) -> pd.DataFrame:
    """Cases in every period from the first to the last, and whatever looks odd about them."""
    cases: dict[str, int] = {}
    if "period" in patterns:
        seen = patterns.groupby("period")["cases"].sum().to_dict()
        cases = {period: seen.get(period, 0) for period in periods.span(min(seen), max(seen))}
    flags = _flags(plan, cases) if cases else {}
    awaiting = set(plan.awaiting_results)
    # With no settled period to compare them with, marking them all would tell nothing.
    provisional = (
        awaiting if has_settled_period(plan, cases) else awaiting - set(plan.usual_periods)
    )
    rows = [(name, n, name in provisional, flags.get(name, "")) for name, n in cases.items()]
    table = pd.DataFrame(rows, columns=["period", "cases", "provisional", "flag"])
    return table.astype({"cases": "int64", "provisional": bool})


def has_settled_period(plan: CountingPlan, counted: Iterable[str]) -> bool:
    return bool(set(counted) & set(plan.usual_periods) - set(plan.awaiting_results))


def _flags(plan: CountingPlan, cases: dict[str, int]) -> dict[str, str]:
    flags = {name: "gap" for name in cases if not cases[name]}
    names = [name for name in cases if name in plan.usual_periods] or list(cases)
    flags |= {name: "incomplete" for name in (names[0], names[-1]) if _is_cut_short(plan, name)}
    whole = [name for name in names if name not in flags]
    for place, name in enumerate(whole[1:], start=1):
        # A return to the usual level is no news, so the change must show against both.
        previous = cases[whole[place - 1]]
        usual = median(cases[earlier] for earlier in whole[max(0, place - 4) : place])
        if name == names[-1] and _clearly_below(cases[name], min(previous, usual), SHORT_SHARE):
            flags[name] = "incomplete"
        elif _clearly_below(cases[name], min(previous, usual), 1 / SUDDEN_RATIO):
            flags[name] = "drop"
        elif _clearly_below(max(previous, usual), cases[name], 1 / SUDDEN_RATIO):
            flags[name] = "jump"
    return flags


def _is_cut_short(plan: CountingPlan, period: str) -> bool:
    cohort, start, end = plan.settings.cohort, periods.first_day(period), periods.last_day(period)
    since, until = plan.usual_dates or (start, end)
    first = max(start, since, cohort.start or date.min)
    last = min(end, until, cohort.end or date.max)
    return (last - first) < SHORT_SHARE * (end - start)


def _clearly_below(few: float, many: float, share: float) -> bool:
    """Below that share of the other count, by more than chance would explain."""
    return few < share * many and (many - few) ** 2 > 3**2 * (many + few)
