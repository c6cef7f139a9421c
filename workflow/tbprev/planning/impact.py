"""Events prevented in a population, and their cost (Heller and others, 2006)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tbprev.config.calculators import Impact, Intervention
from tbprev.config.uncertain import Uncertain
from tbprev.planning.draws import Kind, cost_of_each, draw, ends_of
from tbprev.storage import Tables

FACTORS: dict[str, Kind] = {
    "population": "amount",
    "disease_rate": "share",
    "eligible_share": "share",
    "adherence": "share",
    "baseline_risk": "share",
    "relative_risk_reduction": "reduction",
}
# How far the sensitivity analysis moves an input that has no interval.
SWING = 0.2

Row = dict[str, Any]


@dataclass(frozen=True)
class _ImpactModel:
    """One intervention's inputs by name. `items` pairs the names of each cost's two inputs."""

    name: str
    inputs: dict[str, Uncertain]
    items: list[tuple[str, str]] | None

    @property
    def values(self) -> dict[str, float]:
        return {key: number.value for key, number in self.inputs.items()}

    def outcome(self, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """Events prevented and cost, from numbers or from draws."""
        events = math.prod(values[key] for key in FACTORS)
        if self.items is None:
            return events, events * math.nan
        return events, sum((values[a] * values[b] for a, b in self.items), 0 * abs(events))

    def simulate(self) -> tuple[np.ndarray, np.ndarray]:
        """All interventions share the population's draws, and no others."""
        draws = {
            key: draw(number, FACTORS.get(key, "amount"), key, self.name * (key != "population"))
            for key, number in self.inputs.items()
        }
        return self.outcome(draws)


def tables(impact: Impact, confidence: float = 0.95) -> Tables:
    models = [_model(name, one, impact.population) for name, one in impact.interventions.items()]
    return {
        "impact": _ranked(models, confidence),
        "impact_inputs": pd.DataFrame(row for model in models for row in _one_way(model)),
    }


def document(found: Tables) -> dict[str, Any]:
    """What `tbprev impact --json` prints."""
    result = (
        found["impact"].astype({"cost_rank": object}).set_index("intervention").to_dict("index")
    )
    for row in found["impact_inputs"].to_dict("records"):
        result[row["intervention"]].setdefault("inputs", {})[row["input"]] = row["value"]
    return result


def _model(name: str, given: Intervention, population: Uncertain) -> _ImpactModel:
    inputs = {key: population if key == "population" else getattr(given, key) for key in FACTORS}
    items = []
    for number, cost in enumerate(given.costs or (), start=1):
        label = f"{cost.item} ({number})" if f"{cost.item}: units" in inputs else cost.item
        items.append((f"{label}: units", f"{label}: unit_cost"))
        inputs.update(zip(items[-1], (cost.units, cost.unit_cost), strict=True))
    return _ImpactModel(name, inputs, None if given.costs is None else items)


def _ranked(models: list[_ImpactModel], confidence: float) -> pd.DataFrame:
    events, costs = map(np.array, zip(*(model.simulate() for model in models), strict=True))
    table = pd.DataFrame(
        _summary(*simulated, confidence) for simulated in zip(models, events, costs, strict=True)
    )
    cheapest = _chance_of_least(cost_of_each(np.nan_to_num(costs, nan=np.inf), events))
    table = table.assign(
        rank=table["events_prevented"].rank(method="min", ascending=False).astype(int),
        probability_best=_chance_of_least(-events),
        cost_rank=table["cost_per_event"].rank(method="min").astype("Int64"),
        probability_best_value=np.where(table["cost"].isna(), np.nan, cheapest),
        note=table.pop("note"),
    )
    return table.sort_values("rank", kind="stable", ignore_index=True)


def _summary(model: _ImpactModel, events: np.ndarray, costs: np.ndarray, confidence: float) -> Row:
    prevented, cost = model.outcome(model.values)
    lower, upper = ends_of(events, confidence)
    each = [float(cost_of_each(cost, prevented)), *ends_of(cost_of_each(costs, events), confidence)]
    each = [figure if math.isfinite(figure) else math.nan for figure in each]
    return {
        "intervention": model.name,
        "events_prevented": prevented,
        "lower": lower,
        "upper": upper,
        "cost": cost,
        "cost_per_event": each[0],
        "cost_per_event_lower": each[1],
        "cost_per_event_upper": each[2],
        "note": _note(prevented, lower, cost),
    }


def _note(prevented: float, lower: float, cost: float) -> str:
    if prevented <= 0:
        effect = "It does harm" if prevented else "It prevents nothing"
        return f"{effect}, so there is no cost per event."
    if math.isnan(cost):
        return "No costs were given."
    if lower <= 0:
        return "The effect's interval includes zero, so the cost per event has no upper limit."
    return ""


def _chance_of_least(draws: np.ndarray) -> np.ndarray:
    """For each row. A tie is shared, and an infinite draw never wins."""
    least = np.isclose(draws, draws.min(axis=0), rtol=1e-12, atol=0) & np.isfinite(draws)
    return (least / np.maximum(least.sum(axis=0), 1)).mean(axis=1)


def _one_way(model: _ImpactModel) -> Iterator[Row]:
    """Each input at its low and high ends, with the others at their values."""
    for key, number in model.inputs.items():
        has_interval = number.lower is not None
        most = math.inf if FACTORS.get(key, "amount") == "amount" else 1.0
        swung = sorted(min(number.value * (1 + side * SWING), most) for side in (-1, 1))
        row: Row = {"intervention": model.name, "input": key, "value": number.value}
        row["has_interval"] = has_interval
        for end, value in zip(("low", "high"), number.ends if has_interval else swung, strict=True):
            events, cost = model.outcome(model.values | {key: value})
            row |= {end: value, f"events_at_{end}": events}
            row[f"cost_per_event_at_{end}"] = cost / events if events > 0 else math.nan
        yield row
