/*
 * The likelihood of Boehm's model of STAT5 dimers and its gradient, by CVODES with forward sensitivities: BDF, a dense
 * solver, and an analytic Jacobian and sensitivity right side.
 *
 *     boehm FOLDER TOLERANCE POINTS ROUNDS
 *
 * FOLDER holds the PEtab problem. Each round visits the same points around its nominal values. The program prints, as
 * JSON, the median processor time for one point, and at each point minus the log-likelihood and its gradient in the
 * logarithms of the unknowns.
 */
#include <cvodes/cvodes.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <time.h>

enum { A, B, AB, AA, BB, NUCLEAR_AA, NUCLEAR_AB, NUCLEAR_BB, STATES };
enum { DECAY, EXPORT_MIXED, EXPORT_SAME, IMPORT_MIXED, IMPORT_SAME, PHOSPHORYLATION, RATES };
enum { SERIES = 3, UNKNOWNS = RATES + SERIES, RATIO = UNKNOWNS, SPECIFICITY, PARAMETERS };
enum { REACTIONS = 9, MOST_ROWS = 256, MOST_POINTS = 100, MOST_ROUNDS = 1000 };

static const char *parameter_ids[PARAMETERS] = {
    "Epo_degradation_BaF3", "k_exp_hetero",   "k_exp_homo",     "k_imp_hetero", "k_imp_homo", "k_phos",
    "sd_pSTAT5A_rel",       "sd_pSTAT5B_rel", "sd_rSTAT5A_rel", "ratio",        "specC17"};
static const char *series_ids[SERIES] = {"pSTAT5A_rel", "pSTAT5B_rel", "rSTAT5A_rel"};
static const double cytoplasm = 1.4, nucleus = 0.45, total = 207.6, first_epo = 1.25e-7;

/* The rate constant of each reaction. Those after the first three carry a dimer into the nucleus, or out of it. */
static const int constant_of[REACTIONS] = {PHOSPHORYLATION, PHOSPHORYLATION, PHOSPHORYLATION, IMPORT_SAME, IMPORT_MIXED,
                                           IMPORT_SAME,     EXPORT_SAME,     EXPORT_MIXED,    EXPORT_SAME};
static const int carried[REACTIONS - 3] = {AA, AB, BB, NUCLEAR_AA, NUCLEAR_AB, NUCLEAR_BB};

typedef struct {
  int series;
  double time, value;
} Row;

static Row rows[MOST_ROWS];
static int row_count;
static double nominal[PARAMETERS], p[PARAMETERS];

static void require(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "boehm: %s\n", what);
  exit(1);
}

static double phosphorylation_at(double t) { return p[PHOSPHORYLATION] * first_epo * exp(-p[DECAY] * t); }

/* The rates of the reactions, each for a unit of the volume in which it takes place. */
static void rates(double k, const double *y, double *v) {
  v[0] = k * y[A] * y[A];
  v[1] = k * y[A] * y[B];
  v[2] = k * y[B] * y[B];
  for (int r = 3; r < REACTIONS; r++) v[r] = p[constant_of[r]] * y[carried[r - 3]];
}

/* Their derivative along a change s of the states. */
static void rate_changes(double k, const double *y, const double *s, double *v) {
  v[0] = 2 * k * y[A] * s[A];
  v[1] = k * (y[A] * s[B] + s[A] * y[B]);
  v[2] = 2 * k * y[B] * s[B];
  for (int r = 3; r < REACTIONS; r++) v[r] = p[constant_of[r]] * s[carried[r - 3]];
}

static void balance(const double *v, double *out) {
  const double inwards = cytoplasm / nucleus, outwards = nucleus / cytoplasm;
  out[A] = outwards * (2 * v[6] + v[7]) - 2 * v[0] - v[1];
  out[B] = outwards * (2 * v[8] + v[7]) - 2 * v[2] - v[1];
  out[AA] = v[0] - v[3];
  out[AB] = v[1] - v[4];
  out[BB] = v[2] - v[5];
  out[NUCLEAR_AA] = inwards * v[3] - v[6];
  out[NUCLEAR_AB] = inwards * v[4] - v[7];
  out[NUCLEAR_BB] = inwards * v[5] - v[8];
}

