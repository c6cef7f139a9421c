"""The bias of a survey of the public sector alone, and maps of how it would change."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tbprev.config.calculators import Sectors
from tbprev.planning.equilibrium import Parameters, Shares, equilibrium
from tbprev.planning.inputs import inputs_table
from tbprev.storage import Tables

NO_EQUILIBRIUM = (
    "There is no equilibrium: with `failure` at 1 and `lost` at 0 some patients never leave "
    "treatment, so their number grows without end."
)
# The shares who return to the public and to the private sector, to draw beside the user's own.
RETURN_PATTERNS = [(0.9, 0.9), (0.9, 0.3), (0.3, 0.3), (0.6, 0.5)]


def tables(given: Sectors) -> Tables:
    parameters = Parameters.of(given)
    return {
        "sector_bias": bias_table(parameters),
        "sector_inputs": inputs_table(given),
        "sector_map_new": _map_of_new_cases(parameters),
        "sector_map_retreatment": _maps_of_retreatment(parameters),
    }


def document(found: Tables) -> dict[str, Any]:
    """What `tbprev sectors --json` prints."""
    table = found["sector_bias"].set_index("cases")
    paradox = bool(table.pop("simpsons_paradox").any())
    return table.to_dict("index") | {"simpsons_paradox": paradox}


def bias_table(p: Parameters) -> pd.DataFrame:
    solved = equilibrium(p)
    new, retreatment, combined = (float(shares.percent_bias) for shares in solved.values())
    paradox = new * retreatment > 0 and new * combined < 0
    holds = _conditions(p)
    return pd.DataFrame(
        {
            "cases": name,
            **{key: float(share) for key, share in vars(shares).items()},
            "percent_bias": float(shares.percent_bias),
            "unbiased_condition_holds": holds[name],
            "simpsons_paradox": paradox and name == "combined",
            "note": NO_EQUILIBRIUM if np.isnan(solved["new"].true) else _note(shares, p),
        }
        for name, shares in solved.items()
    )


def _conditions(p: Parameters) -> dict[str, bool]:
    """Each is enough, whatever the other parameters, provided that the public sector has cases."""
    new = math.isclose(p.x_s, p.x_r, rel_tol=1e-12) and bool(p.x_s > 0)
    retreatment = math.isclose(p.r_n, 1 - p.r_p, abs_tol=1e-12) and bool(p.r_n > 0)
    combined = new and retreatment and math.isclose(p.x_s, p.r_n, rel_tol=1e-12)
    return {"new": new, "retreatment": retreatment, "combined": combined}


def _note(shares: Shares, p: Parameters) -> str:
    if np.isnan(shares.true):
        return "There are no retreatment cases: no treatment fails, or all who fail are lost."
    if np.isnan(shares.public):
        return "The public sector sees none of these cases, so it cannot survey them."
    if shares.true == 0:
        return "None of these cases is resistant, so there is no percent bias."
    if np.isnan(shares.private):
        return "The private sector sees none of these cases."
    if p.a_n == p.a_p == 0:
        return "No resistance is acquired, but once brought in it persists: this is its level."
    return ""


def _map_of_new_cases(p: Parameters) -> pd.DataFrame:
    shares = np.arange(1, 41) / 40
    susceptible, resistant = (grid.ravel() for grid in np.meshgrid(shares, shares))
    bias = equilibrium(replace(p, x_s=susceptible, x_r=resistant))["new"].percent_bias
    return pd.DataFrame(
        {
            "susceptible_public_share": susceptible,
            "resistant_public_share": resistant,
            "percent_bias": bias,
        }
    )


def _maps_of_retreatment(p: Parameters) -> pd.DataFrame:
    """The private sector's risks as multiples of the public's; blank where one would pass 1."""
    risks = 2 ** (np.arange(-8, 17) / 8)
    failure, acquired = (grid.ravel() for grid in np.meshgrid(risks, risks))
    private = {"f_sp": p.f_sn * failure, "f_rp": p.f_rn * failure, "a_p": p.a_n * acquired}
    possible = np.max(list(private.values()), axis=0) <= 1
    varied = replace(p, **{key: np.minimum(risk, 1) for key, risk in private.items()})
    patterns = list(dict.fromkeys([(float(p.r_n), float(p.r_p)), *RETURN_PATTERNS]))[:4]
    maps = []
    for r_n, r_p in patterns:
        bias = equilibrium(replace(varied, r_n=r_n, r_p=r_p))["retreatment"].percent_bias
        columns = {
            "return_to_public": r_n,
            "return_to_private": r_p,
            "failure_relative_risk": failure,
            "acquired_relative_risk": acquired,
            "percent_bias": np.where(possible, bias, np.nan),
        }
        maps.append(pd.DataFrame(columns))
    return pd.concat(maps, ignore_index=True)
