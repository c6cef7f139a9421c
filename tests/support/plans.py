"""Synthetic countries in which a plan is carried out, and its result counted."""

import numpy as np

from tbprev.calibration.counting import counts_of
from tbprev.config.planning import DecisionsConfig
from tbprev.planning.decisions import decide
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.scenario import load_scenario
from tbprev.simulation.truth import quarter_names, region_names


def country(name, records, seed, **changes):
    scenario = load_scenario(name, records).model_copy(update=changes)
    patients = draw_patients(scenario, np.random.default_rng(seed))
    return patients, counts_of(patients)


def carry_out(patients, counts, tests, seed):
    """The forecasts by plan, and the resistant cases that each plan's tests really find."""
    rng = np.random.default_rng([seed, 1])
    tables = decide(counts, DecisionsConfig(extra_tests={"tests": tests}))
    groups, quarters = tables["extra_tests_groups"], quarter_names(patients.scenario)
    first, last = (quarters.index(groups[end][0]) for end in ("first_period", "last_period"))
    waiting = ~patients.tested & patients.testable
    waiting &= (patients.quarter >= first) & (patients.quarter <= last)

    def test(among, size):
        results = patients.called_resistant[among]
        return int(rng.permutation(results)[:size].sum())

    targeted = 0
    for row in groups[groups["targeted"] > 0].itertuples():
        region = patients.region == region_names(patients.scenario).index(row.region)
        history = patients.traits["history"] == (row.group == "history=previous")
        targeted += test(waiting & region & history, row.targeted)
    found = {"targeted": targeted, "even": test(waiting, int(groups["targeted"].sum()))}
    return tables["extra_tests"].set_index("plan"), found
