# Words that need no code list. Case, accents and stray spaces are ignored. Digits are never
# here, nor is any word that means two things in the languages covered.

missing:
  ["-", "--", "---", "–", "—", ".", "?", "#N/A", "#N/D", "#NULL!", "<NA>", '\N', "null", "(null)",
   "(blank)", na, n/a, n.a., nan, nat, none, nd, n/d, n.d., missing, unknown, unk, not known,
   not recorded, not available, not applicable, not stated, no data, not done, not tested, untested,
   pending, inconnu, inconnue, non renseigné, non disponible, non fait, non réalisé, non testé,
   en cours, en attente, ignorado, ignorada, ign, desconhecido, desconhecida, não informado,
   sem informação, não se aplica, em branco, não realizado, não realizada, não testado,
   em andamento, pendente, desconocido, desconocida, sin dato, sin datos, sin información,
   no aplica, no realizado, no realizada, pendiente, en proceso, неизвестно, нет данных,
   не проводился, не проводилось]

# A test was tried and gave no answer. `I` is "invalid" in TB registers.
no_result:
  [i, ind, nt, indeterminate, inconclusive, invalid, error, no result, contaminated, failed,
   rejected, insufficient, not performed, not determined, indéterminé, indéterminée, invalide,
   non valide, erreur, pas de résultat, aucun résultat, contaminé, contaminée, indeterminado,
   indeterminada, inconclusivo, inválido, erro, sem resultado, contaminado, contaminada,
   no válido, no concluyente, sin resultado, ошибка, нет результата, недействительный,
   не определен, не определено, пророст]

results:
  R: [res, resistant, resistance detected, résistante, resistente, устойчив, устойчивый, устойчивость]
  S: [sus, susc, sens, susceptible, sensitive, resistance not detected, sensible, sensível,
      suscetível, susceptível, чувствителен, чувствительный, чувствительность]

# What a smear, a culture or a molecular test says of TB.
tb:
  "yes": [y, "true", positive, pos, "+", "++", "+++", 1+, 2+, 3+, 4+, scanty, trace, detected,
          oui, positif, détecté, sim, positivo, positiva,
          detectado, detectável, sí, да, положительный, обнаружен]
  "no": [n, "false", negative, neg, not detected, no growth, no afb seen, non, négatif,
         non détecté, não, negativo, negativa, não detectado, não detectável, no detectado, нет,
         отрицательный, не обнаружен]

# A value that names a mycobacterium is TB if all its other words are listed under `complex`
# or `qualifiers`, and another species if one is under `other`. BCG is a vaccine strain.
species:
  genus: [m, myco, mycobacterium, mycobacteria, mycobacterial, micobacteria, micobacterias,
          mycobactérie, mycobactéries, mycobacteroides, mycolicibacterium]
  complex: [mtb, mtbc, mtu, cmtb, tuberculosis, africanum, bovis, canettii, canetti, caprae,
            microti, orygis, pinnipedii]
  qualifiers: [complex, complexe, complexo, complejo, group, subsp, ssp, var, variant, isolated,
               identified, growth, of, positive]
  other: [ntm, mott, mnt, mac, bcg, nontuberculous, tuberculous, tuberculosa, tuberculosas,
          tuberculeuse, tuberculeuses, atypical, atypique, atípica, abscessus, asiaticum, avium,
          bolletii, celatum, chelonae, chimaera, colombiense, flavescens, fortuitum, genavense,
          gordonae, haemophilum, interjectum, intracellulare, kansasii, lentiflavum, leprae,
          mageritense, malmoense, marinum, massiliense, mucogenicum, nonchromogenicum, peregrinum,
          phlei, scrofulaceum, simiae, smegmatis, szulgai, terrae, ulcerans, xenopi,
          acinetobacter, aspergillus, aureus, bacillus, candida, citrobacter, coli, corynebacterium,
          enterobacter, enterococcus, escherichia, haemophilus, klebsiella, neisseria, nocardia,
          proteus, pseudomonas, rhodococcus, salmonella, serratia, shigella, staphylococcus,
          streptococcus]

# WHO's register codes, read only in a column or test that is an Xpert's.
cartridge_codes: {t: S, rr: R, ti: "", tt: ""}

# Words in a header or a test's name that tell how a result was obtained.
methods:
  cartridge: [xpert, genexpert, gxp, gx, ultra, trm, cbnaat, truenat, molec, molecular, moléculaire]
  isolate: [culture, cultura, cultivo, dst, pdst, mgit, lj, phenotypic, lpa, hain, wgs, sensi,
            sensibilidade, sensibilidad, antibiogramme, antibiograma]

yes_no:
  "yes": [y, o, s, "true", positive, pos, "+", reactive, oui, vrai, positif, sim, sí, verdadeiro,
          verdadero, positivo, positiva, reagente, reactivo, да, положительный]
  "no": [n, "false", negative, neg, non-reactive, non reactive, non, faux, négatif, não, falso,
         negativo, negativa, não reagente, no reactivo, нет, отрицательный]

pulmonary:
  "yes": [pulmonary, ptb, pulmonaire, pulmonar]
  "no": [extrapulmonary, extra-pulmonary, eptb, extrapulmonaire, extra-pulmonaire, extrapulmonar]

