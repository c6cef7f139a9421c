# WHO's drug resistance surveillance counts: a row for each country and year.
# For one country, add `cohort: {only: {region: BRA}}` to your config.
columns:
  date: year
  region: iso3
totals:
  - {history: new, cases: pulm_labconf_new, tested: r_rlt_new, resistant: rr_new}
  - {history: previous, cases: pulm_labconf_ret, tested: r_rlt_ret, resistant: rr_ret}
untested_totals: pulm_labconf_unk # of unknown history
blank_counts: missing
optional_columns: [pulm_labconf_ret, r_rlt_ret, rr_ret, pulm_labconf_unk]
