#include "tests/unit/support/battery_problems.h"

#include "tests/unit/support/check.h"

#define SOLUTION(name, ...)                                                                        \
    static void name(int neqn, double t, double *y)                                                \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
    }

/* Position, velocity and, if there is a fifth component, the force. */
static void circle(int neqn, double t, double *y)
{
    y[0] = y[3] = cos(t);
    y[1] = sin(t);
    y[2] = -sin(t);
    if (neqn > 4)
        y[4] = 1;
}

static void pull_inwards(const double *y, double force, double *f)
{
    f[0] = y[2];
    f[1] = y[3];
    f[2] = -force * y[0];
    f[3] = -force * y[1];
}

EQUATIONS(gravity, pull_inwards(y, pow(hypot(y[0], y[1]), -3), f))
EQUATIONS(no_radial_speed, pull_inwards(y, y[4], f), f[4] = y[0] * y[2] + y[1] * y[3])
EQUATIONS(fixed_radius, pull_inwards(y, y[4], f), f[4] = y[0] * y[0] + y[1] * y[1] - 1)
MATRIX(wheel_mass, A(0, 0) = A(1, 1) = A(2, 2) = A(3, 3) = 1)

const struct small_problem orbit = {
    .neqn = 4, .tend = 4, .y0 = {1, 0, 0, 1}, .feval = gravity, .solut = circle};

#define WHEEL                                                                                      \
    .type = IVP_DAE, .neqn = 5, .tend = 4, .y0 = {1, 0, 0, 1, 1}, .yp0 = {0, 1, -1, 0, 0},         \
    .meval = wheel_mass, .solut = circle
const struct small_problem wheel_of_index_2 = {WHEEL, .index = {1, 1, 1, 1, 2},
                                               .feval = no_radial_speed};
const struct small_problem wheel_of_index_3 = {WHEEL, .index = {1, 1, 2, 2, 3},
                                               .feval = fixed_radius};

/* Nonlinear, forced and without symmetry, so that no term of a method's error cancels. */
static void waves(int neqn, double t, double *y)
{
    for (int i = 0; i < neqn; i++)
        y[i] = sin(t + i) - sin(i);
}

static int forced_ring(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double wave[SMALL] = {0};
    waves(neqn, t, wave);
    for (int i = 0, next = 1; i < neqn; i++, next = (i + 1) % neqn)
        f[i] = cos(t + i) - (y[i] - wave[i]) / 2 + (sin(y[next]) - sin(wave[next])) / 3;
    return 0;
}

const struct small_problem coupled_waves = {
    .neqn = 5, .tend = 60, .feval = forced_ring, .solut = waves};

/* Prothero and Robinson's equation, started off its smooth solution. */
EQUATIONS(fast_relaxation, f[0] = -1e8 * (y[0] - sin(t)) + cos(t))
SOLUTION(relaxed, y[0] = sin(t) + exp(-1e8 * t))

const struct small_problem stiff_decay = {
    .neqn = 1, .tend = 4, .y0 = {1}, .feval = fast_relaxation, .solut = relaxed};

/* M has no zero row or column. The second equation less twice the first is the constraint. */
EQUATIONS(hidden_constraint, f[0] = y[0] - y[1],
          f[1] = 2 * f[0] + pow(y[1], 3) + y[1] - pow(sin(t), 3) - sin(t) + cos(t) - y[0] +
                 2 * (y[1] - sin(t)))
MATRIX(rank_one, A(0, 0) = A(0, 1) = 1, A(1, 0) = A(1, 1) = 2)
SOLUTION(cos_and_sin, y[0] = cos(t), y[1] = sin(t))

const struct small_problem singular_mass = {.type = IVP_DAE,
                                            .neqn = 2,
                                            .tend = 4,
                                            .y0 = {1, 0},
                                            .yp0 = {0, 1},
                                            .feval = hidden_constraint,
                                            .meval = rank_one,
                                            .solut = cos_and_sin};

/* Not linear in y', and with an algebraic equation. */
EQUATIONS(cubic_in_slope, f[0] = pow(yprime[0], 3) + yprime[0] + pow(y[1], 3) + y[1],
          f[1] = exp(y[1]) - exp(sin(t)) + (y[0] - cos(t)) / 10)

