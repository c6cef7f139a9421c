"""What disclosure control lets through: all that the page, figures and workbook ever see."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tbprev.counts import ALL
from tbprev.report.language import _, localised
from tbprev.storage import Tables

# A withheld cell holds this word. A blank (NaN) means that there is no such figure.
HIDDEN = "hidden"
# Made by disclosure control. The other tables keep the names of the outputs that they come from.
DERIVED_TABLES = (
    *("facilities", "districts", "roll_out", "pooled_periods", "pooled_regions"),
    *("earlier_headline", "changed_periods"),
)

# The tallies of each history, under the names of WHO's annual reporting.
WHO_COLUMNS = {
    "new": ["pulm_labconf_new", "r_rlt_new", "rr_new"],
    "previous": ["pulm_labconf_ret", "r_rlt_ret", "rr_ret"],
}
Row = dict[str, Any]


def is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and cell == cell


@dataclass(frozen=True, eq=False)
class Published:
    """`outcome` is the leading outcome. The others have their headlines alone."""

    outcome: str
    labels: dict[str, str]  # each outcome as an adjective
    among: str  # the label of the outcome whose positives are the leading one's cases, if any
    tables: Tables
    hide_below: int
    synthetic: bool
    provisional: tuple[str, ...]
    provenance: dict[str, Any]
    revisions_hidden: bool = False  # whether earlier reports cost this one any count
    # pandas takes far longer to list a small table's rows than Python does to filter them.
    _rows: dict[str, list[Row]] = field(default_factory=dict, init=False, repr=False)

    def table(self, name: str, **equal_to: object) -> pd.DataFrame:
        """The rows with the given values; empty, and false in `len`, if the run lacks it."""
        from tbprev.schemas.outputs import require_known  # late: the calculators need no pandera

        require_known(name, also=DERIVED_TABLES)
        table = self.tables.get(name, pd.DataFrame())
        for column, value in equal_to.items():
            table = table[table[column] == value] if len(table) else table
        return table

    def rows(self, name: str, **equal_to: object) -> list[Row]:
        if name not in self._rows:
            self._rows[name] = self.table(name).to_dict("records")
        wanted = equal_to.items()
        return [dict(row) for row in self._rows[name] if all(row[k] == v for k, v in wanted)]

    @property
    def label(self) -> str:
        return self.labels[self.outcome]

    @property
    def overall(self) -> Row:
        """The leading outcome's headline for all cases."""
        return self.headlines(ALL)[0]

    @property
    def basis(self) -> Row:
        """What the headline rests on, its recent trend, and the `period` that leads."""
        return self.rows("headline_basis")[0]

    @property
    def latest(self) -> Row:
        """The latest year's headline; that of all years, if the latest has none to show."""
        years = [row for row in self.headlines("year") if row["name"] == self.basis["period"]]
        if years and len(self.headlines("year")) == 1:
            return self.overall | {"period": years[0]["period"]}
        return years[0] if years and is_number(years[0]["upper"]) else self.overall

    def headlines(self, by: str, outcome: str = "") -> list[Row]:
        """By `history`, `region` or `year`; the leading outcome also by `confirmed` or `period`."""
        rows = self.rows("headlines", outcome=outcome or self.outcome, by=by)
        return sorted(rows, key=lambda row: row["name"])

    @property
    def periods(self) -> list[Row]:
        """The headlines of the shortest periods there are."""
        return self.headlines("period") or self.headlines("year")

    @property
    def confidence(self) -> str:
        return localised(f"{self.provenance['settings'].get('confidence', 0.95) * 100:g}%")

    @property
    def interval_name(self) -> str:
        return _("{confidence} interval", confidence=self.confidence)
