"""What a reader of the workbook knows, as linear equations in the unknown numbers of patients.

A count is recovered when its least and greatest value under those equations are the same. That
covers every chain of subtractions, within one report or across several.
"""

import numpy as np
import pandas as pd
from scipy import optimize, sparse

GROUPS = {
    "All cases": {},
    "New": {"history": "new"},
    "Previously treated": {"history": "previous"},
    "History unknown": {"history": ""},
    "Confirmed cases": {"confirmed": "yes"},
}
OUTCOMES = {"Rifampicin-resistant": "rr", "Multidrug-resistant": "mdr"}
OUTCOMES["Isoniazid-resistant and rifampicin-susceptible"] = "hr"
SHARES = {"Share tested": ("Tested", "Cases"), "Resistant among tested": ("Resistant", "Tested")}
WHO = {"pulm_labconf": "Cases", "r_rlt": "Tested", "rr": "Resistant"}
MEASURES = ["Cases", "Tested", "Resistant", "Untested", "Susceptible"]


def cells_of(records, keys):
    """The true number of patients in every cell, the empty ones too."""
    dated = records.assign(period=pd.PeriodIndex(records["date"], freq="Q").astype(str))
    every = pd.MultiIndex.from_product([dated[key].unique() for key in keys], names=keys)
    cells = dated.groupby(keys).size().reindex(every, fill_value=0).reset_index(name="patients")
    if "facility" in keys:
        cells["region"] = cells["facility"].map(records.groupby("facility")["region"].first())
    if "isoniazid" in keys:
        cells = cells[(cells["rifampicin"] != "") | (cells["isoniazid"] == "")]
    return cells.assign(year=cells["period"].str[:4]).reset_index(drop=True)


def published_rows(sheets):
    """Which patients each row speaks of, and its cells. A list stands for any of its values."""
    for row in sheets["Headlines"]:
        yield GROUPS[row["Group"]], row
    for sheet, key in {"Years": "Year", "Periods": "Period", "Facilities": "Facility"}.items():
        yield from (({key.lower(): row[key]}, row) for row in sheets.get(sheet, []))
    yield from _regions(sheets.get("Regions", []))
    for row in sheets.get("Pooled periods", []):
        first, last = row["Periods"].split(" to ")[0], row["Periods"].split(" to ")[-1]
        span = pd.period_range(first, last, freq="Q" if "Q" in first else "Y").astype(str)
        yield {"period" if "Q" in first else "year": list(span)}, row
    yield from (({"outcome": row["Drug"].lower()}, row) for row in sheets["Drugs"])
    for row in sheets["Cascade"]:
        if row["Step"] == "Confirmed":
            yield {"confirmed": "yes"}, row
    for row in sheets.get("WHO annual", []):
        for history, end in {"new": "new", "previous": "ret"}.items():
            group = {"year": row["year"], "history": history, "confirmed": "yes"}
            yield group, {measure: row[f"{name}_{end}"] for name, measure in WHO.items()}
    yield from (({"outcome": OUTCOMES[row["Outcome"]]}, row) for row in sheets.get("Outcomes", []))
    for name in (name for name in sheets if name.startswith("Outcome ")):
        for row in sheets[name]:
            group = GROUPS.get(row["Group"]) or {row["By"].lower(): row["Group"]}
            yield group | {"outcome": name.split(", ")[1]}, row


def _regions(rows):
    named = [row for row in rows if not row["Region"].endswith("together")]
    others = {
        "Regions too small to name, together": named,
        "All regions whose results are hidden, together": [
            row for row in named if row["Resistant"] != "hidden"
        ],
    }
    for row in rows:
        if row["Region"] in others:
            yield {"not region": [other["Region"] for other in others[row["Region"]]]}, row
        else:
            yield {"region": row["Region"]}, row


class Reader:
    """One who holds some reports, and knows the rules of arithmetic."""

    def __init__(self, cells):
        self.cells, self.groups, self._known = cells, [], []

    def patients(self, group, measure):
        """As a vector that picks their cells."""
        rifampicin, isoniazid = self.cells["rifampicin"], self.cells.get("isoniazid", "")
        both = (rifampicin != "") & (isoniazid != "")
        tested, resistant = {
            "rr": (rifampicin != "", rifampicin == "R"),
            "isoniazid": (isoniazid != "", isoniazid == "R"),
            "mdr": (both, (rifampicin == "R") & (isoniazid == "R")),
            "hr": (both, (rifampicin == "S") & (isoniazid == "R")),
        }[group.get("outcome", "rr").replace("rifampicin", "rr")]
        measures = [tested | ~tested, tested, resistant, ~tested, tested & ~resistant]
        rows = measures[MEASURES.index(measure)].to_numpy()
        for key, value in group.items():
            if key != "outcome":
                column = self.cells[key.removeprefix("not ")].to_numpy(object)
                rows = rows & (np.isin(column, np.array(value, object)) != key.startswith("not "))
        return rows.astype(float)

    def know(self, term, low, high):
        self._known.append((term, low, high))

    def read(self, sheets, **within):
        for own, row in published_rows(sheets):
            self.groups.append(own)
            group = own | within
            if "year" not in group or "history" not in group:
                self.know(self.patients(group, "Cases"), 1, np.inf)  # or it would not be listed
            for heading, value in row.items():
                if isinstance(value, int | float) and heading in MEASURES:
                    self.know(self.patients(group, heading), value, value)
                elif isinstance(value, int | float) and heading in SHARES:
                    part, whole = (self.patients(group, measure) for measure in SHARES[heading])
                    self.know(part - value * whole, -1e-7, 1e-7)

    def recovers(self, targets):
        """Those of the small counts that the equations fix, and how many there are."""
        terms, least, most = map(np.array, zip(*self._known, strict=True))
        truth = self.cells["patients"].to_numpy()
        assert (least - 1e-6 <= terms @ truth).all(), "the report misstates a count"
        assert (terms @ truth <= most + 1e-6).all(), "the report misstates a count"
        known = optimize.LinearConstraint(sparse.csr_array(terms), least, most)

        possible = [truth]

        def is_fixed(term):
            for way in (1, -1):
                if np.abs((np.array(possible) - truth) @ term).max() < 1 - 1e-4:
                    found = optimize.milp(way * term, constraints=known).x
                    if found is None:  # it has no upper limit
                        return False
                    possible.append(found)
            return np.abs((np.array(possible) - truth) @ term).max() < 1 - 1e-4

        small = {name: term for name, term in targets.items() if 1 <= term @ truth <= 4}
        return [name for name, term in small.items() if is_fixed(term)], len(small)
