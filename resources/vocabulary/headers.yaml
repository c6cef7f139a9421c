# What `tbprev init` and `check` take a header for, in English, French, Portuguese and Spanish.
# A phrase fits a header that has all its words; `*` ends a stem, and `=` asks for the whole header.
# The best phrases come first. A column's values must fit too.

# A header with one of these words is about something else, or names a person.
never:
  [birth date, date of birth, dob, birthdate, naissance date, nasc* data, nasc* dt, nacimiento fecha,
   death, décès, óbito, muerte, outcome, issue, encerra*, egreso, contact*, contato*, phone, tel,
   telef*, téléphone, address, adresse, endereço, dirección, email, comment*, observa*, by, par, por,
   doctor, nurse, clinician, counsel*, médecin, médico, mother, mère, mãe, madre, surname, prénom,
   apellido*, sobrenome, dose, regimen, prescri*, schéma, esquema, art, arv, antirretro*]
# These name a person unless the header is about a place or a drug.
naming: [name, nom, nome, nombre, nm]

names:
  patient_id:
    [patient id*, patient n, patient no, patient num*, patient code, person id, client id, national id,
     paciente id*, paciente cod*, paciente num*, =mrn, =pid, =cns, =cpf, =dni, =identifiant,
     =tracked entity instance, =tracked entity, =tei, participant id, subject id, study id, case id,
     tb no, tb num*, tb id, registration no, registration num*]
  record_id: [record id, specimen id, sample id, enregistrement id, registro id]
  date:
    [diag*, dx, specimen, sample, collect*, prélèv*, coleta, muestra, notif*, regist*, enregistr*,
     déclar*, date, dt, data, fecha, quarter, trimestre, period*, =periodid, month, year, année, ano]
  quarter: [quarter, qtr, trimestre, trim]
  month: [month, mois, mês]
  age_group: [age group, age band, age cat*, =agegroup, tranche, groupe age, classe age, faixa etária, grupo edad,
              grupo etario, grupo idade, rango edad]
  age: [age, idade, edad]
  birth_date: [birth date, dob, birthdate, naissance, nasc*, nacimiento]
  sex: [sex, gender, sexe, genre, sexo, género]
  history:
    [history, previous* treat*, prior treat*, patient type, case type, registration group,
     patient category, retreat*, antécédent*, type patient, type cas, type malade, catégorie,
     entrada, ingreso, tipo caso, tipo paciente, antecedente*, tratamiento previo]
  hiv: [hiv, vih]
  alcohol: [alcohol*, alcool*]
  drug_use: [drug use*, drug abuse, idu, pwid, substance, drogue*, toxicoman*, droga*]
  foreign_born: [foreign*, immigra*, migrant*, étranger, imigra*, estrangeiro, inmigra*, extranjero]
  pulmonary: [pulmonary, pulmonaire, pulmonar, disease site, localisation, localización, forme, forma]
  confirmed: [confirm*, comprova*, bacteriolog*]
  sector: [sector, secteur, setor]
  region:
    [macro*, region*, região, province, provincia, state, oblast, estado, uf, département,
     departamento, county, district, distrito, zone]
  district: [district, distrito, county, municip*, commune]
  facility:
    [facility, clinic, hospital, centre, center, formation sanitaire, établissement, structure, cdt,
     hôpital, unidade, estabelecimento, establecimiento, unidad, centro, laboratory, laboratoire,
     laboratorio, organisation unit name, org unit name, =organisationunitname, site, municip*]
  cases: [=n, =count, =freq, =n cases, =number of cases, =cas, =nombre de cas, =effectif, =casos,
          =número de casos]
  drug: [drug, antibiotic, médicament, antibiotique, fármaco, medicamento, antibiótico]
  test: [test, assay, method, examen, exame, prueba, méthode, método]
  result: [result*, interpretation]

# Columns of results that do not name their drug, with the drugs that they usually speak of.
results: {molecular: [rifampicin], phenotypic: [rifampicin, isoniazid], resistance: [rifampicin]}
molecular: [molecular, moléculaire, xpert, genexpert, trm, =rr]
phenotypic: [dst, susceptibility, sensitivity, antibiogram*, sensibilité, sensibilidade, sensibilidad]
resistance: [resist*, dr, drtype]
# About a test, but not its result.
procedure: [method*, méthode, método, media, medium, milieu, meio, lab, laborator*, specimen type,
            sample type, reason, requested, done, performed, realizad*]
tb_call: [mtb, mtbc, tb, xpert, genexpert]
follow_up: [follow*, followup, fu, end treatment, eot, monitoring, suivi, contrôle, control,
            acompanhamento, seguimiento, acquired]

# The columns of a table of counts.
count_resistant: [resist*, rr, mdr]
count_tested: [test*, dst, result*]
count_cases: [notif*, cases, cas, casos, confirm*, total]

# Headers that only a preset's own files have.
presets:
  tbprofiler: [sample, main_lineage, drtype]
