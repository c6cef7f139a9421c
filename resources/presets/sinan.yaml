# Brazil's notification register. Codes follow the Ministry of Health's SINAN NET dictionary 5.0.
columns:
  date: DT_DIAG
  facility: [ID_UNIDADE, ID_MUNICIP]
  region: [SG_UF_NOT, ID_REGIONA]
  sex: CS_SEXO
  age: NU_IDADE_N
  history: TRATAMENTO
  pulmonary: FORMA
  hiv: HIV
  alcohol: AGRAVALCOO
  drug_use: AGRAVDROGA
  foreign_born: POP_IMIG
  prison: POP_LIBER
  homeless: POP_RUA
  confirmed: [BACILOSC_E, CULTURA_ES, TEST_MOLEC]
  rifampicin: [TEST_MOLEC, TEST_SENSI]
  isoniazid: TEST_SENSI
optional_columns:
  [DT_DIAG, ID_UNIDADE, ID_MUNICIP, SG_UF_NOT, ID_REGIONA, CS_SEXO, NU_IDADE_N, TRATAMENTO, FORMA,
   HIV, AGRAVALCOO, AGRAVDROGA, POP_IMIG, POP_LIBER, POP_RUA, BACILOSC_E, CULTURA_ES, TEST_MOLEC,
   TEST_SENSI, SITUA_ENCE]
# These record the drugs prescribed, not results.
ignore_columns: [RIFAMPICIN, ISONIAZIDA, ETAMBUTOL, PIRAZINAMI, ESTREPTOMI, ETIONAMIDA]
age_format: sinan
codes:
  TEST_MOLEC:
    1: {rifampicin: S, confirmed: yes}
    2: {rifampicin: R, confirmed: yes}
    3: {confirmed: no} # TB not detected
    4: {confirmed: no} # inconclusive
    5: {confirmed: no} # not done
  TEST_SENSI:
    1: {rifampicin: S, isoniazid: R}
    2: {rifampicin: R, isoniazid: S}
    3: {rifampicin: R, isoniazid: R}
    4: {rifampicin: S, isoniazid: S} # resistant to other first-line drugs
    5: {rifampicin: S, isoniazid: S}
    6: missing # pending
    7: missing # not done
    9: missing
  BACILOSC_E: {1: yes, 2: no, 3: no, 4: no}
  CULTURA_ES: {1: yes, 2: no, 3: no, 4: no}
  CS_SEXO: {I: missing}
  TRATAMENTO: {1: new, 2: previous, 3: previous, 4: missing, 5: missing, 6: missing}
  FORMA: {1: yes, 2: no, 3: yes}
  HIV: {1: yes, 2: no, 3: missing, 4: missing}
  AGRAVALCOO: &yes_no {1: yes, 2: no, 9: missing}
  AGRAVDROGA: *yes_no
  POP_IMIG: *yes_no
  POP_LIBER: *yes_no
  POP_RUA: *yes_no
exclude:
  SITUA_ENCE: {6: diagnosis changed}
