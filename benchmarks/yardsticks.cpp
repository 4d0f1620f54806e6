// What a modeler writes by hand for the YAML files in models/: one thread, one person at a time, mt19937_64,
// sums only. Every input is assumed. Build with g++ -std=c++17 -O2; run with a model and, if wanted, a number of people:
//   diabetes                     diabetes.yaml, year by year
//   oncology, oncology-events    oncology.yaml, week by week from tables, or by drawing the time of each event
//   screening, screening-events  cancer-screening.yaml, month by month, or laying each schedule over one natural history
// Prints CPU seconds for a million people under all strategies, then the mean cost and QALYs of each strategy.
// Event times are rounded up to whole cycles, so that both loops of a model estimate the same means as its YAML file.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <string>
#include <vector>
using std::exp, std::log, std::max, std::min, std::pow;
static std::mt19937_64 rng(1);
static double u() { return std::uniform_real_distribution<double>(0, 1)(rng); }
static double e() { return -log(1 - u()); }
static double z() {
  static std::normal_distribution<double> normal;
  return normal(rng);
}
struct Sums { double cost = 0, qalys = 0; };
static Sums sums[20];

// The discount factor at the start of each cycle, and the discounted years before it.
static double discount[1567], years[1567];
static void prepare_discounting(double length, int cycles) {
  for (int t = 0; t <= cycles; t++) discount[t] = pow(1.03, -t * length), years[t + 1] = years[t] + length * discount[t];
}
static void add_spell(Sums& to, int from, int until, double cost, double utility) {
  to.cost += cost * (years[until] - years[from]), to.qalys += utility * (years[until] - years[from]);
}

// Risk equations.
static void diabetes(int arm) {
  const double start_age = 45 + 25 * u(), start_years = 1 + 11 * u(), dx = start_age - start_years;
  double hba1c = 8.2 + 1.2 * z(), sbp = 138 + 16 * z(), ldl = 3 + .7 * z(), hdl = 1.2 + .25 * z(), bmi = 31 + 5 * z();
  double egfr = 82 + 15 * z(), pulse = 74 + 10 * z(), wbc = 7 + 1.5 * z(), haem = 14 + 1.3 * z(), uacr = 2.5 + z();
  const bool female = u() < .45, smoker = u() < .18;
  bool chf = 0, ihd = 0, mi = 0, stroke = 0, blind = 0, ulcer = 0, amputation = 0, renal = 0;
  Sums& s = sums[arm];
  for (int t = 0; t < 40; t++) {
    const double age = start_age + t, d = start_years + t;
    if (t) {
      hba1c = .8 * hba1c + 1.45 + .12 * log(d) + .35 * z(), sbp = .85 * sbp + 19.5 + .025 * age + 5 * z();
      ldl = .85 * ldl + .4 + .2 * z(), hdl = .9 * hdl + .12 + .01 * female + .06 * z(), bmi = .97 * bmi + .95 + .6 * z();
      egfr = max(5., egfr - .9 - .15 * (hba1c - .9 * arm - 7) + 2.5 * z());
      pulse = .8 * pulse + 15 + 4 * z(), wbc = .8 * wbc + 1.4 + .6 * z(), haem = .9 * haem + 1.36 + .4 * z();
      uacr = .95 * uacr + .16 + .03 * (hba1c - .9 * arm - 7) + .25 * z();
    }
    const double a1c = hba1c - .9 * arm, bp = sbp - 4 * arm, mass = bmi - 1.5 * arm, low_egfr = min(egfr, 60.);
    s.cost += discount[t] * (1500 + 600 * arm + 2500 * chf + 1200 * ihd + 1500 * mi + 3000 * stroke + 1000 * blind +
                             800 * ulcer + 3500 * amputation + 40000 * renal);
    s.qalys += discount[t] * (.81 - .006 * max(0., mass - 25) - .1 * chf - .05 * ihd - .055 * mi - .16 * stroke -
                              .07 * blind - .1 * ulcer - .2 * amputation - .2 * renal);
    const auto happens = [](double rate) { return u() < 1 - exp(-rate); };
    const auto weibull = [&](double shape, double x) { return happens(exp(x) * (pow(d + 1, shape) - pow(d, shape))); };
    const auto logistic = [](double x) { return u() < 1 / (1 + exp(-x)); };
    double bill = 0;
    bool event = false;
    if (!chf && weibull(1.5, -12.3 + .068 * dx + .072 * mass + .12 * ldl - .02 * low_egfr + .2 * uacr + .6 * amputation +
                                 .6 * ulcer))
      chf = event = true, bill += 12000;
    if (!ihd && weibull(1.28, -6.9 + .016 * dx - .5 * female - .005 * egfr - .65 * hdl + .23 * ldl + .006 * bp +
                                  .5 * amputation + .8 * chf))
      ihd = true, bill += 9000;
    if (!mi && weibull(1.25, -10.2 + .045 * dx - .4 * female + .11 * a1c - .5 * hdl + .23 * ldl + .005 * bp + .3 * smoker +
                                 .03 * wbc + .8 * chf + .8 * ihd + .45 * stroke))
      mi = event = true, bill += 20000;
    if (!stroke && weibull(1.47, -13.4 + .066 * dx - .4 * female - .019 * low_egfr + .09 * a1c + .16 * ldl + .017 * bp +
                                     .33 * smoker + .04 * wbc + .1 * uacr + .5 * ihd))
      stroke = event = true, bill += 18000;
    if (!blind && happens(exp(-11.6 + .047 * dx + .17 * a1c + .008 * pulse + .007 * bp + .05 * wbc + .8 * chf + .6 * ihd)))
      blind = true, bill += 4000;
    if (!ulcer && logistic(-11.3 + .043 * dx - .96 * female + .053 * mass + .16 * a1c)) ulcer = true, bill += 7000;
    if (!amputation && weibull(2.07, -14.8 + .023 * dx - .45 * female + .25 * a1c - .6 * hdl + .01 * pulse + .009 * bp +
                                         .04 * wbc + 1.3 * stroke + 2 * ulcer))
      amputation = true, bill += 25000;
    if (!renal && happens(exp(5.5 - .029 * dx - .87 * female - .054 * mass - 1.6 * log(egfr) - .27 * haem + .008 * bp +
                              .35 * uacr + .7 * blind)))
      renal = event = true, bill += 30000;
    s.cost += discount[t + 1] * bill;
    if (event && logistic(-4.6 + .045 * age + .3 * smoker + .008 * (pulse - 74) + .4 * renal + .3 * stroke)) break;
    if (happens(exp(-10.6 + .092 * age - .23 * female + .38 * smoker + .03 * (wbc - 7) + .6 * chf + .4 * mi + .45 * stroke +
                    1.1 * renal + .5 * amputation)))
      break;
  }
}

