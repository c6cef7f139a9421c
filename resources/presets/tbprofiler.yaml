# The table that `tb-profiler collate` writes: a drug's column lists the resistance mutations that
# were found, or has `-` for none. It has no dates, and holds only sequenced patients.
columns:
  record_id: sample
optional_columns: [sample]
ignore_columns: [drtype, num_dr_variants] # summaries of the drugs' columns
codes:
  rifampicin: &mutations {"-": S, "*": R}
  isoniazid: *mutations
  ethambutol: *mutations
  pyrazinamide: *mutations
  streptomycin: *mutations
  fluoroquinolone: *mutations
  levofloxacin: *mutations
  moxifloxacin: *mutations
  ofloxacin: *mutations
  ciprofloxacin: *mutations
  bedaquiline: *mutations
  linezolid: *mutations
  clofazimine: *mutations
  delamanid: *mutations
  pretomanid: *mutations
  amikacin: *mutations
  kanamycin: *mutations
  capreomycin: *mutations
  ethionamide: *mutations
  prothionamide: *mutations
  cycloserine: *mutations
  rifabutin: *mutations
  rifapentine: *mutations
  aminosalicylic_acid: *mutations
