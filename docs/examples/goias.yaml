# TB notifications of Goiás, Brazil, 2010 to 2024: SINAN's codes under other headers.
columns:
  date: dt_diag_sintoma
  facility: dmun_regiao_saudex # the health region stands in for a facility
  region: dmun_macro_regiaox
  sex: sexo
  age_group: faixa_etaria
  history: tp_entrada
  hiv: tp_hiv
  alcohol: st_agravo_alcoolismo
  drug_use: st_agravo_drogas
  foreign_born: tp_pop_imigrante
  pulmonary: tp_forma
  confirmed: comprovacao_laboratorial
  rifampicin: [tp_molecular, tp_sensibilidade]
  isoniazid: tp_sensibilidade
codes:
  tp_molecular: {1: S, 2: R, 3: missing, 4: missing, 5: missing}
  tp_sensibilidade:
    1: {rifampicin: S, isoniazid: R}
    2: {rifampicin: R, isoniazid: S}
    3: R
    4: S
    5: S
    6: missing
    7: missing
    9: missing
  tp_entrada: {1: new, 2: previous, 3: previous, 4: missing, 5: missing, 6: missing}
  tp_hiv: {1: yes, 2: no, 3: missing, 4: missing}
  st_agravo_alcoolismo: {1: yes, 2: no, 9: missing}
  st_agravo_drogas: {1: yes, 2: no, 9: missing}
  tp_pop_imigrante: {1: yes, 2: no, 9: missing}
  tp_forma: {1: yes, 2: no, 3: yes}
