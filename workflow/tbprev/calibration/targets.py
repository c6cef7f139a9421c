"""What the headline is held to, and whether a study met it."""

from dataclasses import dataclass

import pandas as pd

from tbprev.simulation.scenario import Scenario

LARGE = 400_000
ROLL_OUTS = ("staggered", "blanket")
EXACT_SELECTION_MODEL = "south_africa"


@dataclass(frozen=True)
class Target:
    wording: str
    values: pd.Series  # by scenario
    least: float = 0
    most: float = float("inf")

    @property
    def misses(self) -> pd.Series:
        return self.values[~self.values.round(9).between(self.least, self.most)]


def targets(scores: pd.DataFrame, scenarios: dict[str, Scenario]) -> list[Target]:
    """Those that the study's scenarios speak to."""
    headlines = scores.xs("headline", level="method")
    overall = headlines.xs("all", level="target")
    sound = [name for name, scenario in scenarios.items() if not scenario.breaks_assumptions]
    roll_outs = [name for name in sound if name in ROLL_OUTS]
    steps = [n for n in sound if scenarios[n].schedule == "steps" and scenarios[n].records >= LARGE]
    flat = [n for n, s in scenarios.items() if s.schedule == "flat" and not s.stock_out_share]

    coverage = overall["coverage"][sound]
    average = pd.Series({"all of them": coverage.mean()}).dropna()
    found = [
        Target("Coverage, in each scenario whose assumptions hold", coverage, 0.9),
        Target("Coverage, on average over those", average, 0.93),
        *(
            Target(f"Coverage by {key}", headlines.xs(key, level="target")["coverage"][sound], 0.88)
            for key in ("history", "region", "year")
        ),
        Target("`modelled` under a roll-out", overall["modelled"][roll_outs], 0.9),
        Target("`modelled` under national steps", overall["modelled"][steps], 0.7),
        Target(
            "Median error under either", overall["error"][roll_outs + steps].dropna(), most=0.06
        ),
        Target("`modelled` with a flat share", overall["modelled"][flat], most=0.05),
    ]
    if EXACT_SELECTION_MODEL in scenarios:
        covered = selection_scores(scores)["coverage"]
        covered.index = covered.index.map(" ".join)
        found.append(
            Target(f"Coverage of ML and GMM in `{EXACT_SELECTION_MODEL}`", covered, 0.92, 0.98)
        )
    return [target for target in found if len(target.values)]


def selection_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """By method and target, in the scenario where the selection model is exact."""
    return scores.xs(EXACT_SELECTION_MODEL).loc[["selection_ml", "selection_gmm"]]
