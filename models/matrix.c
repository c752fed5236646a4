#include "models/matrix.h"

#include "base/pool.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

// The series for exp(x) at |x| <= 1 is complete to 1e-17 after 18 terms.
enum {
    EXPONENTIAL_TERMS = 19,
    EXPONENTIAL_STRIDE = 4
};

// Products of entries above this cannot be subnormal, which is many times slower.
static const double NEGLIGIBLE = 1e-150;

// Back substitution rescales here, as probabilities can span more than a double's range.
static const double RESCALE_ABOVE = 1e100;

void matrix_identity(size_t n, double *out) {
    memset(out, 0, n * n * sizeof *out);
    for (size_t i = 0; i < n; i++)
        out[i * n + i] = 1;
}

double matrix_sum(size_t count, const double *values) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

double matrix_norm(size_t rows, size_t columns, const double *a) {
    double norm = 0;
    for (size_t i = 0; i < rows; i++)
        norm = fmax(norm, cblas_dasum((int)columns, a + i * columns, 1));
    return norm;
}

void matrix_multiply(size_t rows, size_t inner, size_t columns, const double *a, const double *b,
                     double *out) {
    memset(out, 0, rows * columns * sizeof *out);
    matrix_multiply_add(rows, inner, columns, 1, a, b, out);
}

void matrix_multiply_add(size_t rows, size_t inner, size_t columns, double scale, const double *a,
                         const double *b, double *out) {
    if (rows == 0 || inner == 0 || columns == 0)
        return;
    if (rows == 1) // dgemm would first copy all of b
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)inner, (int)columns, scale, b, (int)columns, a,
                    1, 1, out, 1);
    else
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)columns, (int)inner,
                    scale, a, (int)inner, b, (int)columns, 1, out, (int)columns);
}

static bool solve(int layout, size_t n, size_t count, double *a, double *b, struct error *error) {
    if (n == 0 || count == 0)
        return true;
    struct pool pool = {0};
    lapack_int *pivots = pool_take(&pool, n, sizeof *pivots);
    lapack_int stride = (lapack_int)(layout == LAPACK_ROW_MAJOR ? count : n);
    lapack_int info = pivots ? LAPACKE_dgesv_work(layout, (lapack_int)n, (lapack_int)count, a,
                                                  (lapack_int)n, pivots, b, stride)
                             : LAPACK_WORK_MEMORY_ERROR;
    pool_free(&pool);
    if (info < 0)
        return error_fail_memory(error);
    if (info > 0 || !isfinite(matrix_sum(n * count, b)))
        return error_fail(error, ERROR_NUMERICAL,
                          "the equations are singular; change a parameter slightly");
    return true;
}

bool matrix_solve_left(size_t n, size_t columns, double *a, double *b, struct error *error) {
    return solve(LAPACK_ROW_MAJOR, n, columns, a, b, error);
}

// Read by columns, x a = b is the transposed system, which is what LAPACK solves.
bool matrix_solve_right(size_t rows, size_t n, double *a, double *b, struct error *error) {
    return solve(LAPACK_COL_MAJOR, n, rows, a, b, error);
}

// Among the first `count` states, the one that leads to the others most readily. A state with no
// way out thus stays to the last, and transient states do no harm.
static size_t readiest_exit(size_t n, size_t count, double *rates, double *exit_rate) {
    size_t best = 0;
    *exit_rate = 0;
    for (size_t i = 0; i < count; i++) {
        rates[i * n + i] = 0;
        double sum = cblas_dasum((int)count, rates + i * n, 1);
        if (sum >= *exit_rate) {
            *exit_rate = sum;
            best = i;
        }
    }
    return best;
}

static bool eliminate(size_t n, double *rates, size_t *swapped, double *exit_rates) {
    for (size_t last = n - 1; last > 0; last--) {
        size_t state = swapped[last] = readiest_exit(n, last + 1, rates, &exit_rates[last]);
        if (!(exit_rates[last] > 0))
            return false;
        double *row = rates + last * n;
        cblas_dswap((int)n, rates + state * n, 1, row, 1);
        cblas_dswap((int)n, rates + state, (int)n, rates + last, (int)n);
        for (size_t j = 0; j < last; j++)
            row[j] /= exit_rates[last];
        for (size_t i = 0; i < last; i++)
            if (rates[i * n + last] > 0)
                cblas_daxpy((int)last, rates[i * n + last], row, 1, rates + i * n, 1);
    }
    return true;
}

