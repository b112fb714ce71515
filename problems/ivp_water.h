/* Liquid water for problem files: region 1 and the saturation line of the IAPWS Industrial
 * Formulation 1997 (IF97), whose coefficients these are. All units are SI, temperatures in kelvin.
 *
 * Region 1 holds from 273.15 K to 623.15 K, and from the saturation pressure to 100 MPa. Outside it
 * the same formulas are extrapolated, with no test of the phase, so that a solver sees a smooth f.
 * Names that end in an underscore are private. */
#ifndef IVP_WATER_H
#define IVP_WATER_H

#include <math.h>

#define IVP_ZERO_CELSIUS 273.15

typedef struct ivp_water {
    double pressure, density;
    double kappa; /* isothermal compressibility */
    double beta;  /* thermal expansion coefficient */
    double cp;    /* specific heat at constant pressure */
    double sound_speed;
} ivp_water;

/* The Gibbs energy over R T is the sum of n x^I w^J, with x = 7.1 - p / P and w = tau - 1.222,
 * tau = 1386 / T. The rows are I, J, n; as macros they unfold into code without loops. */
/* clang-format off */
#define IVP_WATER_TERMS_(TERM)                                                                     \
    TERM(0, -2, 1.4632971213167e-01)                                                               \
    TERM(0, -1, -8.4548187169114e-01)                                                              \
    TERM(0, 0, -3.7563603672040e+00)                                                               \
    TERM(0, 1, 3.3855169168385e+00)                                                                \
    TERM(0, 2, -9.5791963387872e-01)                                                               \
    TERM(0, 3, 1.5772038513228e-01)                                                                \
    TERM(0, 4, -1.6616417199501e-02)                                                               \
    TERM(0, 5, 8.1214629983568e-04)                                                                \
    TERM(1, -9, 2.8319080123804e-04)                                                               \
    TERM(1, -7, -6.0706301565874e-04)                                                              \
    TERM(1, -1, -1.8990068218419e-02)                                                              \
    TERM(1, 0, -3.2529748770505e-02)                                                               \
    TERM(1, 1, -2.1841717175414e-02)                                                               \
    TERM(1, 3, -5.2838357969930e-05)                                                               \
    TERM(2, -3, -4.7184321073267e-04)                                                              \
    TERM(2, 0, -3.0001780793026e-04)                                                               \
    TERM(2, 1, 4.7661393906987e-05)                                                                \
    TERM(2, 3, -4.4141845330846e-06)                                                               \
    TERM(2, 17, -7.2694996297594e-16)                                                              \
    TERM(3, -4, -3.1679644845054e-05)                                                              \
    TERM(3, 0, -2.8270797985312e-06)                                                               \
    TERM(3, 6, -8.5205128120103e-10)                                                               \
    TERM(4, -5, -2.2425281908000e-06)                                                              \
    TERM(4, -2, -6.5171222895601e-07)                                                              \
    TERM(4, 10, -1.4341729937924e-13)                                                              \
    TERM(5, -8, -4.0516996860117e-07)                                                              \
    TERM(8, -11, -1.2734301741641e-09)                                                             \
    TERM(8, -6, -1.7424871230634e-10)                                                              \
    TERM(21, -29, -6.8762131295531e-19)                                                            \
    TERM(23, -31, 1.4478307828521e-20)                                                             \
    TERM(29, -38, 2.6335781662795e-23)                                                             \
    TERM(30, -39, -1.1947622640071e-23)                                                            \
    TERM(31, -40, 1.8228094581404e-24)                                                             \
    TERM(32, -41, -9.3537087292458e-26)
#define IVP_WATER_DEGREES_(EACH)                                                                   \
    EACH(1) EACH(2) EACH(3) EACH(4) EACH(5) EACH(8)                                                \
    EACH(21) EACH(23) EACH(29) EACH(30) EACH(31) EACH(32)
/* clang-format on */

#define IVP_WATER_R_ 461.526
#define IVP_WATER_P_ 16.53e6

/* Declares base^2, base^4, ..., base^32, of which IVP_WATER_POWER_ makes base^n for a constant n.
 */
#define IVP_WATER_SQUARES_(base)                                                                   \
    double base##2 = (base) * (base), base##4 = base##2 * base##2, base##8 = base##4 * base##4,    \
           base##16 = base##8 * base##8, base##32 = base##16 * base##16
