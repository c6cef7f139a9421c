"""Tables on the tests, from the cases' patterns of results."""

from math import log

import pandas as pd

from tbprev import periods
from tbprev.cohort.arrays import BLANK
from tbprev.cohort.plan import CountingPlan

MASKS = ["resistant", "susceptible", "late_results", "late_resistant"]
SLIPS = 0.005  # of the rows: so few exceptions to a rule may be mistyped
REFLEX_RATIO = 1.25  # a smaller difference in testing moves MDR by less than a quarter


def drugs(plan: CountingPlan, patterns: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for drug in plan.drugs:
        mask = plan.mask(drug)
        found = {name: (patterns[name].astype("int64") & mask) != 0 for name in MASKS}
        resistant = is_resistant(patterns, drug)
        chosen = {
            "tested": is_tested(patterns, drug),
            "resistant": resistant,
            "conflicts": found["resistant"] & found["susceptible"],
            "late_results": found["late_results"],
            "late_resistant": found["late_resistant"] & ~resistant,
        }
        rows.append(
            {"drug": drug, "cases": patterns["cases"].sum()}
            | {name: patterns["cases"][these].sum() for name, these in chosen.items()}
        )
    table = pd.DataFrame(rows)
    return table.sort_values("tested", ascending=False, kind="stable", ignore_index=True)


def assay_mix(plan: CountingPlan, patterns: pd.DataFrame) -> pd.DataFrame:
    """For drugs with several sources of results, what each source itself said in each period."""
    parts = []
    for drug, source in sorted((result.drug, result.source) for result in plan.assays):
        mask = plan.mask(drug, source)
        if "period" in patterns and sum(one.drug == drug for one in plan.assays) > 1:
            resistant = (patterns["resistant"].astype("int64") & mask) != 0
            tested = resistant | ((patterns["susceptible"].astype("int64") & mask) != 0)
            sums = sum_by(patterns, patterns["period"], tested=tested, resistant=resistant)
            parts.append(sums.assign(drug=drug, source=source))
    if not parts:
        return pd.DataFrame()
    return pd.concat(parts, ignore_index=True)[["drug", "source", "period", "tested", "resistant"]]


def isoniazid_testing(plan: CountingPlan, patterns: pd.DataFrame) -> pd.DataFrame:
    """Isoniazid results by the rifampicin result. Row R gives the share of RR that is MDR."""
    if not {"rifampicin", "isoniazid"} <= set(plan.drugs):
        return pd.DataFrame()
    known = patterns[is_tested(patterns, "rifampicin")]
    rifampicin = is_resistant(known, "rifampicin").map({True: "R", False: "S"})
    return sum_by(
        known,
        rifampicin.rename("rifampicin"),
        tested=is_tested(known, "isoniazid"),
        resistant=is_resistant(known, "isoniazid"),
    )


def reflex_caveat(isoniazid: pd.DataFrame) -> str:
    """Why outcomes that need both drugs are biased, if testing one follows the other's result."""
    if len(isoniazid) < 2:
        return ""
    (rr_cases, rr_tested), (other_cases, other_tested) = isoniazid[["cases", "tested"]].to_numpy()
    after_r, after_s = rr_tested / rr_cases, other_tested / other_cases
    far_apart = max(after_r, after_s) > REFLEX_RATIO * min(after_r, after_s)
    if not (far_apart and shares_differ(rr_tested, rr_cases, other_tested, other_cases)):
        return ""
    often, mdr, hr = ("more", "high", "low") if after_r > after_s else ("less", "low", "high")
    return (
        f"Isoniazid is tested {often} often when rifampicin is resistant, so among cases with "
        f"both results MDR is too {mdr} and isoniazid resistance alone too {hr}."
    )


def confirmed_by_the_test(plan: CountingPlan, patterns: pd.DataFrame) -> bool:
    """Whether only the drug test confirms a case, so that the share of them tested is circular."""
    if "confirmed" not in patterns:
        return False
    cases, confirmed = patterns["cases"], patterns["confirmed"] == "yes"
    untested = ~is_tested(patterns, plan.main_drug)
    others = cases[untested & ~confirmed].sum()
    slips = cases[untested & confirmed].sum()
    return bool(confirmed.any() and slips <= SLIPS * cases[confirmed].sum() < others)


def who_annual(plan: CountingPlan, patterns: pd.DataFrame) -> pd.DataFrame:
    """Confirmed pulmonary cases under the names of WHO's annual data collection form."""
    needed = {"period", "history", "confirmed", "pulmonary"}
    if not needed <= set(patterns) or "rifampicin" not in plan.drugs or plan.infers_history:
        return pd.DataFrame()
    kept = patterns[(patterns["confirmed"] == "yes") & (patterns["pulmonary"] == "yes")]
    tested, resistant = is_tested(kept, "rifampicin"), is_resistant(kept, "rifampicin")
    chosen = {}
    for history, end in {"new": "new", "previous": "ret"}.items():
        these = kept["history"] == history
        chosen[f"pulm_labconf_{end}"] = these
        chosen |= {f"r_rlt_{end}": these & tested, f"rr_{end}": these & resistant}
    chosen["pulm_labconf_unk"] = kept["history"] == "unknown"
    year = kept["period"].astype(str).map(periods.year_of).rename("year")
    return sum_by(kept, year, **chosen).drop(columns="cases")


def is_tested(patterns: pd.DataFrame, drug: str) -> pd.Series:
    return patterns[f"call:{drug}"] != BLANK


def is_resistant(patterns: pd.DataFrame, drug: str) -> pd.Series:
    return patterns[f"call:{drug}"] == 1


def sum_by(patterns: pd.DataFrame, key: pd.Series, **chosen: pd.Series) -> pd.DataFrame:
    """By the key: all cases, then those of each chosen kind."""
    cases = patterns["cases"]
    columns = {"cases": cases} | {name: cases * these for name, these in chosen.items()}
    return pd.DataFrame(columns).groupby(key.astype(str)).sum().reset_index()


def shares_differ(some: int, of: int, others: int, of_others: int) -> bool:
    """Whether two shares differ at the 5% level, by the likelihood-ratio test."""
    pooled = (some + others) / (of + of_others)
    cells = [
        pair
        for events, trials in ((some, of), (others, of_others))
        for pair in ((events, trials * pooled), (trials - events, trials * (1 - pooled)))
    ]
    return 2 * sum(seen * log(seen / expected) for seen, expected in cells if seen) > 3.84