static int right_side(double t, N_Vector y, N_Vector out, void *unused) {
  double v[REACTIONS];
  rates(phosphorylation_at(t), NV_DATA_S(y), v);
  balance(v, NV_DATA_S(out));
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix out, void *unused, N_Vector w1, N_Vector w2, N_Vector w3) {
  const double k = phosphorylation_at(t);
  for (int j = 0; j < STATES; j++) {
    double unit[STATES] = {0}, v[REACTIONS];
    unit[j] = 1;
    rate_changes(k, NV_DATA_S(y), unit, v);
    balance(v, SM_COLUMN_D(out, j));
  }
  return 0;
}

static int sensitivity_side(int count, double t, N_Vector y, N_Vector f, N_Vector *s, N_Vector *out, void *unused,
                            N_Vector w1, N_Vector w2) {
  const double k = phosphorylation_at(t);
  double v[REACTIONS], change[REACTIONS];
  rates(k, NV_DATA_S(y), v);
  for (int j = 0; j < count; j++) {
    rate_changes(k, NV_DATA_S(y), NV_DATA_S(s[j]), change);
    for (int r = 0; r < REACTIONS; r++) {
      if (constant_of[r] == j) change[r] += v[r];
      if (j == DECAY && r < 3) change[r] -= p[DECAY] * t * v[r];
    }
    balance(change, NV_DATA_S(out[j]));
  }
  return 0;
}

/* Each observable is a percentage, whose part and whole are linear in the states. */
static void share(int series, const double *y, double *part, double *whole) {
  const double c = p[SPECIFICITY];
  const double active[2] = {y[AB] + 2 * c * y[AA], y[AB] + 2 * (1 - c) * y[BB]};
  const double all[2] = {active[0] + c * y[A], active[1] + (1 - c) * y[B]};
  *part = 100 * (series < 2 ? active[series] : all[0]);
  *whole = series < 2 ? all[series] : all[0] + all[1];
}

static void start(N_Vector y, N_Vector *s) {
  N_VConst(0, y);
  NV_Ith_S(y, A) = total * p[RATIO];
  NV_Ith_S(y, B) = total * (1 - p[RATIO]);
  for (int j = 0; j < RATES; j++) N_VConst(0, s[j]);
}

/* Writes minus the log-likelihood at p, and then its gradient. */
static void evaluate(void *solver, N_Vector y, N_Vector *s, double *out) {
  double t = 0, *gradient = out + 1;
  memset(out, 0, (1 + UNKNOWNS) * sizeof *out);
  start(y, s);
  CVodeReInit(solver, 0, y);
  CVodeSensReInit(solver, CV_SIMULTANEOUS, s);
  for (const Row *row = rows; row < rows + row_count; row++) {
    if (row->time > t) {
      require(CVode(solver, row->time, y, &t, CV_NORMAL) >= 0, "the integration failed");
      CVodeGetSens(solver, &t, s);
    }
    double part, whole, part_change, whole_change;
    share(row->series, NV_DATA_S(y), &part, &whole);
    const double sigma = p[RATES + row->series], residual = (part / whole - row->value) / sigma;
    out[0] += (log(2 * M_PI * sigma * sigma) + residual * residual) / 2;
    gradient[RATES + row->series] += 1 - residual * residual;
    for (int j = 0; j < RATES; j++) {
      share(row->series, NV_DATA_S(s[j]), &part_change, &whole_change);
      gradient[j] += residual / sigma * (part_change - part / whole * whole_change) / whole;
    }
  }
}

