# Each model's results, exact or as [value, standard error], from microsim 0.1.0. Written by record.py.
models/care.yaml:
  base case:
    Usual care: {cost: 1626.2753286549232, qalys: 3.128357845835812, deaths: 0.09173021798977325,
      bed_days: 0.12040074394137038, years_ill: 1.0573068474441303, late_cases: 0.11637215272224202,
      most_deaths: 0.016833154599489572, spread: 0.011146713157493835, late_cycles: 0.5357818721056445, averted: 0.0,
      care: 1545.4292965647737, tests: 0.0, drugs: 0.0, imaging: 0.0, treatment: 0.0, hospital: 80.8460320901495,
      drug_starts: 0.0, advice_starts: 0.0, blood_tests: 0.0, blood_true_positives: 0.0, blood_false_positives: 0.0,
      blood_false_negatives: 0.0, scan_tests: 0.0, biopsy_tests: 0.0}
    Screening: {cost: 1960.520364541604, qalys: 3.141295973738818, deaths: 0.08575238087047575,
      bed_days: 0.11127353507453125, years_ill: 1.066804189141218, late_cases: 0.1089233704537339,
      most_deaths: 0.015909352563074283, spread: 0.010535650417069404, late_cycles: 0.48515742112441534,
      averted: 0.005977837119297502, care: 1425.138393128573, tests: 163.30237149054017, drugs: 220.17287693585706,
      imaging: 67.55789351546471, treatment: 9.948352146527235, hospital: 74.40047732464198,
      drug_starts: 0.14327433443337473, advice_starts: 0.2046776206191068, blood_tests: 1.5117549124805358,
      blood_true_positives: 0.2274195784656742, blood_false_positives: 0.12274804393984426,
      blood_false_negatives: 0.05685489461641854, scan_tests: 0.35016762240551846, biopsy_tests: 0.21081502281609904}
  generic:
    Usual care: {cost: 1626.2753286549232, qalys: 3.128357845835812, deaths: 0.09173021798977325,
      bed_days: 0.12040074394137038, years_ill: 1.0573068474441303, late_cases: 0.11637215272224202,
      most_deaths: 0.016833154599489572, spread: 0.011146713157493835, late_cycles: 0.5357818721056445, averted: 0.0,
      care: 1545.4292965647737, tests: 0.0, drugs: 0.0, imaging: 0.0, treatment: 0.0, hospital: 80.8460320901495,
      drug_starts: 0.0, advice_starts: 0.0, blood_tests: 0.0, blood_true_positives: 0.0, blood_false_positives: 0.0,
      blood_false_negatives: 0.0, scan_tests: 0.0, biopsy_tests: 0.0}
    Screening: {cost: 1800.5570592318338, qalys: 3.141295973738818, deaths: 0.08575238087047575,
      bed_days: 0.11127353507453125, years_ill: 1.066804189141218, late_cases: 0.1089233704537339,
      most_deaths: 0.015909352563074283, spread: 0.010535650417069404, late_cycles: 0.48515742112441534,
      averted: 0.005977837119297502, care: 1425.138393128573, tests: 163.30237149054017, drugs: 60.20957162608687,
      imaging: 67.55789351546471, treatment: 9.948352146527235, hospital: 74.40047732464198,
      drug_starts: 0.14327433443337473, advice_starts: 0.2046776206191068, blood_tests: 1.5117549124805358,
      blood_true_positives: 0.2274195784656742, blood_false_positives: 0.12274804393984426,
      blood_false_negatives: 0.05685489461641854, scan_tests: 0.35016762240551846, biopsy_tests: 0.21081502281609904}
  at-the-end:
    Usual care: {cost: 1780.1124550004158, qalys: 3.084145226767551, deaths: 0.09173021798977325,
      bed_days: 0.1202369696510962, years_ill: 1.1040712746787493, late_cases: 0.11637215272224202,
      most_deaths: 0.016833154599489572, spread: 0.011146713157493835, late_cycles: 0.5357818721056445, averted: 0.0,
      care: 1699.3809251838106, tests: 0.0, drugs: 0.0, imaging: 0.0, hospital: 80.73152981660527, treatment: 0.0,
      drug_starts: 0.0, advice_starts: 0.0, blood_tests: 0.0, blood_true_positives: 0.0, blood_false_positives: 0.0,
      blood_false_negatives: 0.0, scan_tests: 0.0, biopsy_tests: 0.0}
    Screening: {cost: 2100.6965594383996, qalys: 3.0987505691606954, deaths: 0.08575238087047575,
      bed_days: 0.11112251855929416, years_ill: 1.1149730336245414, late_cases: 0.1089233704537339,
      most_deaths: 0.015909352563074283, spread: 0.010535650417069404, late_cycles: 0.48515742112441534,
      averted: 0.005977837119297502, care: 1570.4241325024882, tests: 163.2006577229975, drugs: 215.56506202193478,
      imaging: 67.51630811949791, hospital: 74.29272368861757, treatment: 9.697675382863935,
      drug_starts: 0.14327433443337473, advice_starts: 0.2046776206191068, blood_tests: 1.5117549124805358,
      blood_true_positives: 0.2274195784656742, blood_false_positives: 0.12274804393984426,
      blood_false_negatives: 0.05685489461641854, scan_tests: 0.35016762240551846, biopsy_tests: 0.21081502281609904}
