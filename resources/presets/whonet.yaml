# A WHONET export with interpreted results. Give it together with a register in standard columns,
# which supplies the untested. `I` counts as no result, and MICs and zones are not interpreted.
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
  gatifloxacin: [GAT, "GAT_*"]
  amikacin: [AMK, "AMK_*"]
  kanamycin: [KAN, "KAN_*"]
  capreomycin: [CAP, "CAP_*"]
  bedaquiline: [BDQ, "BDQ_*"]
  linezolid: [LNZ, "LNZ_*"]
  clofazimine: [CLF, "CLF_*"]
  delamanid: [DLM, "DLM_*"]
  ethionamide: [ETI, "ETI_*"]
  prothionamide: [PTH, "PTH_*"]
  cycloserine: [CYC, "CYC_*"]
  aminosalicylic_acid: [PAS, "PAS_*"]
  rifabutin: [RIB, "RIB_*"]
  rifapentine: [RPT, "RPT_*"]
optional_columns:
  [SPEC_DATE, INSTITUT, LABORATORY, ORGANISM, "RIF*", "INH*", "ETH*", "PZA*", "STR*", "LVX*",
   "MFX*", "OFX*", "GAT*", "AMK*", "KAN*", "CAP*", "BDQ*", "LNZ*", "CLF*", "DLM*", "ETI*", "PTH*",
   "CYC*", "PAS*", "RIB*", "RPT*"]
codes:
  # The M. tuberculosis complex. `bcg` is a Bacillus, and `mnt` is not TB.
  ORGANISM: {mtu: yes, mtc: yes, maf: yes, mbo: yes, myn: yes, mye: yes, mmi: yes, myy: yes,
             myi: yes, "*": no}
  # Non-susceptible, non-wild-type and wild-type. A result may carry a mark.
  rifampicin: &results
    {NS: R, NWT: R, WT: S,
     "R*": R, "NS*": R, "NWT*": R, "S*": S, "WT*": S, "I*": missing,
     "R!": R, "NS!": R, "NWT!": R, "S!": S, "WT!": S, "I!": missing,
     "R?": R, "NS?": R, "NWT?": R, "S?": S, "WT?": S, "I?": missing}
  isoniazid: *results
  ethambutol: *results
  pyrazinamide: *results
  streptomycin: *results
  levofloxacin: *results
  moxifloxacin: *results
  ofloxacin: *results
  gatifloxacin: *results
  amikacin: *results
  kanamycin: *results
  capreomycin: *results
  bedaquiline: *results
  linezolid: *results
  clofazimine: *results
  delamanid: *results
  ethionamide: *results
  prothionamide: *results
  cycloserine: *results
  aminosalicylic_acid: *results
  rifabutin: *results
  rifapentine: *results