static FILE *open_table(const char *folder, const char *kind) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s_Boehm_JProteomeRes2014.tsv", folder, kind);
  FILE *file = fopen(path, "r");
  require(file != NULL, "a table of the PEtab problem is missing");
  return file;
}

static int by_time(const void *a, const void *b) {
  const double gap = ((const Row *)a)->time - ((const Row *)b)->time;
  return (gap > 0) - (gap < 0);
}

static int by_size(const void *a, const void *b) {
  const double gap = *(const double *)a - *(const double *)b;
  return (gap > 0) - (gap < 0);
}

static void read_tables(const char *folder) {
  char line[1024], id[64];
  double value, time;
  FILE *file = open_table(folder, "parameters");
  while (fgets(line, sizeof line, file))
    for (int j = 0; j < PARAMETERS; j++)
      if (sscanf(line, "%63s %*s %*s %*s %*s %lf", id, &value) == 2 && !strcmp(id, parameter_ids[j])) nominal[j] = value;
  fclose(file);
  file = open_table(folder, "measurementData");
  while (row_count < MOST_ROWS && fgets(line, sizeof line, file))
    for (int k = 0; k < SERIES; k++)
      if (sscanf(line, "%63s %*s %lf %lf", id, &value, &time) == 3 && !strcmp(id, series_ids[k]))
        rows[row_count++] = (Row){k, time, value};
  fclose(file);
  require(row_count > 0, "no measurements were found");
  qsort(rows, row_count, sizeof *rows, by_time);
}

static double now(void) {
  struct timespec clock;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &clock);
  return clock.tv_sec + 1e-9 * clock.tv_nsec;
}

int main(int count, char **arguments) {
  require(count == 5, "usage: boehm FOLDER TOLERANCE POINTS ROUNDS");
  const double tolerance = atof(arguments[2]);
  const int points = atoi(arguments[3]), rounds = atoi(arguments[4]);
  require(points > 0 && points <= MOST_POINTS && rounds > 0 && rounds <= MOST_ROUNDS, "too many or too few points or rounds");
  read_tables(arguments[1]);
  memcpy(p, nominal, sizeof p);

  SUNContext context;
  SUNContext_Create(NULL, &context);
  N_Vector y = N_VNew_Serial(STATES, context), *s = N_VCloneVectorArray(RATES, y);
  SUNMatrix matrix = SUNDenseMatrix(STATES, STATES, context);
  void *solver = CVodeCreate(CV_BDF, context);
  start(y, s);
  CVodeInit(solver, right_side, 0, y);
  CVodeSStolerances(solver, tolerance, tolerance);
  CVodeSetLinearSolver(solver, SUNLinSol_Dense(y, matrix, context), matrix);
  CVodeSetJacFn(solver, jacobian);
  CVodeSetMaxNumSteps(solver, 100000);
  CVodeSensInit(solver, RATES, CV_SIMULTANEOUS, sensitivity_side, s);
  CVodeSensEEtolerances(solver);
  // As on our side, the states alone choose the steps.
  CVodeSetSensErrCon(solver, SUNFALSE);

  static double values[MOST_POINTS][1 + UNKNOWNS], times[MOST_ROUNDS];
  for (int round = 0; round < rounds; round++) {
    const double began = now();
    for (int k = 0; k < points; k++) {
      for (int j = 0; j < UNKNOWNS; j++) p[j] = nominal[j] * exp(0.2 * sin((k + 1) * (j + 1)));
      evaluate(solver, y, s, values[k]);
    }
    times[round] = (now() - began) / points;
  }
  qsort(times, rounds, sizeof *times, by_size);
  printf("{\"seconds\": %g, \"values\": [", times[rounds / 2]);
  for (int k = 0; k < points; k++)
    for (int j = 0; j <= UNKNOWNS; j++)
      printf("%s%.17g%s", j > 0 ? ", " : k > 0 ? ", [" : "[", values[k][j], j == UNKNOWNS ? "]" : "");
  puts("]}");
}
