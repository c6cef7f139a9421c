# The demo: a SYNTHETIC country, generated at run time. No real patient is in it.
# Clinicians test those whom they suspect, and a roll-out reaches its eight regions in turn.
# For your own data, start from `tbprev init FILE` rather than from this file.

demo:
  scenario: demo
  seed: 1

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
