# The demo: a SYNTHETIC country, generated at run time. No real patient is in it.
# Clinicians test those whom they suspect, and a roll-out reaches its eight regions in turn.
# For your own data, start from `tbprev init FILE` rather than from this file.

demo:
  scenario: demo
  seed: 1