// Lines of therapy: 0 first, 1 second, 2 palliative. The tables hold each week's hazard and chance of passing it.
constexpr int WEEKS = 1565;
constexpr double WEEK = 7 / 365.25;
static const double line_cost[2][3] = {{20000, 45000, 30000}, {40000, 45000, 30000}}, line_utility[] = {.8, .68, .5};
static const double leaving_cost[] = {5000, 0, 15000};
static double line_hazard[2][3][WEEKS], line_stay[2][3][WEEKS], other_hazard[20][WEEKS], other_stay[20][WEEKS];
static void prepare_oncology() {
  const auto cumulative = [](int arm, int line, double t) {
    if (line == 1) return t ? -log(std::erfc((log(t) - .2) / std::sqrt(2)) / 2) : 0;
    return line ? pow(t, 1.3) : (arm ? .65 : 1) * pow(t / 2.5, .9);
  };
  for (int t = 0; t < WEEKS; t++) {
    for (int arm = 0; arm < 2; arm++)
      for (int line = 0; line < 3; line++) {
        line_hazard[arm][line][t] = cumulative(arm, line, (t + 1) * WEEK) - cumulative(arm, line, t * WEEK);
        line_stay[arm][line][t] = exp(-line_hazard[arm][line][t]);
      }
    for (int a = 0; a < 20; a++)
      other_hazard[a][t] = .00005 * exp(.085 * (55 + a + t * WEEK)) * WEEK, other_stay[a][t] = exp(-other_hazard[a][t]);
  }
}
static void oncology(int arm) {
  const int a = 20 * u();
  double c = 0, q = 0;
  for (int t = 0, line = 0, since = 0; t < WEEKS && line < 3; t++) {
    c += WEEK * discount[t] * line_cost[arm][line], q += WEEK * discount[t] * line_utility[line];
    if (u() < line_stay[arm][line][since] * other_stay[a][t]) { since++; continue; }
    if (u() * (line_hazard[arm][line][since] + other_hazard[a][t]) < other_hazard[a][t]) break;
    c += discount[t + 1] * leaving_cost[line++], since = 0;
  }
  sums[arm].cost += c, sums[arm].qalys += q;
}
static void oncology_events(int arm) {
  const double age = 55 + int(20 * u()), first_hazard = .00005 * exp(.085 * age) * WEEK;
  const double other = log(1 + e() * std::expm1(.085 * WEEK) / first_hazard) / (.085 * WEEK);  // In weeks.
  for (int t = 0, line = 0; line < 3 && t < other; line++) {
    const double wait = line == 0 ? 2.5 * pow(e() / (arm ? .65 : 1), 1 / .9) : line == 1 ? exp(.2 + z()) : pow(e(), 1 / 1.3);
    const double next = t + wait / WEEK;
    const int end = std::ceil(min({next, other, double(WEEKS)}));
    add_spell(sums[arm], t, end, line_cost[arm][line], line_utility[line]);
    if (next > other || next > WEEKS) break;
    sums[arm].cost += discount[t = end] * leaving_cost[line];
  }
}