const struct small_problem implicit_equation = {.type = IVP_IDE,
                                                .neqn = 2,
                                                .tend = 4,
                                                .y0 = {1, 0},
                                                .yp0 = {0, 1},
                                                .feval = cubic_in_slope,
                                                .solut = cos_and_sin};

/* A triangle wave with its corners at the odd numbers, and its slope. */
static double triangle(double t)
{
    return fabs(remainder(t + 1, 4)) - 1;
}

static double square(double t)
{
    return remainder(t + 1, 4) >= 0 ? 1 : -1;
}

EQUATIONS(switched, f[0] = square(t) * (1 + y[0] * y[0]) / 2)
SOLUTION(switched_solution, y[0] = tan(triangle(t) / 2))
EQUATIONS(kinked, f[0] = square(t) * y[1], f[1] = y[1] - exp(triangle(t)))
MATRIX(first_only, A(0, 0) = 1)
SOLUTION(kinked_solution, y[0] = y[1] = exp(triangle(t)))

const struct small_problem square_wave = {.neqn = 1,
                                          .tend = 4,
                                          .ndisc = 2,
                                          .tdisc = {1, 3},
                                          .feval = switched,
                                          .solut = switched_solution};

const struct small_problem kinked_constraint = {.type = IVP_DAE,
                                                .neqn = 2,
                                                .tend = 4,
                                                .ndisc = 2,
                                                .tdisc = {1, 3},
                                                .y0 = {1, 1},
                                                .yp0 = {1, 1},
                                                .feval = kinked,
                                                .meval = first_only,
                                                .solut = kinked_solution};

EQUATIONS(jumping, f[0] = y[1] * y[0], f[1] = y[1] + pow(y[1], 3) / 10 - 1.1 * square(t))
SOLUTION(jumping_solution, y[0] = exp(triangle(t)), y[1] = square(t))

const struct small_problem jumping_constraint = {.type = IVP_DAE,
                                                 .neqn = 2,
                                                 .tend = 4,
                                                 .ndisc = 2,
                                                 .tdisc = {1, 3},
                                                 .y0 = {1, 1},
                                                 .yp0 = {1, 0},
                                                 .feval = jumping,
                                                 .meval = first_only,
                                                 .solut = jumping_solution};

/* M (y - s)' = J (y - s), whose solution from y = s is s_i = sin(t) (i + 1) / n. */
static const struct band CHAIN_BAND = {1, 2}, MASS_BAND = {1, 0};
static const double CHAIN_DIAGONALS[] = {20, 100, -300, 150}, MASS_DIAGONALS[] = {1, 0.25};

static double chain_shape(int i)
{
    return (i + 1.0) / CHAIN_LENGTH;
}

static void chain_solution(int neqn, double t, double *y)
{
    for (int i = 0; i < neqn; i++)
        y[i] = sin(t) * chain_shape(i);
}

static void chain_equations(double t, const double *y, double mass_below, double *f)
{
    double sine = sin(t), cosine = cos(t);
    for (int i = 0; i < CHAIN_LENGTH; i++) {
        f[i] = cosine * (chain_shape(i) + mass_below * chain_shape(i - 1));
        for (int j = i > 0 ? i - 1 : 0; j <= i + CHAIN_BAND.upper && j < CHAIN_LENGTH; j++)
            f[i] += CHAIN_DIAGONALS[i - j + CHAIN_BAND.upper] * (y[j] - sine * chain_shape(j));
    }
}

static void fill_band(double *matrix, int ldim, struct band band, const double *diagonals,
                      bool in_bands)
{
    for (int j = 0; j < CHAIN_LENGTH; j++)
        for (int i = j - band.upper; i <= j + band.lower && i < CHAIN_LENGTH; i++)
            if (i >= 0)
                A(in_bands ? i - j + band.upper : i, j) = diagonals[i - j + band.upper];
}

