# Brazil's notification register. Codes follow the Ministry of Health's SINAN NET dictionary 5.0.
# Many exports hold the codes' labels instead, so those that are not ordinary words are listed too.
columns:
  date: DT_DIAG
  facility: [ID_UNIDADE, ID_MUNICIP]
  region: [SG_UF_NOT, ID_REGIONA]
  district: ID_MUNICIP
  sex: CS_SEXO
  age: NU_IDADE_N
  history: TRATAMENTO
  pulmonary: FORMA
  hiv: HIV
  alcohol: AGRAVALCOO
  drug_use: AGRAVDROGA
  foreign_born: POP_IMIG # a recent immigrant, not anyone born abroad
  prison: POP_LIBER
  homeless: POP_RUA
  confirmed: [BACILOSC_E, BACILOS_E2, CULTURA_ES, TEST_MOLEC]
  treated_as_resistant: SITUA_ENCE # closed as DR-TB, to be followed in a register of its own
  rifampicin: [TEST_MOLEC, TEST_SENSI]
  isoniazid: TEST_SENSI
optional_columns:
  [DT_DIAG, ID_UNIDADE, ID_MUNICIP, SG_UF_NOT, ID_REGIONA, CS_SEXO, NU_IDADE_N, TRATAMENTO, FORMA,
   HIV, AGRAVALCOO, AGRAVDROGA, POP_IMIG, POP_LIBER, POP_RUA, BACILOSC_E, CULTURA_ES, TEST_MOLEC,
   TEST_SENSI, SITUA_ENCE, BACILOS_E2, NDUPLIC_N]
# These record the drugs prescribed, not results.
ignore_columns: [RIFAMPICIN, ISONIAZIDA, ETAMBUTOL, PIRAZINAMI, ESTREPTOMI, ETIONAMIDA]
age_format: sinan
codes:
  TEST_MOLEC:
    1: &molecular_s {rifampicin: S, confirmed: yes}
    Detectável sensível à Rifampicina: *molecular_s
    2: &molecular_r {rifampicin: R, confirmed: yes}
    Detectável resistente à Rifampicina: *molecular_r
    3: &unconfirmed {confirmed: no}
    Não detectável: *unconfirmed
    4: *unconfirmed
    Inconclusivo: *unconfirmed
    5: *unconfirmed
    Não realizado: *unconfirmed
  TEST_SENSI:
    1: &isoniazid_alone {rifampicin: S, isoniazid: R}
    Resistente somente à Isoniazida: *isoniazid_alone
    2: &rifampicin_alone {rifampicin: R, isoniazid: S}
    Resistente somente à Rifampicina: *rifampicin_alone
    3: &both {rifampicin: R, isoniazid: R}
    Resistente à Isoniazida e Rifampicina: *both
    4: &neither {rifampicin: S, isoniazid: S}
    Resistente a outras drogas de 1ª linha: *neither
    5: *neither
    6: missing # pending
    7: missing # not done
    9: missing
  BACILOSC_E: &positive
    {1: yes, 2: no, 3: no, 4: no, Negativa: no, Não realizada: no, Não realizado: no,
     Não se aplica: no, Em andamento: no}
  BACILOS_E2: *positive
  CULTURA_ES: *positive
  CS_SEXO: {I: missing}
  treated_as_resistant: {7: yes, TB-DR: yes, TB DR: yes, TB Multirresistente: yes, "*": no}
  TRATAMENTO:
    {1: new, 2: previous, 3: previous, 4: missing, 5: missing, 6: missing, Não sabe: missing,
     Não se sabe: missing, Transferência: missing, Pós-óbito: missing}
  FORMA: {1: yes, 2: no, 3: yes, Pulmonar + Extrapulmonar: yes}
  HIV: {1: yes, 2: no, 3: missing, 4: missing}
  AGRAVALCOO: &yes_no {1: yes, 2: no, 9: missing}
  AGRAVDROGA: *yes_no
  POP_IMIG: *yes_no
  POP_LIBER: *yes_no
  POP_RUA: *yes_no
exclude:
  SITUA_ENCE: {6: diagnosis changed, Mudança de diagnóstico: diagnosis changed}
  NDUPLIC_N: {2: marked as a duplicate}
remarks:
  TRATAMENTO:
    5: &transfer >-
      transfers in, which the sending unit may have notified too. To leave them out, write
      `exclude: {TRATAMENTO: {5: a transfer, Transferência: a transfer}}`.
    Transferência: *transfer
  POP_IMIG:
    1: &immigrant of recent immigrants. Here `foreign_born` means these, not all born abroad.
    Sim: *immigrant
