/* The chemistry of the Dutch RIVM air pollution model, as Verwer describes it: 25 reactions of 20
 * species under mass action. Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <string.h>

/* clang-format off */
enum {
    NO2, NO, O3P, O3, HO2, OH, HCHO, CO, ALD, MEO2, C2O3, CO2, PAN, CH3O, HNO3, O1D, SO2, SO4, NO3,
    N2O5, SPECIES
};

/* Each row has a rate constant, ONE or TWO reactants, and products. The table unfolds twice, into
 * f and into its Jacobian. */
#define REACTIONS(ONE, TWO)                                                                        \
    ONE(0.35, NO2, TO(NO) TO(O3P))                                                                 \
    TWO(26.6, NO, O3, TO(NO2))                                                                     \
    TWO(1.23e4, HO2, NO, TO(NO2) TO(OH))                                                           \
    ONE(8.6e-4, HCHO, TO_N(2, HO2) TO(CO))                                                         \
    ONE(8.2e-4, HCHO, TO(CO))                                                                      \
    TWO(1.5e4, HCHO, OH, TO(HO2) TO(CO))                                                           \
    ONE(1.3e-4, ALD, TO(MEO2) TO(HO2) TO(CO))                                                      \
    TWO(2.4e4, ALD, OH, TO(C2O3))                                                                  \
    TWO(1.65e4, C2O3, NO, TO(NO2) TO(MEO2) TO(CO2))                                                \
    TWO(9e3, C2O3, NO2, TO(PAN))                                                                   \
    ONE(0.022, PAN, TO(C2O3) TO(NO2))                                                              \
    TWO(1.2e4, MEO2, NO, TO(CH3O) TO(NO2))                                                         \
    ONE(1.88, CH3O, TO(HCHO) TO(HO2))                                                              \
    TWO(1.63e4, NO2, OH, TO(HNO3))                                                                 \
    ONE(4.8e6, O3P, TO(O3))                                                                        \
    ONE(3.5e-4, O3, TO(O1D))                                                                       \
    ONE(0.0175, O3, TO(O3P))                                                                       \
    ONE(1e8, O1D, TO_N(2, OH))                                                                     \
    ONE(4.44e11, O1D, TO(O3P))                                                                     \
    TWO(1.24e3, SO2, OH, TO(SO4) TO(HO2))                                                          \
    ONE(2.1, NO3, TO(NO))                                                                          \
    ONE(5.78, NO3, TO(NO2) TO(O3P))                                                                \
    TWO(0.0474, NO2, O3, TO(NO3))                                                                  \
    TWO(1.78e3, NO3, NO2, TO(N2O5))                                                                \
    ONE(3.12, N2O5, TO(NO3) TO(NO2))
/* clang-format on */

#define TO(species) change[species] += rate;
#define TO_N(count, species) change[species] += rate * (count);

static void init(int neqn, double t, double *y, double *yprime)
{
    memset(y, 0, SPECIES * sizeof *y);
    y[NO] = 0.2;
    y[O3] = 0.04;
    y[HCHO] = 0.1;
    y[CO] = 0.3;
    y[ALD] = 0.01;
    y[SO2] = 0.007;
}

#define REACT_ONE(k, a, products)                                                                  \
    rate = y[a] * (k);                                                                             \
    change[a] -= rate;                                                                             \
    products
#define REACT_TWO(k, a, b, products)                                                               \
    rate = y[a] * (k)*y[b];                                                                        \
    change[a] -= rate;                                                                             \
    change[b] -= rate;                                                                             \
    products

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double change[SPECIES] = {0}, rate;

    REACTIONS(REACT_ONE, REACT_TWO)
    memcpy(f, change, sizeof change);
    return 0;
}

/* Column a of the Jacobian is the change that a reaction makes per unit of its reactant a. */
#define COLUMN(a, slope)                                                                           \
    change = dfdy + ldim * (a);                                                                    \
    rate = (slope);                                                                                \
    change[a] -= rate;
#define DERIVE_ONE(k, a, products) COLUMN(a, k) products
#define DERIVE_TWO(k, a, b, products)                                                              \
    DERIVE_ONE(y[b] * (k), a, change[b] -= rate; products)                                         \
    DERIVE_ONE(y[a] * (k), b, change[a] -= rate; products)

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    double *change, rate;

    REACTIONS(DERIVE_ONE, DERIVE_TWO)
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        0.05646255480022769,   0.1342484130422339,    4.139734331099427e-09, 0.005523140207484359,
        2.018977262302196e-07, 1.464541863493966e-07, 0.07784249118997964,   0.3245075353396018,
        0.007494013383880406,  1.622293157301561e-08, 1.135863833257075e-08, 0.002230505975721359,
        0.000208716288279863,  1.396921016840158e-05, 0.008964884856898295,  4.352846369330103e-18,
        0.006899219696263405,  0.0001007803037365946, 1.772146513969984e-06, 5.682943292316392e-05};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"NO2",  "NO",  "O3P",  "O3",   "HO2", "OH",  "HCHO",
                                        "CO",   "ALD", "MEO2", "C2O3", "CO2", "PAN", "CH3O",
                                        "HNO3", "O1D", "SO2",  "SO4",  "NO3", "N2O5"};
    static const int plot[] = {1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                               11, 12, 13, 14, 15, 16, 17, 18, 19, 20};

    p->name = "pollu";
    p->title = "Air pollution chemistry";
    p->type = IVP_ODE;
    p->neqn = SPECIES;
    p->t0 = 0;
    p->tend = 60;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 5;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 32;
    p->ladder.h0_per_rtol = 1;
    p->names = names;
    p->nplot = 20;
    p->plot = plot;
}
