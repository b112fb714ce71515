#include "solvers/methods/sundials/linear_solver.h"

#include "solvers/methods/sundials/vector.h"

static SUNMatrix_ID matrix_id(SUNMatrix matrix)
{
    (void)matrix;
    return SUNMATRIX_CUSTOM;
}

static int matrix_zero(SUNMatrix matrix)
{
    (void)matrix;
    return SUNMAT_SUCCESS;
}

static SUNLinearSolver_Type solver_type(SUNLinearSolver solver)
{
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static int factor(SUNLinearSolver solver, SUNMatrix matrix)
{
    (void)matrix;
    struct sundials_linear *linear = solver->content;
    linear->stats->lu++;
    linear->singular = !real_lu_factor(linear->lu, linear->sigma);
    return linear->singular ? SUNLS_LUFACT_FAIL : SUNLS_SUCCESS;
}

static int solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b, double tolerance)
{
    (void)matrix;
    (void)tolerance;
    const struct sundials_linear *linear = solver->content;
    x->ops->nvscale(linear->factor, b, x);
    real_lu_solve(linear->lu, sundials_data(x));
    return SUNLS_SUCCESS;
}

struct sundials_linear *sundials_linear_new(struct integration *run, SUNContext context)
{
    static const struct _generic_SUNMatrix_Ops matrix_ops = {.getid = matrix_id,
                                                             .zero = matrix_zero};
    static const struct _generic_SUNLinearSolver_Ops solver_ops = {
        .gettype = solver_type, .setup = factor, .solve = solve};

    struct sundials_linear *linear = ARENA_NEW(run->arena, struct sundials_linear, 1);
    *linear = (struct sundials_linear){
        .solver = {.content = linear, .ops = (SUNLinearSolver_Ops)&solver_ops, .sunctx = context},
        .matrix = {.content = linear, .ops = (SUNMatrix_Ops)&matrix_ops, .sunctx = context},
        .lu = real_lu_new(system_pencil(&run->system)),
        .stats = &run->stats};
    return linear;
}