models/continuous.yaml:
  base case:
    Everyone: {cost: 1632.813541392879, qalys: 6.19785702820816, care: 1632.813541392879}
models/layers.yaml:
  base case:
    =1+1: {cost: 453.75795935836493, qalys: 2.357652252968219, deaths: 0.6590495071553599, care: 294.70653162102735,
      sundry: 84.58077457523486, first_year: 74.47065316210274, treatment: 0.0, drug_starts: 0.0,
      other_death_gave_way: 0.0}
    <b>x</b> & co.: {cost: 595.3264990029397, qalys: 3.0300014362101795, deaths: 0.40115787177968,
      care: 378.75017952627235, sundry: 108.70130152404018, first_year: 82.87501795262725, treatment: 25.0,
      drug_starts: 1.0, other_death_gave_way: 0.0}
  cheap:
    =1+1: {cost: 453.75795935836493, qalys: 2.357652252968219, deaths: 0.6590495071553599, care: 294.70653162102735,
      sundry: 84.58077457523486, first_year: 74.47065316210274, treatment: 0.0, drug_starts: 0.0,
      other_death_gave_way: 0.0}
    <b>x</b> & co.: {cost: 575.3264990029397, qalys: 3.0300014362101795, deaths: 0.40115787177968,
      care: 378.75017952627235, sundry: 108.70130152404018, first_year: 82.87501795262725, treatment: 5.0,
      drug_starts: 1.0, other_death_gave_way: 0.0}
models/own-parameters.yaml:
  base case:
    Usual care: {cost: 1684.5197707011412, qalys: 4.528319857349652, cases: 0.3562794481655845,
      measure: 1672.1340312883547, per: 11.456378042406188, treatment: 0.0, events: 0.929361370380325, drug_starts: 0.0,
      follow_up_starts: 0.0}
    Drug: {cost: 1598.0312418315955, qalys: 4.589255902090032, cases: 0.3191656731136684, measure: 1526.7436555839392,
      per: 11.470632828742243, treatment: 58.91693827304426, events: 0.9000151458697202, drug_starts: 1.0,
      follow_up_starts: 1.0}
models/own-tables.yaml:
  base case:
    measure: {cost: 190.3376948900875, qalys: 5.360036901567153, effect: 0.48849805519978945, measure: 0.0,
      curves: 190.3376948900875, treatment: 0.0, partition_starts: 0.0}
    effect: {cost: 382.9121125140583, qalys: 5.484989381299159, effect: 0.2783906761716688,
      measure: 0.21010737902812066, curves: 101.86480766387945, treatment: 281.0473048501789, partition_starts: 1.0}
models/people.yaml:
  base case:
    Everyone:
      cost: [2116.1333474947555, 20.639080637565325]
      qalys: [4.309994999999993, 0.0096383199967301]
      deaths: [0.23025, 0.002976943060338781]
      care: [2116.1333474947555, 20.639080637563445]
models/population.yaml:
  base case:
    No programme: {cost: 2160000.0, qalys: 146503.51141996428, infections: 3208.6544219506113, tests: 0.0,
      events: 2160000.0, swab_tests: 0.0, swab_true_positives: 0.0, swab_false_positives: 0.0,
      swab_false_negatives: 0.0, swab_unavailable: 0.0}
    Programme: {cost: 7794000.0, qalys: 147799.4642641266, infections: 2692.347072034467, tests: 15000.0,
      events: 7779000.0, swab_tests: 3000.0, swab_true_positives: 242.60909973619695, swab_false_positives: 0.0,
      swab_false_negatives: 26.95656663735521, swab_unavailable: 11984.88893216087}
models/saved.yaml:
  base case:
    =1+1: {cost: 453.75795935836493, qalys: 2.357652252968219, deaths: 0.6590495071553599, care: 294.70653162102735,
      sundry: 84.58077457523486, first_year: 74.47065316210274, treatment: 0.0, drug_starts: 0.0,
      other_death_gave_way: 0.0}
    <b>x</b> & co.: {cost: 595.3264990029397, qalys: 3.0300014362101795, deaths: 0.40115787177968,
      care: 378.75017952627235, sundry: 108.70130152404018, first_year: 82.87501795262725, treatment: 25.0,
      drug_starts: 1.0, other_death_gave_way: 0.0}
  cheap:
    =1+1: {cost: 453.75795935836493, qalys: 2.357652252968219, deaths: 0.6590495071553599, care: 294.70653162102735,
      sundry: 84.58077457523486, first_year: 74.47065316210274, treatment: 0.0, drug_starts: 0.0,
      other_death_gave_way: 0.0}
    <b>x</b> & co.: {cost: 575.3264990029397, qalys: 3.0300014362101795, deaths: 0.40115787177968,
      care: 378.75017952627235, sundry: 108.70130152404018, first_year: 82.87501795262725, treatment: 5.0,
      drug_starts: 1.0, other_death_gave_way: 0.0}