EQUATIONS(chain_ode, chain_equations(t, y, 0, f))
EQUATIONS(chain_dae, chain_equations(t, y, MASS_DIAGONALS[1], f))
MATRIX(full_jacobian, fill_band(matrix, ldim, CHAIN_BAND, CHAIN_DIAGONALS, false))
MATRIX(band_jacobian, fill_band(matrix, ldim, CHAIN_BAND, CHAIN_DIAGONALS, true))
MATRIX(full_mass, fill_band(matrix, ldim, MASS_BAND, MASS_DIAGONALS, false))
MATRIX(band_mass, fill_band(matrix, ldim, MASS_BAND, MASS_DIAGONALS, true))

static void chain_start(int neqn, double t, double *y, double *yprime)
{
    for (int i = 0; i < neqn; i++) {
        y[i] = 0;
        yprime[i] = chain_shape(i);
    }
}

static void finish_chain(ivp_problem *p)
{
    p->init = chain_start;
    if (p->meval == band_mass) {
        p->mlmas = MASS_BAND.lower;
        p->mumas = MASS_BAND.upper;
    }
}

#define CHAIN                                                                                      \
    .neqn = CHAIN_LENGTH, .tend = 4, .jeval = full_jacobian, .solut = chain_solution,              \
    .adjust = finish_chain
const struct small_problem chain = {CHAIN, .feval = chain_ode};
const struct small_problem chain_with_mass = {CHAIN, .type = IVP_DAE, .feval = chain_dae,
                                              .meval = full_mass};

struct small_problem chain_in_bands(const struct small_problem *full)
{
    struct small_problem problem = *full;
    problem.band = &CHAIN_BAND;
    problem.jeval = band_jacobian;
    problem.meval = full->meval ? band_mass : NULL;
    return problem;
}

struct small_problem mirrored(const struct small_problem *problem)
{
    struct small_problem mirror = *problem;
    mirror.tend = -problem->tend;
    for (int k = 0; k < problem->ndisc; k++)
        mirror.tdisc[k] = -problem->tdisc[k];
    return mirror;
}

/* Variable i and equation i of the shuffled problem are variable[i] and equation[i] of this one. */
static struct {
    struct small_problem problem;
    int variable[SMALL], equation[SMALL];
} original;

static int shuffled_equations(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double own_y[SMALL] = {0}, own_f[SMALL];
    for (int i = 0; i < neqn; i++)
        own_y[original.variable[i]] = y[i];
    int status = original.problem.feval(neqn, t, own_y, yprime, own_f);
    for (int i = 0; i < neqn; i++)
        f[i] = own_f[original.equation[i]];
    return status;
}

static int shuffled_mass(int ldim, int neqn, double t, const double *y, const double *yprime,
                         double *matrix)
{
    double own[SMALL * SMALL] = {0};
    int status = original.problem.meval(SMALL, neqn, t, y, yprime, own);
    for (int i = 0; i < neqn; i++)
        for (int j = 0; j < neqn; j++)
            A(i, j) = own[original.equation[i] + SMALL * original.variable[j]];
    return status;
}

static void shuffled_solution(int neqn, double t, double *y)
{
    double own[SMALL];
    original.problem.solut(neqn, t, own);
    for (int i = 0; i < neqn; i++)
        y[i] = own[original.variable[i]];
}

static void draw_order(int *order, int n, uint64_t *seed)
{
    for (int i = 0; i < n; i++) {
        int j = (int)((1 + random_unit(seed)) / 2 * (i + 1));
        order[i] = order[j];
        order[j] = i;
    }
}

struct small_problem shuffled(const struct small_problem *problem, uint64_t *seed)
{
    struct small_problem result = original.problem = *problem;
    draw_order(original.variable, problem->neqn, seed);
    draw_order(original.equation, problem->neqn, seed);
    for (int i = 0; i < problem->neqn; i++) {
        result.y0[i] = problem->y0[original.variable[i]];
        result.yp0[i] = problem->yp0[original.variable[i]];
        result.index[i] = problem->index[original.variable[i]];
    }
    result.feval = shuffled_equations;
    result.meval = shuffled_mass;
    result.solut = shuffled_solution;
    return result;
}
