# Synthetic countries for `tbprev simulate`, the demo and scripts/calibrate.
# Each lists what differs from the defaults in workflow/tbprev/simulation/scenario.py:
# 400,000 patients in 8 regions over 24 quarters, about 4.5% resistant; clinicians go by the
# recorded factors and by a hidden signal; two national steps take testing from 10% to 33%.

demo:
  about: Selective testing reaches the regions in turn; some are unconfirmed or private
  records: 300000
  districts: 96 # resources/examples/synthetic_map.geojson has their outlines
  schedule: staggered
  first_share: 0.10
  last_share: 0.50
  trend: -0.15
  facility_access_spread: 0.15
  untestable: 0.15
  records_confirmation: true
  private_share: 0.15

random:
  about: Testing at random
  recorded_targeting: 0
  signal_strength: 0
recorded:
  about: Targeting on recorded factors
  signal_strength: 0
hidden:
  about: Targeting on a hidden signal
  recorded_targeting: 0
both:
  about: Targeting on recorded factors and a hidden signal

rising_random:
  about: Prevalence rises while random testing grows steadily
  schedule: ramp
  trend: 0.6
  recorded_targeting: 0
  signal_strength: 0
falling_random:
  about: Prevalence falls while random testing grows steadily
  schedule: ramp
  trend: -0.6
  recorded_targeting: 0
  signal_strength: 0
rising_targeted:
  about: Prevalence rises while targeted testing grows in steps
  trend: 0.6
falling_targeted:
  about: Prevalence falls while targeted testing grows in steps
  trend: -0.6
gentle_trend:
  about: Prevalence falls by a fifth, too little to be sure of, while testing grows in steps
  trend: -0.2

flat:
  about: A flat testing share, which differs between regions
  schedule: flat
  first_share: 0.2
  regional_share_spread: 0.3
stock_outs:
  about: A flat share, but for stock-outs in a sixth of region-quarters
  schedule: flat
  first_share: 0.3
  stock_out_share: 0.167
lost_supplies:
  about: A staggered roll-out; in a tenth of region-quarters most tests are lost at random
  schedule: staggered
  last_share: 0.5
  lost_supply_share: 0.1
staggered:
  about: A roll-out reaches the regions in turn, while prevalence falls
  schedule: staggered
  last_share: 0.5
  trend: -0.3
blanket:
  about: A staggered roll-out adds tests at random, on top of targeted ones
  schedule: staggered
  last_share: 0.5
  blanket: 1
facility_rollout:
  about: A staggered roll-out that reaches each region's facilities over several years
  schedule: staggered
  last_share: 0.5
  rule: cutoff
  facility_start_spread: 0.2
heavy_tailed_noise:
  about: A staggered roll-out; the signal's noise is Student's t with 5 degrees of freedom
  schedule: staggered
  last_share: 0.5
  noise: heavy_tailed
skewed_noise:
  about: A staggered roll-out; the signal's noise is Gumbel
  schedule: staggered
  last_share: 0.5
  noise: skewed
small_facilities:
  about: 4,000 small facilities, unequal in size, access and resistance
  schedule: staggered
  last_share: 0.5
  facilities: 4000
  facility_size_spread: 1.2
  facility_access_spread: 0.5
  facility_spread: 0.3
outbreaks:
  about: Outbreaks double the odds of resistance in a tenth of region-years
  schedule: staggered
  last_share: 0.5
  outbreak_share: 0.1
regional_trends:
  about: Each region has its own trend, and the signal is weaker after earlier treatment
  schedule: staggered
  last_share: 0.5
  regional_trend_spread: 0.4
  signal_strength_if_previous: 0.5
untestable:
  about: 30% cannot be tested, and the extract does not say who
  schedule: staggered
  last_share: 0.5
  untestable: 0.3
untestable_hidden:
  about: 30% cannot be tested, and clinicians ignore the recorded factors
  schedule: staggered
  last_share: 0.5
  untestable: 0.3
  recorded_targeting: 0
pending:
  about: 60% of the last quarter's results are still pending
  pending: 0.6
imperfect_tests:
  about: Tests with 95% sensitivity and 98.5% specificity, both configured
  schedule: staggered
  last_share: 0.5
  sensitivity: 0.95
  specificity: 0.985
tested_less:
  about: Resistant cases are tested less, under a staggered roll-out
  schedule: staggered
  last_share: 0.5
  signal_strength: -0.4

small_steps:
  about: 20,000 records; national steps
  records: 20000
small_staggered:
  about: 20,000 records; a staggered roll-out
  records: 20000
  schedule: staggered
  last_share: 0.5
small_random:
  about: 20,000 records; testing at random
  records: 20000
  recorded_targeting: 0
  signal_strength: 0
nearly_all_tested:
  about: 20,000 records, of which 85% are tested
  records: 20000
  schedule: flat
  first_share: 0.85
  regional_share_spread: 0.03
south_africa:
  about: The size and parameters of Burger and McLaren's study, in which their model is exact
  records: 2190000
  regions: 1
  first_year: 2004
  quarters: 27
  facilities: 4764
  prevalence: 0.0305
  recorded_risk: 0
  region_spread: 0
  schedule: ramp
  first_share: 0.08
  last_share: 0.23
  regional_share_spread: 0
  recorded_targeting: 0
  signal_strength: 1.0749
risk_score:
  about: The same country, but clinicians see a score of risk, not resistance itself
  records: 2190000
  regions: 9
  first_year: 2004
  quarters: 27
  facilities: 4764
  prevalence: 0.02
  schedule: ramp
  first_share: 0.08
  last_share: 0.23
  signal_strength: 0
  risk_score: 0.9 # which gives the study's positivity, 3.7 times the prevalence at 11% tested
referral_first:
  about: Machines reach facilities one by one, those with the most resistance first
  schedule: staggered
  first_share: 0.05
  last_share: 0.6
  rule: cutoff
  facility_spread: 0.5
  facility_start_spread: 0.2
  referral_first: true
pandemic:
  about: Testing grows steadily, but a pandemic takes half of one year's tests
  schedule: ramp
  last_share: 0.5
  dip: 0.5
no_sputum:
  about: 37% give no sputum, and testing reaches nearly all the rest
  schedule: staggered
  last_share: 0.58
  untestable: 0.37
rollout_to_nearly_all:
  about: A staggered roll-out from 65% to 99% tested, which averages 82%
  schedule: staggered
  first_share: 0.65
  last_share: 0.99
  regional_share_spread: 0

rollout_lowers_prevalence:
  about: A staggered roll-out itself lowers the odds of resistance by a quarter
  schedule: staggered
  last_share: 0.5
  rollout_effect: -0.29
tested_less_steps:
  about: Resistant cases are tested less, and national steps are often too small to show it
  signal_strength: -0.4
tested_less_flat:
  about: Resistant cases are tested less, with a flat share
  schedule: flat
  first_share: 0.2
  signal_strength: -0.4
