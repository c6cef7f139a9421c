"""The script that an analyst would write: one case a patient, counts, and one testing model."""

import sys

import pandas as pd
import statsmodels.api as sm


def main(path: str, style: str) -> None:
    """The model is given as a `formula`, as is usual, or as `dummies`, which is much faster."""
    records = pd.read_csv(path, parse_dates=["date"])
    cases = records.sort_values(["patient_id", "date"]).drop_duplicates("patient_id")
    cases = cases.assign(
        tested=cases["rifampicin"].notna().astype(int),
        resistant=cases["rifampicin"].eq("R").astype(int),
        quarter=cases["date"].dt.to_period("Q"),
        age_group=pd.cut(cases["age"], [0, 15, 25, 35, 45, 55, 65, 200], right=False),
        hiv=cases["hiv"].fillna("unknown"),
    )
    for keys in (
        ["region", "quarter", "sex", "age_group", "history", "hiv"],
        ["facility", "quarter"],
    ):
        counts = cases.groupby(keys, observed=True).agg(
            cases=("tested", "size"), tested=("tested", "sum"), resistant=("resistant", "sum")
        )
        print(counts.sum())
    factors = ["sex", "age_group", "history", "hiv"]
    if style == "formula":
        model = sm.Logit.from_formula(f"tested ~ {' + '.join(factors)}", cases)
    else:
        dummies = pd.get_dummies(cases[factors], drop_first=True, dtype=float)
        model = sm.Logit(cases["tested"], sm.add_constant(dummies))
    print(model.fit(disp=False).params)


if __name__ == "__main__":
    main(*sys.argv[1:])
