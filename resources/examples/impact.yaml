# tbprev impact
# Both Indian examples of Heller and others (2006), BMC Medicine 4:35: deaths prevented in a
# year, and costs in international dollars. The paper gives no intervals for its inputs.
# Any number may have one: relative_risk_reduction: {value: 0.06, lower: -0.02, upper: 0.13}
population: 100000
interventions:
  direct_observation:
    disease_rate: 0.00043  # smear-positive cases already found
    eligible_share: 1.0
    adherence: 1.0
    baseline_risk: 0.073  # death under treatment
    relative_risk_reduction: 0.06
    costs:
      - {item: extra visits, units: 1548, unit_cost: 3.85}  # 36 for each of 43 patients
  case_finding:
    disease_rate: 0.00032  # smear-positive cases not yet found
    eligible_share: 0.4
    adherence: 0.71
    baseline_risk: 0.27  # death without treatment
    relative_risk_reduction: 0.73
    costs:
      - {item: smears, units: 2000, unit_cost: 2.28}
      - {item: treatments, units: 12, unit_cost: 23.24}
