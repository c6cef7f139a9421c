"""The one door between exact results and the report.

Only what a rule names gets through, so a new table or column is unpublished until it has one.
"""

from collections.abc import Callable

import numpy as np

from tbprev.config.outcomes import OutcomeChoice, describe
from tbprev.counts import TALLIES
from tbprev.report.disclosure import answers, areas, margins, models, monitoring, quality, testing
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.overlaps import outcome_depths
from tbprev.report.disclosure.planning import planning_tables, settings_to_show
from tbprev.report.published import Published
from tbprev.results import Results
from tbprev.storage import Tables

RULES: list[Callable[[Exact], Tables]] = [
    answers.answer_tables,
    margins.margin_tables,
    areas.area_tables,
    quality.quality_tables,
    testing.testing_tables,
    models.model_tables,
    monitoring.monitoring_tables,
    planning_tables,
]
PROVENANCE = ("made", "versions", "inputs", "since")


def publish(results: Results, below: int) -> Published:
    totals = {
        name: np.array([found[tally] for tally in TALLIES])
        for name, found in results.summary["outcomes"].items()
    }
    lead = next(iter(totals))
    scopes = answers.exact_headlines(results.tables)
    scopes = margins.scope_depths(scopes, lead, outcome_depths(totals, below), below)
    exact = Exact(results.tables, lead, below, scopes)
    choice = OutcomeChoice.part_of(results.provenance["settings"])
    settings = settings_to_show(results.provenance["settings"], below)
    return Published(
        outcome=lead,
        labels={name: describe(name, choice) for name in totals},
        among=describe(among, choice) if (among := choice.outcome(lead).among) else "",
        tables={name: table for rule in RULES for name, table in rule(exact).items()},
        hide_below=below,
        synthetic=bool(results.summary.get("synthetic")),
        provisional=tuple(results.summary.get("provisional", ())),
        provenance={key: results.provenance[key] for key in PROVENANCE} | {"settings": settings},
    )
