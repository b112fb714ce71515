/* Any output of these operations may be one of their inputs. The busiest work on whole SIMD
 * vectors, and so on padding that nothing reads. */
#include "solvers/methods/sundials/vector.h"

#include "solvers/linalg/simd.h"
#include "solvers/methods/weights.h"

static int length(N_Vector v)
{
    return ((struct sundials_vector *)v)->n;
}

static N_Vector_ID get_id(N_Vector v)
{
    (void)v;
    return SUNDIALS_NVEC_CUSTOM;
}

static sunindextype get_length(N_Vector v)
{
    return length(v);
}

static N_Vector clone_vector(N_Vector v)
{
    return sundials_vector_new(((struct sundials_vector *)v)->arena, length(v), v->sunctx);
}

static void destroy(N_Vector v)
{
    (void)v;
}

VECTORISED static void linear_sum(double a, N_Vector vx, double b, N_Vector vy, N_Vector vz)
{
    double *x = sundials_data(vx), *y = sundials_data(vy), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i += LANES)
        VEC(z + i) = a * VEC(x + i) + b * VEC(y + i);
}

static void fill(double c, N_Vector vz)
{
    double *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i++)
        z[i] = c;
}

VECTORISED static void scale(double c, N_Vector vx, N_Vector vz)
{
    double *x = sundials_data(vx), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i += LANES)
        VEC(z + i) = c * VEC(x + i);
}

static void add_constant(N_Vector vx, double c, N_Vector vz)
{
    double *x = sundials_data(vx), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i++)
        z[i] = x[i] + c;
}

static void product(N_Vector vx, N_Vector vy, N_Vector vz)
{
    double *x = sundials_data(vx), *y = sundials_data(vy), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i++)
        z[i] = x[i] * y[i];
}

static void quotient(N_Vector vx, N_Vector vy, N_Vector vz)
{
    double *x = sundials_data(vx), *y = sundials_data(vy), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i++)
        z[i] = x[i] / y[i];
}

static void absolute(N_Vector vx, N_Vector vz)
{
    double *x = sundials_data(vx), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i++)
        z[i] = fabs(x[i]);
}

static void inverse(N_Vector vx, N_Vector vz)
{
    double *x = sundials_data(vx), *z = sundials_data(vz);
    for (int i = 0, n = length(vz); i < n; i++)
        z[i] = 1 / x[i];
}

static double max_norm(N_Vector vx)
{
    double *x = sundials_data(vx), largest = 0;
    for (int i = 0; i < length(vx); i++)
        largest = fmax(largest, fabs(x[i]));
    return largest;
}

static double minimum(N_Vector vx)
{
    double *x = sundials_data(vx), least = x[0];
    for (int i = 1; i < length(vx); i++)
        least = fmin(least, x[i]);
    return least;
}

/* Never NaN, which some of SUNDIALS' error tests would let pass. */
static double wrms_norm(N_Vector x, N_Vector w)
{
    double norm = weighted_norm(length(x), sundials_data(x), sundials_data(w));
    return isnan(norm) ? INFINITY : norm;
}

/* z = sum of c[j] x[j], where only x[0] may be z. Two terms a pass halve the traffic to z. */
VECTORISED static int linear_combination(int count, double *c, N_Vector *vx, N_Vector vz)
{
    double *z = sundials_data(vz);
    if (count % 2)
        scale(c[0], vx[0], vz);
    else
        linear_sum(c[0], vx[0], c[1], vx[1], vz);
    for (int j = 2 - count % 2; j < count; j += 2) {
        double a = c[j], *x = sundials_data(vx[j]), b = c[j + 1], *y = sundials_data(vx[j + 1]);
        for (int i = 0, n = length(vz); i < n; i += LANES)
            VEC(z + i) = VEC(z + i) + a * VEC(x + i) + b * VEC(y + i);
    }
    return 0;
}

static int scale_add_multi(int count, double *a, N_Vector x, N_Vector *y, N_Vector *z)
{
    for (int j = 0; j < count; j++)
        linear_sum(a[j], x, 1, y[j], z[j]);
    return 0;
}

static int linear_sum_array(int count, double a, N_Vector *x, double b, N_Vector *y, N_Vector *z)
{
    for (int j = 0; j < count; j++)
        linear_sum(a, x[j], b, y[j], z[j]);
    return 0;
}

static int scale_array(int count, double *c, N_Vector *x, N_Vector *z)
{
    for (int j = 0; j < count; j++)
        scale(c[j], x[j], z[j]);
    return 0;
}

static const struct _generic_N_Vector_Ops operations = {
    .nvgetvectorid = get_id,
    .nvclone = clone_vector,
    .nvdestroy = destroy,
    .nvgetarraypointer = sundials_data,
    .nvgetlength = get_length,
    .nvlinearsum = linear_sum,
    .nvconst = fill,
    .nvprod = product,
    .nvdiv = quotient,
    .nvscale = scale,
    .nvabs = absolute,
    .nvinv = inverse,
    .nvaddconst = add_constant,
    .nvmaxnorm = max_norm,
    .nvwrmsnorm = wrms_norm,
    .nvmin = minimum,
    .nvlinearcombination = linear_combination,
    .nvscaleaddmulti = scale_add_multi,
    .nvlinearsumvectorarray = linear_sum_array,
    .nvscalevectorarray = scale_array,
};

N_Vector sundials_vector_new(struct arena *arena, int n, SUNContext context)
{
    struct sundials_vector *v = ARENA_NEW(arena, struct sundials_vector, 1);
    *v = (struct sundials_vector){
        .base = {.content = v, .ops = (N_Vector_Ops)&operations, .sunctx = context},
        .arena = arena,
        .n = n,
        .data = ARENA_NEW(arena, double, padded(n))};
    return &v->base;
}