sex:
  male: [m, man, masculin, homme, masculino, homem, hombre, varón, м, муж, мужской]
  female: [f, woman, féminin, femme, feminino, mulher, femenino, mujer, ж, жен, женский]

history:
  new: [new case, nouveau, nouveau cas, novo, caso novo, nuevo, caso nuevo, новый, новый случай]
  previous:
    [previously treated, retreatment, re-treatment, relapse, recurrent, treatment after failure,
     treatment after loss to follow-up, déjà traité, retraitement, rechute, retratamento, recidiva,
     reingresso, reingresso após abandono, previamente tratado, antes tratado, retratamiento,
     recaída, рецидив, ранее леченный]

sector:
  public: [government, publique, público, pública]
  private: [privé, privée, privado, privada]

age_units:
  years: [y, yr, yrs, year, a, an, ans, ano, anos, лет, год, года]
  months: [m, mo, month, mois, mes, meses, мес]
  weeks: [w, wk, week, semaine, semaines, semana, semanas]
  days: [d, day, j, jour, jours, dia, dias]

months:
  1: [january, jan, janvier, janv, janeiro, enero, ene, январь, января, янв]
  2: [february, feb, février, févr, fév, fevereiro, febrero, февраль, февраля, фев]
  3: [march, mar, mars, março, marzo, март, марта, мар]
  4: [april, apr, avril, avr, abril, abr, апрель, апреля, апр]
  5: [may, mai, maio, mayo, май, мая]
  6: [june, jun, juin, junho, junio, июнь, июня, июн]
  7: [july, jul, juillet, juil, julho, julio, июль, июля, июл]
  8: [august, aug, août, aoû, agosto, ago, август, августа, авг]
  9: [september, sep, sept, septembre, setembro, set, septiembre, setiembre, сентябрь, сентября, сен]
  10: [october, oct, octobre, outubro, out, octubre, октябрь, октября, окт]
  11: [november, nov, novembre, novembro, noviembre, ноябрь, ноября, ноя]
  12: [december, dec, décembre, dezembro, dez, diciembre, dic, декабрь, декабря, дек]

tests:
  tb: [mtb, mtbc, species, organism, identification, espèce, espécie]
  smear: [microscopy, smear microscopy, sputum smear, afb, afb smear, frottis, microscopie,
          bacilloscopie, baciloscopia, микроскопия]
  culture: [tb culture, mgit, lj, liquid culture, solid culture, cultura, cultivo, посев]
  xpert: [genexpert, xpert mtb/rif, xpert ultra, xpert mtb/rif ultra, xpert mtb/xdr, ultra, mtb/rif,
          trm, trm-tb]

# Words that may stand beside a test's name without making it another test.
test_qualifiers:
  [tb, mtb, rif, xdr, assay, test, g4, sputum, zn, ziehl, neelsen, auramine, fluorescence, direct,
   liquid, solid, mycobacterial, result, detection]

# ETH is left out: it is ethambutol in WHONET, and ethionamide elsewhere.
drugs:
  rifampicin: [rif, rmp, rifampin, rifampicine, rifampicina, рифампицин]
  isoniazid: [inh, isoniazide, isoniazida, isoniacida, изониазид]
  ethambutol: [emb, etambutol, этамбутол]
  pyrazinamide: [pza, pirazinamida, пиразинамид]
  streptomycin: [streptomycine, estreptomicina, стрептомицин]
  fluoroquinolone: [fq, flq, fluoroquinolones, fluoroquinolona, fluoroquinolonas, фторхинолоны]
  levofloxacin: [lfx, lvx, lévofloxacine, levofloxacina, levofloxacino, левофлоксацин]
  moxifloxacin: [mfx, mxf, moxifloxacine, moxifloxacina, moxifloxacino, моксифлоксацин]
  ofloxacin: [ofx, ofloxacine, ofloxacina, ofloxacino, офлоксацин]
  gatifloxacin: [gfx]
  ciprofloxacin: [ciprofloxacine, ciprofloxacina, ciprofloxacino]
  bedaquiline: [bdq, bedaquilina, бедаквилин]
  linezolid: [lzd, linézolide, linezolida, линезолид]
  clofazimine: [cfz, clofazimina]
  delamanid: [dlm, délamanide, delamanida]
  pretomanid: [pretomanida]
  amikacin: [amk, amikacine, amicacina, amikacina, амикацин]
  kanamycin: [kanamycine, canamicina, kanamicina, канамицин]
  capreomycin: [capréomycine, capreomicina, капреомицин]
  ethionamide: [eto, etionamida]
  prothionamide: [pto, protionamide, protionamida]
  cycloserine: [cicloserina]
  terizidone: [terizidona]
  rifabutin: [rfb, rifabutine, rifabutina]
  rifapentine: [rifapentina]
  aminosalicylic_acid: [para-aminosalicylic acid, p-aminosalicylic acid]

# Words that may stand beside a drug's name in the name of a test.
drug_qualifiers: [resistance, resistência, result, susceptibility]

classes:
  fluoroquinolone: [levofloxacin, moxifloxacin, ofloxacin, gatifloxacin]
