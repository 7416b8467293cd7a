/* Shows what the AMPL solver library makes of a file, as lines of a label and its numbers.
 *   oracle evaluate STUB   the limits, and the values and derivatives at the start
 *   oracle sets STUB       each special ordered set: its type, then its variables in order
 *   oracle solution STUB   what it reads from STUB.sol
 */
#include <stdio.h>
#include <string.h>

#define NO_STDIO1
#include "asl_pfgh.h"

static void show(const char *label, const real *values, int count, int stride) {
  printf("%s", label);
  for (int i = 0; values && i < count; i++) printf(" %.17g", values[i * stride]);
  printf("\n");
}

static real *zeros(ASL *asl, int count) { return (real *)M1zapalloc((count + 1) * sizeof(real)); }

static void evaluate(ASL *asl) {
  real *row = zeros(asl, n_var), *values = zeros(asl, n_con), *weights = zeros(asl, n_con), *hessian = zeros(asl, n_var * n_var);
  real objective = objval(0, X0, NULL), one = 1;
  show("start", X0, n_var, 1);
  show("lower", LUv, n_var, 2);
  show("upper", LUv + 1, n_var, 2);
  show("rowLower", LUrhs, n_con, 2);
  show("rowUpper", LUrhs + 1, n_con, 2);
  show("objective", &objective, 1, 1);
  objgrd(0, X0, row, NULL);
  show("gradient", row, n_var, 1);
  conval(X0, values, NULL);
  show("rows", values, n_con, 1);
  for (int i = 0; i < n_con; i++) {
    char label[32];
    snprintf(label, sizeof label, "jacobian%d", i);
    congrd(i, X0, row, NULL);
    show(label, row, n_var, 1);
    weights[i] = i + 1;
    values[i] = cvar ? cvar[i] : 0;
  }
  show("pairedVariable", values, n_con, 1);
  fullhes(hessian, n_var, -1, &one, weights);
  show("hessian", hessian, n_var * n_var, 1);
}

static int solution(ASL *asl) {
  real *x = NULL, *y = NULL;
  char *message = read_soln(&x, &y);
  if (!message) return 1;
  real code = solve_result_num, lines = 0;
  for (char *c = message; *c; c++) lines += *c == '\n';
  show("x", x, n_var, 1);
  show("duals", y, n_con, 1);
  show("code", &code, 1, 1);
  show("messageLines", &lines, 1, 1);
  return 0;
}

static SufDecl suffixes[] = {
  {"sosno", 0, ASL_Sufkind_var | ASL_Sufkind_real, 0}, {"ref", 0, ASL_Sufkind_var | ASL_Sufkind_real, 0},
  {"sos", 0, ASL_Sufkind_var, 0}, {"sosref", 0, ASL_Sufkind_var | ASL_Sufkind_real, 0},
  {"sos", 0, ASL_Sufkind_con, 0}, {"priority", 0, ASL_Sufkind_var, 0},
};

static int sets(ASL *asl) {
  char *types;
  int members, *starts, *variables;
  real *weights;
  int count = suf_sos(0, &members, &types, NULL, NULL, &starts, &variables, &weights);
  for (int s = 0; s < count; s++) {
    printf("set%d %c", s, types[s]);
    for (int k = starts[s]; k < starts[s + 1]; k++) printf(" %d", variables[k]);
    printf("\n");
  }
  return 0;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  ASL *asl = ASL_alloc(ASL_read_pfgh);
  suf_declare(suffixes, sizeof suffixes / sizeof *suffixes);
  FILE *nl = jac0dim(argv[2], (fint)strlen(argv[2]));
  X0 = zeros(asl, n_var);
  pfgh_read(nl, 0);
  if (strcmp(argv[1], "solution") == 0) return solution(asl);
  if (strcmp(argv[1], "sets") == 0) return sets(asl);
  evaluate(asl);
  return 0;
}