models/toy.yaml:
  base case:
    =1+1:
      cost: [334.85, 3.584921837682259]
      qalys: [2.678799999999981, 0.028679374701457837]
      deaths: [0.6765, 0.010463202870400324]
      care: [334.85, 3.584921837682259]
      treatment: 0.0
      drug_starts: 0.0
    <b>x</b> & co.:
      cost: [615.825, 4.74385515887492]
      qalys: [3.284399999999984, 0.025300560847332874]
      deaths: [0.402, 0.010966226746904895]
      care: [410.55, 3.1625701059166134]
      treatment: [205.275, 1.5812850529583067]
      drug_starts: 1.0
  cheap:
    =1+1:
      cost: [334.85, 3.584921837682259]
      qalys: [2.678799999999981, 0.028679374701457837]
      deaths: [0.6765, 0.010463202870400324]
      care: [334.85, 3.584921837682259]
      treatment: 0.0
      drug_starts: 0.0
    <b>x</b> & co.:
      cost: [451.605, 3.478827116508275]
      qalys: [3.284399999999984, 0.025300560847332874]
      deaths: [0.402, 0.010966226746904895]
      care: [410.55, 3.1625701059166134]
      treatment: [41.055, 0.31625701059166134]
      drug_starts: 1.0
  short:
    =1+1:
      cost: [180.1, 0.8929690346526157]
      qalys: [1.4407999999999808, 0.007143752277220654]
      deaths: [0.366, 0.01077404473816635]
      care: [180.1, 0.8929690346526157]
      treatment: 0.0
      drug_starts: 0.0
    <b>x</b> & co.:
      cost: [284.625, 1.0175693643214712]
      qalys: [1.518, 0.005427036609714438]
      deaths: [0.193, 0.008826916632019038]
      care: [189.75, 0.6783795762143141]
      treatment: [94.875, 0.33918978810715705]
      drug_starts: 1.0
folders/optimize/best-policy.yaml:
  base case:
    Usual care: {cost: 1626.2753286549232, qalys: 3.128357845835812, deaths: 0.09173021798977325,
      bed_days: 0.12040074394137038, years_ill: 1.0573068474441303, late_cases: 0.11637215272224202,
      most_deaths: 0.016833154599489572, spread: 0.011146713157493835, late_cycles: 0.5357818721056445, averted: 0.0,
      care: 1545.4292965647737, tests: 0.0, drugs: 0.0, imaging: 0.0, treatment: 0.0, hospital: 80.8460320901495,
      drug_starts: 0.0, advice_starts: 0.0, blood_tests: 0.0, blood_true_positives: 0.0, blood_false_positives: 0.0,
      blood_false_negatives: 0.0, scan_tests: 0.0, biopsy_tests: 0.0}
    Screening: {cost: 1960.520364541604, qalys: 3.141295973738818, deaths: 0.08575238087047575,
      bed_days: 0.11127353507453125, years_ill: 1.066804189141218, late_cases: 0.1089233704537339,
      most_deaths: 0.015909352563074283, spread: 0.010535650417069404, late_cycles: 0.48515742112441534,
      averted: 0.005977837119297502, care: 1425.138393128573, tests: 163.30237149054017, drugs: 220.17287693585706,
      imaging: 67.55789351546471, treatment: 9.948352146527235, hospital: 74.40047732464198,
      drug_starts: 0.14327433443337473, advice_starts: 0.2046776206191068, blood_tests: 1.5117549124805358,
      blood_true_positives: 0.2274195784656742, blood_false_positives: 0.12274804393984426,
      blood_false_negatives: 0.05685489461641854, scan_tests: 0.35016762240551846, biopsy_tests: 0.21081502281609904}
    Best policy: {cost: 1850.4069322235125, qalys: 3.136703828888122, deaths: 0.08779548766508513,
      bed_days: 0.1140807829612031, years_ill: 1.0634123865380747, late_cases: 0.11126451187443125,
      most_deaths: 0.016199505119794826, spread: 0.010708525737793375, late_cycles: 0.5025881434937598,
      averted: 0.003934730324688121, care: 1466.9136916229684, tests: 107.72273330471045, drugs: 148.27260291798183,
      imaging: 44.40852944064918, treatment: 6.569135904100385, hospital: 76.52023903310246,
      drug_starts: 0.0969189132163735, advice_starts: 0.138455590309105, blood_tests: 0.959474705608895,
      blood_true_positives: 0.1538395447878944, blood_false_positives: 0.07671752746240267,
      blood_false_negatives: 0.038459886196973596, scan_tests: 0.2305570722502971, biopsy_tests: 0.14229146668222514}
