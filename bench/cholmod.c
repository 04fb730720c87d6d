// The peer of the factorisation and of the large modal solve: CHOLMOD with
// METIS and OpenBLAS. bench/peers.py loads it as a shared library.
#include <cholmod.h>
#include <string.h>

static cholmod_common common;
static cholmod_sparse matrix;
static cholmod_factor *factor;
static cholmod_dense *solution, *work_y, *work_e;

// analyse takes one triangle of a symmetric matrix in compressed columns, which
// must outlive the other calls, and returns the number of entries of L.
double analyse(int n, int *start, int *index, double *value) {
    cholmod_start(&common);
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_METIS;
    common.supernodal = CHOLMOD_SUPERNODAL;
    matrix = (cholmod_sparse){
        .nrow = n, .ncol = n, .nzmax = start[n], .p = start, .i = index, .x = value, .stype = 1,
        .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE, .sorted = 1, .packed = 1};
    factor = cholmod_analyze(&matrix, &common);
    return factor ? common.lnz : -1;
}

// factorise returns 1 on success.
int factorise(void) { return cholmod_factorize(&matrix, factor, &common) && common.status == CHOLMOD_OK; }

// solve overwrites x with the solution, and returns 1 on success.
int solve(double *x) {
    size_t n = matrix.nrow;
    cholmod_dense b = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = x, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
    if (!cholmod_solve2(CHOLMOD_A, factor, &b, NULL, &solution, NULL, &work_y, &work_e, &common)) return 0;
    memcpy(x, solution->x, n * sizeof(double));
    return 1;
}
