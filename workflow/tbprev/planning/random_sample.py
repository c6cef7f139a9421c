"""A random sample of the untested: how large it must be, and what it shows once tested.

    share resistant = (resistant found + untested × the sample's share resistant) / cases

This needs no model of who is tested. Its error is that of two-phase sampling: the chance in the
cases themselves, as in every interval of the report, and the sample's own.
"""

import bisect
import math
from dataclasses import asdict, dataclass
from decimal import ROUND_DOWN, Context
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from tbprev.config.planning import RandomSample, SampleResult
from tbprev.counts import ALL
from tbprev.errors import InputError
from tbprev.planning.figures import Figure
from tbprev.storage import Tables

ASSURANCE = 0.95  # the least chance that the advised sample gives the promised width
SMALLEST_SAMPLE = 30
WIDEST_DEFAULT = 0.05


@dataclass(frozen=True)
class Register:
    """The counts without the sample's results."""

    cases: int
    untested: int
    resistant: int

    def with_sample(self, tested: int, resistant: int, confidence: float) -> Figure:
        sample = Figure.binomial(resistant, tested, confidence)
        in_all = self.resistant + self.untested * resistant / tested
        whole = Figure.binomial(in_all, self.cases, confidence)
        weight = self.untested / self.cases * math.sqrt(1 - tested / self.untested)
        below = math.hypot(whole.estimate - whole.lower, weight * (sample.estimate - sample.lower))
        above = math.hypot(whole.upper - whole.estimate, weight * (sample.upper - sample.estimate))
        return Figure(
            whole.estimate, max(whole.estimate - below, 0), min(whole.estimate + above, 1)
        )

    def width(self, tested: int, risk: float, confidence: float) -> float:
        """The width after an unlucky sample from untested cases with at most this risk."""
        unlucky = bisect.bisect(range(tested), ASSURANCE, key=lambda r: bdtr(r, tested, risk))
        # The width peaks where the sample's share, or the whole's, is a half.
        half_in_all = (self.cases / 2 - self.resistant) / self.untested
        peaks = np.linspace(0.5, min(max(half_in_all, 0), 1), 9) * tested
        results = {min(unlucky, round(peak)) for peak in peaks.tolist()}
        figures = [self.with_sample(tested, found, confidence) for found in results]
        return max(figure.upper - figure.lower for figure in figures)


def tables(headlines: pd.DataFrame, given: RandomSample | None, confidence: float) -> Tables:
    """For the first outcome's overall headline, if it is a range or a sample was asked for."""
    overall = headlines[(headlines["group"] == ALL) & (headlines["period"] == ALL)].iloc[0]
    if given is None and overall["verdict"] != "range":
        return {}
    given = given or RandomSample()
    cases, tested, resistant = (int(overall[key]) for key in ("cases", "tested", "resistant"))
    register = Register(cases, cases - tested, resistant)
    if given.result:
        name, row = "random_sample_result", _result(register, given.result, confidence)
    elif register.untested:
        known = overall["verdict"] != "insufficient"
        lower, upper = (overall["lower"], overall["upper"]) if known else (0.0, 1.0)
        name, row = "random_sample", advice(register, lower, upper, given.wanted_width, confidence)
    else:
        return {}
    return {name: pd.DataFrame([{"outcome": overall["outcome"], **row}])}


def advice(
    register: Register, lower: float, upper: float, wanted: float | None, confidence: float
) -> dict[str, Any]:
    """The sample for the wanted width, if the untested are as resistant as the headline allows."""
    if wanted is None:
        half = Context(prec=2, rounding=ROUND_DOWN).create_decimal(f"{(upper - lower) / 2:.9g}")
        wanted = min(float(half), WIDEST_DEFAULT)
    risk = min(max((upper * register.cases - register.resistant) / register.untested, 0), 1)
    sizes = _round_sizes(register.untested)
    widths = ((size, register.width(size, risk, confidence)) for size in sizes)
    size, width = next(pair for pair in widths if pair[1] <= wanted or pair[0] == sizes[-1])
    return {
        "present_width": upper - lower,
        "wanted_width": wanted,
        "highest_risk": risk,
        "untested": register.untested,
        "sample": size,
        "promised_width": max(width, wanted),
        "reachable": width <= wanted,
    }


def _round_sizes(untested: int) -> list[int]:
    """Numbers of two digits and then zeros, and last all of the untested."""
    sizes = [digits * 10**power for power in range(9) for digits in range(10, 100)]
    return [size for size in sizes if SMALLEST_SAMPLE <= size < untested] + [untested]


def _result(register: Register, result: SampleResult, confidence: float) -> dict[str, Any]:
    if result.in_records:
        untested = register.untested + result.tested
        register = Register(register.cases, untested, register.resistant - result.resistant)
        if not 0 <= register.resistant <= register.cases - register.untested:
            raise InputError(
                "`random_sample.result` has more results than the records, so they cannot hold "
                "them all. Check `tested` and `resistant`, or set `in_records: false`."
            )
    elif result.tested > register.untested:
        raise InputError(
            "`random_sample.result.tested` is more than the cases with no result. Check it, or "
            "set `in_records: true` if the extracts hold the sample's results."
        )
    figure = register.with_sample(result.tested, result.resistant, confidence)
    return {"sample": result.tested, "sample_resistant": result.resistant} | asdict(figure)
