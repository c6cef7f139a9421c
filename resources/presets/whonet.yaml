# A WHONET export with results as the letters S, I and R. Give it together with a register in
# standard columns, which supplies the untested. `I` counts as no result.
columns:
  date: SPEC_DATE
  facility: [INSTITUT, LABORATORY]
  tb: ORGANISM
  rifampicin: [RIF, "RIF_*"]
  isoniazid: [INH, "INH_*"]
  ethambutol: [ETH, "ETH_*"]
  pyrazinamide: [PZA, "PZA_*"]
  streptomycin: [STR, "STR_*"]
  levofloxacin: [LVX, "LVX_*"]
  moxifloxacin: [MFX, "MFX_*"]
  ofloxacin: [OFX, "OFX_*"]
  amikacin: [AMK, "AMK_*"]
  bedaquiline: [BDQ, "BDQ_*"]
  linezolid: [LNZ, "LNZ_*"]
optional_columns:
  [SPEC_DATE, INSTITUT, LABORATORY, ORGANISM, "RIF*", "INH*", "ETH*", "PZA*", "STR*", "LVX*", "MFX*",
   "OFX*", "AMK*", "BDQ*", "LNZ*"]
codes:
  # Add any other code that your laboratory uses for the M. tuberculosis complex.
  ORGANISM: {mtu: yes, "*": no}
