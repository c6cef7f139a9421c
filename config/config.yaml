# The demo: a SYNTHETIC country, generated at run time. No real patient is in it.
# Clinicians test those whom they suspect, and a roll-out reaches its eight regions in turn.
# For your own data, start from `tbprev init FILE` rather than from this file.

demo:
  scenario: demo
  seed: 1

map: {file: ../resources/examples/synthetic_map.geojson, property: name}

# The roll-out moved testing but not resistance, so the selection model uses it as an instrument.
policies:
  rollout:
    regions:
      Capital: 2019Q2
      Coast: 2019Q4
      Delta: 2020Q2
      East: 2020Q4
      Highlands: 2021Q2
      Lakes: 2021Q4
      North: 2022Q2
      West: 2022Q4
selection:
  instruments: policies

# Invented figures, which show what these settings add to the report.
detection_gap: 0.13
surveys:
  - {name: Synthetic survey, period: 2020, estimate: 0.052, lower: 0.042, upper: 0.064}

# Planning. Every figure below is ILLUSTRATIVE: none is a clinical or cost fact to reuse.
public_share: {new: 0.6, previous: 0.8}
extra_tests:
  tests: 2000
  cost_per_test: 15
  deaths:
    adherence: 0.8
    baseline_risk: {value: 0.3, lower: 0.2, upper: 0.4}
    relative_risk_reduction: {value: 0.5, lower: 0.3, upper: 0.65}
random_sample: {wanted_width: 0.006}
sectors:
  new_public_share: {susceptible: 0.6, resistant: 0.55}
  failure:
    public: {susceptible: 0.1, resistant: 0.25}
    private: {susceptible: 0.15, resistant: 0.375}
  acquired_resistance: {public: 0.1, private: 0.2}
  return_to_same_sector: {public: 0.95, private: 0.35}
  lost: 0.2
  relative_transmissibility: 0.6
sector_survey:
  new:
    public_share: 0.6
    public: {tested: 1000, resistant: 32}
    private: {tested: 250, resistant: 11}
  wanted_width: 0.02
impact:
  population: 100000
  interventions:
    Direct observation:
      disease_rate: 0.00043
      baseline_risk: {value: 0.073, lower: 0.05, upper: 0.1}
      relative_risk_reduction: {value: 0.06, lower: -0.02, upper: 0.13}
      costs: [{item: extra visits, units: 1548, unit_cost: 3.85}]
    Case finding:
      disease_rate: {value: 0.00032, lower: 0.0002, upper: 0.00048}
      eligible_share: 0.4
      adherence: {value: 0.71, lower: 0.65, upper: 0.76}
      baseline_risk: {value: 0.27, lower: 0.2, upper: 0.35}
      relative_risk_reduction: {value: 0.73, lower: 0.6, upper: 0.82}
      costs:
        - {item: smears, units: 2000, unit_cost: 2.28}
        - {item: treatments, units: 12, unit_cost: 23.24}