static void substitute(size_t n, const double *rates, const size_t *swapped,
                       const double *exit_rates, double *law) {
    law[0] = 1;
    for (size_t j = 1; j < n; j++) {
        law[j] = cblas_ddot((int)j, law, 1, rates + j, (int)n) / exit_rates[j];
        if (law[j] > RESCALE_ABOVE)
            cblas_dscal((int)j + 1, 1 / law[j], law, 1);
    }
    for (size_t j = 1; j < n; j++)
        cblas_dswap(1, law + j, 1, law + swapped[j], 1);
    cblas_dscal((int)n, 1 / matrix_sum(n, law), law, 1);
}

bool matrix_stationary(size_t n, double *rates, double *law, struct error *error) {
    if (n == 0)
        return true;
    struct pool pool = {0};
    size_t *swapped = pool_take(&pool, n, sizeof *swapped);
    double *exit_rates = pool_doubles(&pool, n);
    bool ok = !pool.failed || error_fail_memory(error);
    if (ok && !eliminate(n, rates, swapped, exit_rates))
        ok = error_fail(error, ERROR_INVALID,
                        "the chain falls into parts that never meet; let every state be reached");
    if (ok)
        substitute(n, rates, swapped, exit_rates, law);
    pool_free(&pool);
    return ok;
}

static void multiply_in_place(size_t n, double *a, const double *b, double *scratch) {
    matrix_multiply(n, n, n, a, b, scratch);
    for (size_t i = 0; i < n * n; i++)
        a[i] = fabs(scratch[i]) < NEGLIGIBLE ? 0 : scratch[i];
}

// Paterson and Stockmeyer's scheme: Horner's rule in x^4, so 7 products for 20 terms.
static void exponential_series(size_t n, double *const powers[], double *scratch, double *out) {
    for (size_t k = 2; k <= EXPONENTIAL_STRIDE; k++)
        matrix_multiply(n, n, n, powers[k - 1], powers[1], powers[k]);
    memset(out, 0, n * n * sizeof *out);
    for (int term = EXPONENTIAL_TERMS; term >= 0; term--) {
        int power = term % EXPONENTIAL_STRIDE;
        cblas_daxpy((int)(n * n), 1 / tgamma(term + 1), powers[power], 1, out, 1);
        if (power == 0 && term > 0)
            multiply_in_place(n, out, powers[EXPONENTIAL_STRIDE], scratch);
    }
}

bool matrix_exponential(size_t n, const double *a, double t, double *out, struct error *error) {
    struct pool pool = {0};
    double *scratch = pool_doubles(&pool, n * n);
    double *powers[EXPONENTIAL_STRIDE + 1];
    for (size_t k = 0; k <= EXPONENTIAL_STRIDE; k++)
        powers[k] = pool_doubles(&pool, n * n);
    if (pool.failed) {
        pool_free(&pool);
        return error_fail_memory(error);
    }
    double shift = 0;
    for (size_t i = 0; i < n; i++)
        shift = fmax(shift, -a[i * n + i]);
    matrix_identity(n, powers[0]);
    for (size_t i = 0; i < n * n; i++)
        powers[1][i] = a[i] + shift * powers[0][i];
    int squarings = 0;
    frexp(fmax(shift, matrix_norm(n, n, powers[1])) * t, &squarings);
    double step = squarings > 0 ? ldexp(t, -squarings) : t;
    cblas_dscal((int)(n * n), step, powers[1], 1);
    exponential_series(n, powers, scratch, out);
    cblas_dscal((int)(n * n), exp(-shift * step), out, 1);
    for (int i = 0; i < squarings; i++)
        multiply_in_place(n, out, out, scratch);
    pool_free(&pool);
    return true;
}