// Screening: 0 well, 1 early, 2 late, 3 found early, 4 found late. Strategy 0 has no screening.
constexpr int MONTHS = 720, LAST_SCREEN = 420;
static const double stage_cost[] = {0, 0, 0, 1500, 20000}, stage_utility[] = {.9, .9, .9, .85, .65};
static const double surgery[] = {0, 30000, 70000}, stage_rate[] = {0, .47, .8, .015, .25};
static double stage_chance[MONTHS][5], other_chance[MONTHS];
static int first_screen[20], interval[20];
static void prepare_screening() {
  for (int t = 0; t < MONTHS; t++) {
    for (int s = 0; s < 5; s++) stage_chance[t][s] = 1 - exp(-(s ? stage_rate[s] : .0006 * exp(.045 * t / 12)) / 12);
    other_chance[t] = 1 - exp(-.0012 * exp(.09 * t / 12) / 12);
  }
  const int gaps[] = {1, 2, 3, 5, 10};
  first_screen[0] = MONTHS;
  for (int k = 1; k < 20; k++) first_screen[k] = 60 * (1 + (k - 1) / 5), interval[k] = 12 * gaps[(k - 1) % 5];
}
static bool screen_finds(int stage, int t, double& cost) {
  if (u() >= .8) return false;
  const bool positive = u() < (stage ? .85 : .07);
  cost += discount[t] * (positive ? 700 + surgery[stage] : 100);
  return positive && stage;
}
static void screening(int k) {
  double c = 0, q = 0;
  for (int t = 0, s = 0, due = first_screen[k]; t < MONTHS; t++) {
    if (t == due && t <= LAST_SCREEN && s < 3) due += interval[k], s += 2 * screen_finds(s, t, c);
    c += discount[t] / 12 * stage_cost[s], q += discount[t] / 12 * stage_utility[s];
    if (u() < stage_chance[t][s]) {
      if (s >= 3) break;
      if (s == 0 || (s == 1 && u() < .35 / .47)) s++;
      else c += discount[t + 1] * surgery[s], s += 2;
    }
    if (u() < other_chance[t]) break;
  }
  sums[k].cost += c, sums[k].qalys += q;
}
static void screening_events() {  // Each time is the first month in the new state.
  const auto months = [](double x) { return int(min(x, 1e6)) + 1; };
  const auto gompertz = [&](double rate, double rise) {
    return months(log(1 + e() * std::expm1(rise / 12) / (rate / 12)) / (rise / 12));
  };
  const int end = min(gompertz(.0012, .09), MONTHS), onset = gompertz(.0006, .045);
  int late = onset, symptoms = onset, natural_stage = 1;
  double frailty = 0;
  if (onset < end) {
    late = symptoms = onset + months(e() * 12 / .47), frailty = e();
    if (u() < .35 / .47) symptoms += months(e() * 12 / .8), natural_stage = 2;
  }
  for (int k = 0; k < 20; k++) {
    int found = symptoms, stage = natural_stage;
    for (int t = first_screen[k]; t <= LAST_SCREEN && t < min(end, symptoms); t += interval[k])
      if (const int now = (t >= onset) + (t >= late); screen_finds(now, t, sums[k].cost)) {
        found = t, stage = now;
        break;
      }
    add_spell(sums[k], 0, min(found, end), 0, .9);
    if (onset >= end || found > end) continue;
    if (found == symptoms) sums[k].cost += discount[found] * surgery[stage];
    const int death = min(end, found + months(frailty * 12 / stage_rate[stage + 2]));
    add_spell(sums[k], found, death, stage_cost[stage + 2], stage_utility[stage + 2]);
  }
}

int main(int count, char** argv) {
  const std::string model = count > 1 ? argv[1] : "";
  const long people = count > 2 ? std::atol(argv[2]) : 1000000;
  void (*life)(int) = nullptr;
  int strategies = 2;
  if (model == "diabetes") {
    prepare_discounting(1, 40), life = diabetes;
  } else if (model == "oncology" || model == "oncology-events") {
    prepare_discounting(WEEK, WEEKS), prepare_oncology(), life = model == "oncology" ? oncology : oncology_events;
  } else if (model == "screening" || model == "screening-events") {
    prepare_discounting(1. / 12, MONTHS), prepare_screening(), strategies = 20;
    if (model == "screening") life = screening;
  } else {
    return std::fputs("Name a model: diabetes, oncology, oncology-events, screening or screening-events.\n", stderr), 2;
  }
  const auto start = std::clock();
  for (int k = 0; life && k < strategies; k++)
    for (long i = 0; i < people; i++) life(k);
  for (long i = 0; !life && i < people; i++) screening_events();
  std::printf("%f\n", double(std::clock() - start) / CLOCKS_PER_SEC * 1e6 / people);
  for (int k = 0; k < strategies; k++) std::printf("%.2f %.5f\n", sums[k].cost / people, sums[k].qalys / people);
}
