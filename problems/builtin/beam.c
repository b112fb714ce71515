/* A thin elastic beam, clamped at one end and pushed at the other, in n segments.
 * y holds their angles z, then their angular velocities:
 *     z'' = C v + D u,    C u = D v + z'^2,
 * where v is the load, and the tridiagonal C and D hold the cosines and sines of the bends.
 * After Hairer and Wanner. Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PLOTTED = 4 };

static const double pi = 3.14159265358979323846;

/* Work space. Segments count from 1; entries 0 and n + 1 stay zero and close the ends. */
static struct segment {
    double sin_bend, cos_bend; /* of the angle to the segment before */
    double v, u;
    double factor; /* of the elimination */
} * segments;

static void init(int neqn, double t, double *y, double *yprime)
{
    memset(y, 0, neqn * sizeof *y);
}

static void set_bends_and_loads(int n, double t, const double *z)
{
    double n2 = (double)n * n, sin_t = t <= pi ? sin(t) : 0;
    double push = n2 * 1.5 * sin_t * sin_t;
    double sin_before = 0, cos_before = 0;

    for (int l = 0; l < n; l++) {
        struct segment *s = &segments[l + 1];
        double sine = sin(z[l]), cosine = cos(z[l]);
        double before = l > 0 ? z[l - 1] : -z[0];   /* clamped */
        double after = l + 1 < n ? z[l + 1] : z[l]; /* free */
        s->sin_bend = sine * cos_before - cosine * sin_before;
        s->cos_bend = cosine * cos_before + sine * sin_before;
        s->v = n2 * n2 * (before - 2 * z[l] + after) + push * (cosine + sine);
        sin_before = sine;
        cos_before = cosine;
    }
}

static inline double diagonal_of_C(int l, int n)
{
    return l == 1 ? 1 : l == n ? 3 : 2;
}

/* C is positive definite, so elimination needs no pivoting. */
static void solve_for_u(int n, const double *velocity)
{
    double factor = 0, u = 0;

    for (int l = 1; l <= n; l++) {
        struct segment *s = &segments[l];
        double Dv = s[1].sin_bend * s[1].v - s->sin_bend * s[-1].v;
        double pivot = diagonal_of_C(l, n) - s->cos_bend * factor;
        s->factor = factor = s[1].cos_bend / pivot;
        s->u = u = (Dv + velocity[l - 1] * velocity[l - 1] + s->cos_bend * u) / pivot;
    }
    for (int l = n - 1; l >= 1; l--)
        segments[l].u = u = segments[l].u + segments[l].factor * u;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    int n = neqn / 2;

    set_bends_and_loads(n, t, y);
    solve_for_u(n, y + n);
    for (int l = 1; l <= n; l++) {
        const struct segment *s = &segments[l];
        double Cv = diagonal_of_C(l, n) * s->v - s->cos_bend * s[-1].v - s[1].cos_bend * s[1].v;
        double Du = s[1].sin_bend * s[1].u - s->sin_bend * s[-1].u;
        f[l - 1] = y[n + l - 1];
        f[n + l - 1] = Cv + Du;
    }
    return 0;
}

static int segment_count;

static void name_of(int i, char *name, size_t size)
{
    snprintf(name, size, "%s%d", i < segment_count ? "theta" : "omega", i % segment_count + 1);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        -0.005792366591285007, -0.01695298550721735, -0.02769103312973094, -0.03800815655879158,
        -0.04790616859743763,  -0.05738710435274594, -0.06645327313454617, -0.07510730581979037,
        -0.08335219765414992,  -0.09119134654647947, -0.0986285870013209,  -0.1056682200378002,
        -0.1123150395409595,   -0.1185743552727245,  -0.1244520128755561,  -0.1299544113264161,
        -0.1350885180610398,   -0.1398618819194422,  -0.1442826441015242,  -0.1483595472463012,
        -0.1521019429001447,   -0.1555197978061129,  -0.1586236993420229,  -0.1614248603702127,
        -0.1639351238193223,   -0.1661669673440852,  -0.1681335081778558,  -0.1698485080602243,
        -0.1713263782440888,   -0.1725821847462537,  -0.1736316537975654,  -0.1744911773840049,
        -0.1751778187863392,   -0.1757093178712902,  -0.1761040960228576,  -0.1763812607175549,
        -0.1765606097564671,   -0.1766626352260565,  -0.176708527080746,   -0.1767201761075488,
        0.03747362681329794,   0.1099117880217593,   0.1798360474312799,   0.2472427305442391,
        0.3121293820596567,    0.37449473770195,     0.4343386073492798,   0.4916620354601748,
        0.5464677854586807,    0.598760970262427,    0.648549361111074,    0.6958435169132503,
        0.7406572668520808,    0.7830081747813241,   0.8229176659201515,   0.860411030519056,
        0.8955175502377805,    0.9282708263127953,   0.9587089334522034,   0.9868747821728363,
        1.012816579961883,     1.036587736679858,    1.058246826481355,    1.077857811433353,
        1.095490222005369,     1.111219164294898,    1.125125269286501,    1.137294526609229,
        1.147818025153607,     1.156792132004482,    1.164318845130183,    1.170505992596124,
        1.17546742429955,      1.179323003228859,    1.182198586299667,    1.184226111223146,
        1.185543909805575,     1.186297084203716,    1.186637618908127,    1.186724615113034};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static int plot[PLOTTED];

    int n = (int)ivp_param_checked(p, (ivp_parameter){"n", 40, PLOTTED, 1000, 1, "Segments"});
    segment_count = n;
    segments = ivp_alloc(p, n + 2, sizeof *segments);
    int *angles = ivp_alloc(p, n, sizeof *angles);
    for (int l = 0; l < n; l++)
        angles[l] = l + 1;
    for (int i = 0; i < PLOTTED; i++)
        plot[i] = (i + 1) * n / PLOTTED;

    p->name = "beam";
    p->title = "Elastic beam";
    p->type = IVP_ODE;
    p->neqn = 2 * n;
    p->t0 = 0;
    p->tend = 5;
    p->init = init;
    p->feval = feval;
    p->solut = solut;
    p->nscd = n;
    p->scd_components = angles;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 16;
    p->ladder.h0_per_rtol = 1;
    p->name_of = name_of;
    p->nplot = 4;
    p->plot = plot;
}