#define IVP_WATER_POWER_(base, n)                                                                  \
    (((n)&1 ? (base) : 1.0) * ((n)&2 ? base##2 : 1.0) * ((n)&4 ? base##4 : 1.0) *                  \
     ((n)&8 ? base##8 : 1.0) * ((n)&16 ? base##16 : 1.0) * ((n)&32 ? base##32 : 1.0))

/* At one temperature the Gibbs energy is a polynomial in x, so a search for the pressure is cheap.
 */
typedef struct ivp_water_isotherm_ {
    double kelvin, tau, per_w;
    double g[33], gt[33], gtt[33]; /* by I, the sums of n w^J times 1, J and J (J - 1) */
} ivp_water_isotherm_;

static inline void ivp_water_set_isotherm_(double kelvin, ivp_water_isotherm_ *line)
{
    double tau = 1386 / kelvin, w = tau - 1.222, per_w = 1 / w, term;
    IVP_WATER_SQUARES_(w);
    IVP_WATER_SQUARES_(per_w);

    line->kelvin = kelvin;
    line->tau = tau;
    line->per_w = per_w;
#define IVP_WATER_CLEAR_(I) line->g[I] = line->gt[I] = line->gtt[I] = 0;
    IVP_WATER_CLEAR_(0)
    IVP_WATER_DEGREES_(IVP_WATER_CLEAR_)
#define IVP_WATER_ADD_(I, J, n)                                                                    \
    term = (n) * ((J) < 0 ? IVP_WATER_POWER_(per_w, -(J)) : IVP_WATER_POWER_(w, J));               \
    line->g[I] += term;                                                                            \
    line->gt[I] += term * (J);                                                                     \
    line->gtt[I] += term * ((J) * ((J)-1));
    IVP_WATER_TERMS_(IVP_WATER_ADD_)
}

/* The first two derivatives of the Gibbs energy by p / P. */
static inline void ivp_water_slopes_(const ivp_water_isotherm_ *line, double pressure, double *gp,
                                     double *gpp)
{
    double x = 7.1 - pressure * (1 / IVP_WATER_P_), first = 0, second = 0;
    IVP_WATER_SQUARES_(x);

#define IVP_WATER_SLOPES_(I)                                                                       \
    first -= line->g[I] * (I)*IVP_WATER_POWER_(x, (I)-1);                                          \
    second += line->g[I] * ((I) * ((I)-1)) * IVP_WATER_POWER_(x, (I)-2);
    IVP_WATER_DEGREES_(IVP_WATER_SLOPES_)
    *gp = first;
    *gpp = second;
}

static inline int ivp_water_properties_(const ivp_water_isotherm_ *line, double pressure,
                                        ivp_water *water)
{
    double x = 7.1 - pressure * (1 / IVP_WATER_P_), gp, gpp, gpt = 0, gtt = line->gtt[0];
    IVP_WATER_SQUARES_(x);

    ivp_water_slopes_(line, pressure, &gp, &gpp);
#define IVP_WATER_THERMAL_(I)                                                                      \
    gpt -= line->gt[I] * (I)*IVP_WATER_POWER_(x, (I)-1);                                           \
    gtt += line->gtt[I] * IVP_WATER_POWER_(x, I);
    IVP_WATER_DEGREES_(IVP_WATER_THERMAL_)

    double kelvin = line->kelvin, tau_per_w = line->tau * line->per_w;
    double per_gp = 1 / gp, per_kelvin = 1 / kelvin;
    double density = IVP_WATER_P_ / IVP_WATER_R_ * per_kelvin * per_gp;
    double kappa = -gpp * per_gp * (1 / IVP_WATER_P_);
    double beta = (1 - tau_per_w * gpt * per_gp) * per_kelvin;
    double cp = -IVP_WATER_R_ * tau_per_w * tau_per_w * gtt;
    double a2 = cp / (density * kappa * cp - kelvin * beta * beta);

    water->pressure = pressure;
    water->density = density;
    water->kappa = kappa;
    water->beta = beta;
    water->cp = cp;
    water->sound_speed = sqrt(a2);
    return density > 0 && kappa > 0 && cp > 0 && a2 > 0 && kappa + cp + a2 < HUGE_VAL ? 0 : -1;
}

/* This and the next return 0, or -1 where the formulas describe no stable liquid. */
static inline int ivp_water_at_pressure(double pressure, double kelvin, ivp_water *water)
{
    ivp_water_isotherm_ line;
    ivp_water_set_isotherm_(kelvin, &line);
    return ivp_water_properties_(&line, pressure, water);
}

/* Newton's method always starts from 8 MPa, so that the result depends on the arguments alone. */
static inline int ivp_water_at_density(double density, double kelvin, ivp_water *water)
{
    double pressure = 8e6, wanted_gp = IVP_WATER_P_ / (density * IVP_WATER_R_ * kelvin);
    ivp_water_isotherm_ line;

    ivp_water_set_isotherm_(kelvin, &line);
    for (int iteration = 0; iteration < 50; iteration++) {
        double gp, gpp;
        ivp_water_slopes_(&line, pressure, &gp, &gpp);
        double change = IVP_WATER_P_ * (wanted_gp - gp) / gpp;
        pressure += change;
        if (fabs(change) < 0.01)
            return ivp_water_properties_(&line, pressure, water);
    }
    return -1;
}

/* Holds from 273.15 K to the critical point, 647.096 K. */
static inline double ivp_water_saturation_pressure(double kelvin)
{
    static const double n[] = {1.1670521452767e+03,  -7.2421316703206e+05, -1.7073846940092e+01,
                               1.2020824702470e+04,  -3.2325550322333e+06, 1.4915108613530e+01,
                               -4.8232657361591e+03, 4.0511340542057e+05,  -2.3855557567849e-01,
                               6.5017534844798e+02};
    double theta = kelvin + n[8] / (kelvin - n[9]);
    double a = (theta + n[0]) * theta + n[1];
    double b = (n[2] * theta + n[3]) * theta + n[4];
    double c = (n[5] * theta + n[6]) * theta + n[7];
    double root = 2 * c / (sqrt(b * b - 4 * a * c) - b);

    return 1e6 * (root * root) * (root * root);
}

#endif
