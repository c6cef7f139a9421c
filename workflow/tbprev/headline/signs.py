"""What the counts themselves show of faults in the records. Each test is set to cry wolf rarely."""

import numpy as np
from scipy.special import bdtrc, expit, logit, stdtr

from tbprev import periods
from tbprev.counts import Counts, total
from tbprev.grid import summed
from tbprev.headline.pooling import PooledCounts
from tbprev.stats.grouping import key_of
from tbprev.stats.numbering import group_numbers

LEVEL = 0.01
NEARLY_ALL = 0.8
RISKIEST_FACILITY = 1.5  # in log odds above all facilities together
MATERIAL = 0.02  # of resistant results
JUMP = 1.3  # in a region's testing share
FEWEST_REGIONS = 4
MIX_SHIFT = 0.2

SENTENCES = {
    "not_always": "At some facilities nearly every result is resistant, which suggests that "
    "susceptible results are not always entered.",
    "outbreaks": "Resistant cases rose in regions just before their testing did, which suggests "
    "that testing followed outbreaks.",
    "assay_change": "The mix of tests changed over time, and a difference in their accuracy "
    "could pass for a change in resistance.",
}


def signs_in(counts: Counts, pooled: PooledCounts, accuracy_known: bool) -> dict[str, str]:
    """By fault. Those that only records can show come with the counts."""
    seen = {
        "not_always": _only_resistant_results(counts),
        "outbreaks": _resistance_rose_first(pooled),
        "assay_change": _mix_changed(counts),
    }
    signs = {name: SENTENCES[name] for name, found in seen.items() if found} | counts.signs
    if accuracy_known:
        signs.pop("assay_change", None)
    return signs


def _only_resistant_results(counts: Counts) -> bool:
    """In one facility's one year, more of them than its being high-risk could explain."""
    table, everyone = counts.facility_periods, counts.scopes[0]
    if table is None or not everyone.resistant:
        return False
    period = key_of(table, "period")
    years = np.unique([periods.year_of(label) for label in period.levels], return_inverse=True)[1]
    place, _ = group_numbers([key_of(table, "facility").codes, years[period.codes]], len(table))
    _, tested, resistant = (sums.astype(int) for sums in summed(table, place))
    highest = expit(logit(everyone.resistant / everyone.tested) + RISKIEST_FACILITY)
    needed = np.maximum(np.ceil(NEARLY_ALL * tested), 3).astype(int)
    possible, flagged = needed <= tested, resistant >= needed
    expected = bdtrc(needed[possible] - 1, tested[possible], highest).sum()
    if resistant[flagged].sum() < MATERIAL * everyone.resistant:
        return False
    return bool(bdtrc(flagged.sum() - 1, int(possible.sum()), expected / possible.sum()) < LEVEL)


def _resistance_rose_first(pooled: PooledCounts) -> bool:
    """A t test over regions: the year before each one's jump in testing, against earlier years.

    Regions whose jump is not yet due supply the change that all would have had.
    """
    cases, tested, resistant = (
        (tally * pooled.fitted).sum(axis=2)
        for tally in (pooled.cases, pooled.tested, pooled.resistant)
    )
    jumps = np.array([_jump(*pair) for pair in zip(cases, tested, strict=True)])
    rises = []
    for region in np.flatnonzero(jumps < len(pooled.times)):
        before = pooled.times[jumps[region]] - pooled.times
        spans = np.array([(before > 0) & (before <= 1), before > 1]).T
        others = (jumps >= jumps[region]) & (np.arange(len(jumps)) != region)
        others &= (jumps == len(pooled.times)) | (before[np.minimum(jumps, len(before) - 1)] <= -1)
        found = np.array([resistant[region], resistant[others].sum(axis=0)]) @ spans
        tests = np.array([tested[region], tested[others].sum(axis=0)]) @ spans
        if found.min() >= 3:
            rises.append(float([1, -1] @ np.log(found / tests) @ [1, -1]))
    if len(rises) < FEWEST_REGIONS:
        return False
    t = np.mean(rises) / (np.std(rises, ddof=1) + 1e-9) * np.sqrt(len(rises))
    return bool(stdtr(len(rises) - 1, -t) < LEVEL)


def _jump(cases: np.ndarray, tested: np.ndarray) -> int:
    """The period in which the testing share rose most, if sharply; else the number of periods."""
    share = (tested + 0.5) / (cases + 1)
    rise = np.log(share[1:] / share[:-1])
    z = rise / np.sqrt(1 / (tested[1:] + 0.5) + 1 / (tested[:-1] + 0.5))
    z[(rise < np.log(JUMP)) | (cases[1:] == 0) | (cases[:-1] == 0)] = 0
    return int(z.argmax()) + 1 if z.max(initial=0) > 3 else len(cases)


def _mix_changed(counts: Counts) -> bool:
    """Between the first and the last third of the tests."""
    if counts.assays is None or "period" not in counts.assays:
        return False
    table = total(counts.assays, "period", "assay")
    tests = table.pivot(index="period", columns="assay", values="tested").fillna(0).to_numpy(float)
    by_period = tests.sum(axis=1)
    through = by_period.cumsum() / by_period.sum()
    early = tests[through - by_period / by_period.sum() < 1 / 3].sum(axis=0)
    late = tests[through > 2 / 3].sum(axis=0)
    shift = np.abs(early / early.sum() - late / late.sum()).max()
    return bool(shift > MIX_SHIFT + np.sqrt(1 / early.sum() + 1 / late.sum()))
