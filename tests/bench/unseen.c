#include "tests/bench/unseen.h"

#include "solvers/solve.h"

#include <string.h>

#define INIT(name) static void name##_init(int n, double t, double *y, double *yprime)
#define FEVAL(name)                                                                                \
    static int name##_f(int n, double t, const double *y, const double *yprime, double *f)
#define SOLUT(name) static void name##_solut(int n, double t, double *y)
#define PROB(id, equations, end, ...)                                                              \
    static void id(ivp_problem *p)                                                                 \
    {                                                                                              \
        p->name = #id, p->type = IVP_ODE, p->neqn = (equations), p->t0 = 0, p->tend = (end);       \
        p->init = id##_init, p->feval = id##_f;                                                    \
        __VA_ARGS__;                                                                               \
    }

/* Three turns of an orbit of eccentricity 0.6, which end where they began. */
SOLUT(kepler)
{
    y[0] = 0.4, y[1] = y[2] = 0, y[3] = 2;
}
INIT(kepler)
{
    kepler_solut(n, t, y);
}
FEVAL(kepler)
{
    double square = y[0] * y[0] + y[1] * y[1], pull = -1 / (square * sqrt(square));
    f[0] = y[2], f[1] = y[3], f[2] = pull * y[0], f[3] = pull * y[1];
    return 0;
}
PROB(kepler, 4, 6 * M_PI, p->solut = kepler_solut)

/* Kaps's singular perturbation, on its slow manifold. */
SOLUT(kaps)
{
    y[0] = exp(-2 * t), y[1] = exp(-t);
}
INIT(kaps)
{
    kaps_solut(n, t, y);
}
FEVAL(kaps)
{
    f[0] = 1e6 * (y[1] * y[1] - y[0]) - 2 * y[0];
    f[1] = y[0] - y[1] - y[1] * y[1];
    return 0;
}
PROB(kaps, 2, 2, p->solut = kaps_solut)

/* Hodgkin and Huxley's axon under a steady current: a few spikes, mildly stiff between them. */
INIT(axon)
{
    y[0] = -65, y[1] = 0.05, y[2] = 0.6, y[3] = 0.32;
}
FEVAL(axon)
{
    double v = y[0], m = y[1], h = y[2], k = y[3];
    f[0] = 10 - 120 * m * m * m * h * (v - 50) - 36 * k * k * k * k * (v + 77) - 0.3 * (v + 54.4);
    f[1] = -0.1 * (v + 40) / expm1(-(v + 40) / 10) * (1 - m) - 4 * exp(-(v + 65) / 18) * m;
    f[2] = 0.07 * exp(-(v + 65) / 20) * (1 - h) - h / (1 + exp(-(v + 35) / 10));
    f[3] = -0.01 * (v + 55) / expm1(-(v + 55) / 10) * (1 - k) - 0.125 * exp(-(v + 65) / 80) * k;
    return 0;
}
PROB(axon, 4, 55, )

/* Five enzymes in a row. Each binds its substrate fast, and slowly turns it into the next. */
INIT(enzymes)
{
    memset(y, 0, n * sizeof *y);
    y[0] = 1;
}
FEVAL(enzymes)
{
    double supply = 0;
    for (int i = 0; i < n; i += 2) {
        double binding = 1e4 * (i + 1) * (y[i] * (0.1 - y[i + 1]) - 0.2 * y[i + 1]);
        f[i] = supply - binding;
        supply = (3 + i) * y[i + 1];
        f[i + 1] = binding - supply;
    }
    return 0;
}
PROB(enzymes, 10, 5, )

/* Clusters of up to 30 units that join and break in every way: a full Jacobian. */
INIT(clusters)
{
    enzymes_init(n, t, y, yprime);
}
FEVAL(clusters)
{
    memset(f, 0, n * sizeof *f);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i && i + j + 1 < n; j++) {
            double flux =
                (i + j + 2) * y[i] * y[j] - 1e3 / (1 + 1e3 * i * j + i * i * i) * y[i + j + 1];
            f[i] -= flux, f[j] -= flux, f[i + j + 1] += flux;
        }
    return 0;
}
PROB(clusters, 30, 20, )

/* The Allen-Cahn equation on a periodic square, by five-point differences. */
enum { SIDE = 24 };
INIT(phases)
{
    for (int i = 0; i < SIDE; i++)
        for (int j = 0; j < SIDE; j++)
            y[i * SIDE + j] = 0.05 + sin(2 * M_PI * i / SIDE) * cos(2 * M_PI * j / SIDE);
}
FEVAL(phases)
{
    for (int i = 0; i < SIDE; i++)
        for (int j = 0; j < SIDE; j++) {
            double u = y[i * SIDE + j];
            double around = y[(i + 1) % SIDE * SIDE + j] + y[(i + SIDE - 1) % SIDE * SIDE + j] +
                            y[i * SIDE + (j + 1) % SIDE] + y[i * SIDE + (j + SIDE - 1) % SIDE];
            f[i * SIDE + j] = 0.1 * SIDE * SIDE * (around - 4 * u) + u - u * u * u;
        }
    return 0;
}
PROB(phases, SIDE *SIDE, 4, )

