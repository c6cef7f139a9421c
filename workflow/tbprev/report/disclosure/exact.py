"""The exact results, with how much of each group may be shown: what every rule starts from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from tbprev import periods
from tbprev.counts import ALL, Group
from tbprev.report.disclosure.names import Vocabulary
from tbprev.report.disclosure.partitions import NOTHING
from tbprev.schemas.outputs import require_known
from tbprev.storage import Tables


@dataclass(frozen=True, eq=False)
class Exact:
    """`scopes` has a row for each group or period that is published, with its `depth`.

    Its `depth_alone` is what that would be, but for the `earlier` reports. A region too rare to be
    `named` has a row, but is published only in a pool.
    """

    tables: Tables
    outcome: str
    below: int
    scopes: pd.DataFrame
    vocabulary: Vocabulary
    earlier: Sequence[pd.DataFrame] = ()

    @cached_property
    def alone(self) -> "Exact":
        """As if there were no earlier report."""
        return replace(
            self, scopes=self.scopes.assign(depth=self.scopes["depth_alone"]), earlier=()
        )

    def through(self, rules: Mapping[str, Callable[..., pd.DataFrame]]) -> Tables:
        """Each named table that has rows, as its `rule(table, exact)` lets it through."""
        found = {name: self.table(name) for name in rules}
        return {name: rules[name](table, self) for name, table in found.items() if len(table)}

    def table(self, name: str, **equal_to: object) -> pd.DataFrame:
        """The leading outcome's rows with the given values; empty if this run has no such table."""
        require_known(name)
        table = self.tables.get(name, pd.DataFrame())
        if "outcome" in table:
            equal_to = equal_to | {"outcome": self.outcome}  # last, as it narrows least
        for column, value in equal_to.items():
            table = table[table[column] == value] if len(table) else table
        return table.reset_index(drop=True)

    @cached_property
    def leading(self) -> pd.DataFrame:
        return self.scopes[self.scopes["outcome"] == self.outcome]

    def branch(self, by: str) -> pd.DataFrame:
        """The leading outcome's scopes in one breakdown; `ALL` gives the one row of its total."""
        return self.leading[self.leading["by"] == by]

    @cached_property
    def latest_year(self) -> str:
        return str(self.table("headline_basis")["latest_period"][0])

    @property
    def latest_depth(self) -> int:
        return self.depth() if self.latest_year == ALL else self.period_depth(self.latest_year)

    def depth(self, by: str = ALL, name: str = ALL) -> int:
        """Of all cases, or of one `history`, `confirmed`, `region`, `year` or `period`."""
        return self._depths.get((by, name), NOTHING)

    def period_depth(self, period: str) -> int:
        return self.depth("period" if periods.is_part_of_year(period) else "year", period)

    def group_depth(self, group: str) -> int:
        """Of a group as estimates.csv names it, such as `history=new`."""
        of = Group.parse(group)
        return self.depth(of.by, of.name)

    @cached_property
    def _depths(self) -> dict[tuple[str, str], int]:
        rows = self.leading
        return dict(zip(zip(rows["by"], rows["name"], strict=True), rows["depth"], strict=True))
