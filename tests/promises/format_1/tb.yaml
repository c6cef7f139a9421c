# The records in extracts/ are SYNTHETIC.
inputs: [extracts]
out: results
title: A synthetic programme
factors: [sex, history]
period: half
reporting_lag_days: 0