/* Burgers's equation with a front that steepens, and a declared band. */
INIT(burgers)
{
    for (int i = 0; i < n; i++)
        y[i] = sin(M_PI * (i + 1) / (n + 1));
}
FEVAL(burgers)
{
    for (int i = 0; i < n; i++) {
        double left = i ? y[i - 1] : 0, right = i < n - 1 ? y[i + 1] : 0, rate = n + 1;
        f[i] = 0.01 * rate * rate * (left - 2 * y[i] + right) -
               rate * (right * right - left * left) / 4;
    }
    return 0;
}
PROB(burgers, 500, 1.5, p->mljac = p->mujac = 1)

/* Four stages of a diode, a capacitor and a load behind a sine source. Every second unknown is the
 * voltage between a resistor and its diode, which is algebraic. */
INIT(rectifier)
{
    memset(y, 0, n * sizeof *y);
}
FEVAL(rectifier)
{
    for (int i = 0; i < n; i += 2) {
        double source = i ? y[i - 2] : 5 * sin(6 * t), drop = (y[i + 1] - y[i]) / 0.05;
        if (drop > 200)
            return -1;
        double onward = i + 2 < n ? y[i] - y[i + 3] : 0, diode = 1e-6 * expm1(drop);
        f[i] = 10 * (diode - onward - 0.05 * y[i]);
        f[i + 1] = source - y[i + 1] - diode;
    }
    return 0;
}
static int rectifier_mass(int ldim, int n, double t, const double *y, const double *yprime,
                          double *m)
{
    for (int i = 0; i < n; i += 2)
        m[i + i * ldim] = 1;
    return 0;
}
PROB(rectifier, 8, 4, p->type = IVP_DAE, p->meval = rectifier_mass)

/* A pendulum with its constraint on the velocity, let go from the horizontal, for one period:
 * 4 K(1 / sqrt 2) = Gamma(1 / 4)^2 / sqrt(pi). */
SOLUT(pendulum)
{
    y[0] = 1, y[1] = y[2] = y[3] = y[4] = 0;
}
INIT(pendulum)
{
    pendulum_solut(n, t, y);
    memset(yprime, 0, n * sizeof *yprime);
    yprime[3] = -1;
}
FEVAL(pendulum)
{
    f[0] = y[2], f[1] = y[3], f[2] = -y[4] * y[0], f[3] = -y[4] * y[1] - 1;
    f[4] = y[0] * y[2] + y[1] * y[3];
    return 0;
}
static int pendulum_mass(int ldim, int n, double t, const double *y, const double *yprime,
                         double *m)
{
    for (int i = 0; i < 4; i++)
        m[i + i * ldim] = 1;
    return 0;
}
static const int pendulum_index[] = {1, 1, 1, 1, 2};
PROB(pendulum, 5, pow(tgamma(0.25), 2) / sqrt(M_PI), p->type = IVP_DAE, p->meval = pendulum_mass,
     p->index = pendulum_index, p->solut = pendulum_solut)

/* A rod whose heat capacity rises with its temperature, as implicit equations. */
INIT(rod)
{
    memset(y, 0, n * sizeof *y);
    memset(yprime, 0, n * sizeof *yprime);
}
FEVAL(rod)
{
    for (int i = 0; i < n; i++) {
        double left = i ? y[i - 1] : 1 - cos(5 * t), right = y[i < n - 1 ? i + 1 : i];
        f[i] = (1 + y[i] * y[i]) * yprime[i] - n * n * (left - 2 * y[i] + right);
    }
    return 0;
}
PROB(rod, 40, 3, p->type = IVP_IDE)

const struct builtin unseen_problems[] = {
    {"kepler", kepler},     {"kaps", kaps},     {"axon", axon},       {"enzymes", enzymes},
    {"clusters", clusters}, {"phases", phases}, {"burgers", burgers}, {"rectifier", rectifier},
    {"pendulum", pendulum}, {"rod", rod}};

double *final_values(const struct problem *problem, struct arena *arena)
{
    const ivp_problem *def = &problem->def;
    if (def->solut) {
        double *y = ARENA_NEW(arena, double, def->neqn);
        def->solut(def->neqn, def->tend, y);
        return y;
    }
    struct solve_request request = {.problem = problem, .options = solve_defaults()};
    request.options.rtol = 1e-8;
    struct solve_result result;
    solve_reference(&request, arena, &result);
    return result.status == RUN_OK && result.verification.agreement >= 9 ? result.y : NULL;
}
