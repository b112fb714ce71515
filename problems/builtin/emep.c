/* The ozone chemistry of the EMEP MSC-W model: a box of summer air at 50 degrees north, from 04:00
 * on the first day to 20:00 on the fifth. y is in molecules per cm^3, t in seconds from midnight.
 * After Simpson, Andersson-Skold and Jenkin, and Verwer and Simpson. Figures from the Test Set for
 * IVP Solvers, whose oddities are kept: the reference solution depends on them. */
#include <ivp.h>

#include <math.h>
#include <string.h>

/* How a rate coefficient follows from its constants A and B. From WATER on, it varies with time. */
enum law { THERMAL, AIR, AIR_POWER, AIR_O2_POWER, EMIT, WATER, HO2_PAIR, PHOTO, DEPOSIT };

/* clang-format off */
enum {
    NO, NO2, SO2, CO, CH4, C2H6, NC4H10, C2H4, C3H6, OXYL, HCHO, CH3CHO, MEK, O3, HO2, HNO3, H2O2,
    H2, CH3O2, C2H5OH, SA, CH3O2H, C2H5O2, CH3COO, PAN, SECC4H, MEKO2, R2OOH, ETRO2, MGLYOX, PRRO2,
    GLYOX, OXYO2, MAL, MALO2, OP, OH, OD, NO3, N2O5, ISOPRE, NITRAT, ISRO2, MVK, MVKO2, CH3OH,
    RCO3H, OXYO2H, BURO2H, ETRO2H, PRRO2H, MEKO2H, MALO2H, MACR, ISNI, ISRO2H, MARO2, MAPAN,
    CH2CCH3, ISONO3, ISNIR, MVKO2H, CH2CHR, ISNO3H, ISNIRH, MARO2H, SPECIES
};

/* Each row has a law with its A and B, then no reactant (SOURCE), ONE or TWO, then products. All
 * obey mass action. The table unfolds three times: into the laws, into f and into its Jacobian. */
#define REACTIONS(SOURCE, ONE, TWO)                                                                \
    /* Inorganic */                                                                                \
    ONE(AIR_O2_POWER, 5.7e-34, -2.8, OP, TO(O3))                                                   \
    TWO(AIR_POWER, 9.6e-32, -1.6, OP, NO, TO(NO2))                                                 \
    ONE(AIR, 2.0e-11, 100, OD, TO(OP))                                                             \
    ONE(WATER, 2.2e-10, 0, OD, TO_N(2, OH))                                                        \
    TWO(THERMAL, 1.8e-12, -1370, O3, NO, TO(NO2))                                                  \
    TWO(THERMAL, 1.2e-13, -2450, O3, NO2, TO(NO3))                                                 \
    TWO(THERMAL, 1.9e-12, -1000, O3, OH, TO(HO2))                                                  \
    TWO(THERMAL, 1.4e-14, -600, O3, HO2, TO(OH))                                                   \
    TWO(THERMAL, 1.8e-11, 110, NO, NO3, TO_N(2, NO2))                                              \
    TWO(THERMAL, 3.7e-12, 240, NO, HO2, TO(NO2) TO(OH))                                            \
    TWO(THERMAL, 7.2e-14, -1414, NO2, NO3, TO(NO) TO(NO2))                                         \
    TWO(THERMAL, 1.4e-12, 0, NO2, NO3, TO(N2O5))                                                   \
    ONE(THERMAL, 7.1e14, -11080, N2O5, TO(NO2) TO(NO3))                                            \
    TWO(THERMAL, 1.4e-11, 0, NO2, OH, TO(HNO3))                                                    \
    TWO(THERMAL, 4.1e-16, 0, NO3, H2O2, TO(HO2) TO(HNO3))                                          \
    TWO(THERMAL, 4.8e-11, 250, OH, HO2, LOST)                                                      \
    TWO(THERMAL, 2.9e-12, -160, OH, H2O2, TO(HO2))                                                 \
    TWO(THERMAL, 7.7e-12, -2100, OH, H2, TO(HO2))                                                  \
    TWO(THERMAL, 1.0e-14, 785, OH, HNO3, TO(NO3))                                                  \
    TWO(HO2_PAIR, 2.3e-13, 600, HO2, HO2, TO(H2O2))                                                \
    /* Sulphur */                                                                                  \
    TWO(THERMAL, 1.35e-12, 0, SO2, OH, TO(SA) TO(HO2))                                             \
    TWO(THERMAL, 4.0e-17, 0, SO2, CH3O2, TO(SA) TO(HCHO) TO(HO2))                                  \
    /* Methane */                                                                                  \
    TWO(THERMAL, 3.9e-12, -1885, CH4, OH, TO(CH3O2))                                               \
    TWO(THERMAL, 4.2e-12, 180, CH3O2, NO, TO(HCHO) TO(HO2) TO(NO2))                                \
    TWO(THERMAL, 5.5e-14, 365, CH3O2, CH3O2, TO_N(2, HCHO) TO_N(2, HO2))                           \
    TWO(THERMAL, 5.5e-14, 365, CH3O2, CH3O2, TO(HCHO) TO(CH3OH))                                   \
    TWO(THERMAL, 3.8e-13, 780, CH3O2, HO2, TO(CH3O2H))                                             \
    TWO(THERMAL, 1.0e-12, 190, CH3O2H, OH, TO(HCHO) TO(OH))                                        \
    TWO(THERMAL, 1.9e-12, 190, CH3O2H, OH, TO(CH3O2))                                              \
    TWO(THERMAL, 3.3e-12, -380, CH3OH, OH, TO(HCHO) TO(HO2))                                       \
    TWO(THERMAL, 9.6e-12, 0, HCHO, OH, TO(CO) TO(HO2))                                             \
    TWO(THERMAL, 5.8e-16, 0, HCHO, NO3, TO(CO) TO(HO2) TO(HNO3))                                   \
    TWO(THERMAL, 2.4e-13, 0, CO, OH, TO(HO2))                                                      \
    /* Ethane */                                                                                   \
    TWO(THERMAL, 7.8e-12, -1020, C2H6, OH, TO(C2H5O2))                                             \
    TWO(THERMAL, 3.2e-12, 0, C2H5OH, OH, TO(CH3CHO) TO(HO2))                                       \
    TWO(THERMAL, 8.9e-12, 0, C2H5O2, NO, TO(CH3CHO) TO(HO2) TO(NO2))                               \
    TWO(THERMAL, 6.5e-13, 650, C2H5O2, HO2, TO(R2OOH))                                             \
    TWO(THERMAL, 5.8e-12, 190, R2OOH, OH, TO(CH3CHO) TO(OH))                                       \
    TWO(THERMAL, 1.9e-12, 190, R2OOH, OH, TO(C2H5O2))                                              \
    TWO(THERMAL, 5.6e-12, 310, CH3CHO, OH, TO(CH3COO))                                             \
    TWO(THERMAL, 1.0e-11, 0, CH3COO, NO2, TO(PAN))                                                 \
    ONE(THERMAL, 1.34e16, -13330, PAN, TO(CH3COO) TO(NO2))                                         \
    TWO(THERMAL, 2.0e-11, 0, CH3COO, NO, TO(CH3O2) TO(NO2))                                        \
    TWO(THERMAL, 1.1e-11, 0, CH3COO, CH3O2, TO(HCHO) TO_N(0.5, HO2) TO_N(0.5, CH3O2))              \
    TWO(THERMAL, 2.8e-12, 530, CH3COO, CH3COO, TO_N(2, CH3O2))                                     \
    TWO(THERMAL, 1.3e-13, 1040, CH3COO, HO2, TO(RCO3H))                                            \
    TWO(THERMAL, 3.0e-13, 1040, CH3COO, HO2, TO(O3))                                               \
    TWO(THERMAL, 1.9e-12, 190, RCO3H, OH, TO(CH3COO))                                              \
    /* Butane */                                                                                   \
    TWO(THERMAL, 1.64e-11, -559, NC4H10, OH, TO(SECC4H))                                           \
    TWO(THERMAL, 4.2e-12, 180, SECC4H, NO, TO(NO2) TO_N(0.65, HO2) TO_N(0.65, MEK)                 \
        TO_N(0.35, CH3CHO) TO_N(0.35, C2H5O2))                                                     \
    TWO(THERMAL, 1.0e-11, 0, SECC4H, HO2, TO(BURO2H))                                              \
    TWO(THERMAL, 5.8e-12, 190, BURO2H, OH, TO(MEK) TO(OH))                                         \
    TWO(THERMAL, 1.9e-12, 190, BURO2H, OH, TO(SECC4H))                                             \
    TWO(THERMAL, 1.15e-12, 0, MEK, OH, TO(MEKO2))                                                  \
    TWO(THERMAL, 4.2e-12, 180, MEKO2, NO, TO(NO2) TO(CH3CHO) TO(CH3COO))                           \
    TWO(THERMAL, 1.0e-11, 0, MEKO2, HO2, TO(MEKO2H))                                               \
    TWO(THERMAL, 4.8e-12, 0, MEKO2H, OH, TO(MEKO2))                                                \
    /* Ethene */                                                                                   \
    TWO(THERMAL, 1.66e-12, 474, C2H4, OH, TO(ETRO2))                                               \
    TWO(THERMAL, 1.2e-14, -2630, C2H4, O3, TO(HCHO) TO_N(0.44, CO) TO_N(0.12, HO2) TO_N(0.13, H2)) \
    TWO(THERMAL, 4.2e-12, 180, ETRO2, NO, TO(NO2) TO_N(2, HCHO) TO(HO2))                           \
    TWO(THERMAL, 1.0e-11, 0, ETRO2, HO2, TO(ETRO2H))                                               \
    TWO(THERMAL, 5.8e-12, 190, ETRO2H, OH, TO(CH3CHO) TO(OH))                                      \
    TWO(THERMAL, 1.9e-12, 190, ETRO2H, OH, TO(ETRO2))                                              \
    /* Propene */                                                                                  \
    TWO(THERMAL, 2.86e-11, 0, C3H6, OH, TO(PRRO2))                                                 \
    TWO(THERMAL, 6.5e-15, -1880, C3H6, O3, TO_N(0.5, HCHO) TO_N(0.5, CH3CHO) TO_N(0.4, CO)         \
        TO_N(0.31, CH3O2) TO_N(0.28, HO2) TO_N(0.15, OH) TO_N(0.07, CH4) TO_N(0.07, H2))           \
    TWO(THERMAL, 4.2e-12, 180, PRRO2, NO, TO(NO2) TO(HCHO) TO(CH3CHO) TO(HO2))                     \
    TWO(THERMAL, 1.0e-11, 0, PRRO2, HO2, TO(PRRO2H))                                               \
    TWO(THERMAL, 5.8e-12, 190, PRRO2H, OH, TO(MEK) TO(OH))                                         \
    TWO(THERMAL, 1.9e-12, 190, PRRO2H, OH, TO(PRRO2))                                              \
    /* Xylene */                                                                                   \
    TWO(THERMAL, 1.37e-11, 0, OXYL, OH, TO(OXYO2))                                                 \
    TWO(THERMAL, 4.2e-12, 180, OXYO2, NO, TO(NO2) TO(MGLYOX) TO(MAL) TO(HO2))                      \
    TWO(THERMAL, 1.0e-11, 0, OXYO2, HO2, TO(OXYO2H))                                               \
    TWO(THERMAL, 1.7e-11, 0, OXYO2H, OH, TO(OXYO2))                                                \
    TWO(THERMAL, 2.0e-11, 0, MAL, OH, TO(MALO2))                                                   \
    TWO(THERMAL, 4.2e-12, 180, MALO2, NO, TO(NO2) TO(MGLYOX) TO(GLYOX) TO(HO2))                    \
    TWO(THERMAL, 1.0e-11, 0, MALO2, HO2, TO(MALO2H))                                               \
    TWO(THERMAL, 2.4e-11, 0, MALO2H, OH, TO(MALO2))                                                \
    TWO(THERMAL, 1.1e-11, 0, GLYOX, OH, TO_N(2, CO) TO(HO2))                                       \
    TWO(THERMAL, 1.7e-11, 0, MGLYOX, OH, TO(CH3COO) TO(CO))                                        \
    /* Isoprene */                                                                                 \
    TWO(THERMAL, 2.54e-11, 410, ISOPRE, OH, TO(ISRO2))                                             \
    TWO(THERMAL, 1.23e-14, -2013, ISOPRE, O3, TO_N(0.8, HCHO) TO_N(0.67, MACR) TO_N(0.55, OH)      \
        TO_N(0.3, OP) TO_N(0.26, MVK) TO_N(0.07, C3H6) TO_N(0.06, HO2) TO_N(0.05, CO))             \
    TWO(THERMAL, 7.8e-13, 0, ISOPRE, NO3, TO(ISONO3))                                              \
    TWO(THERMAL, 4.2e-12, 180, ISRO2, NO, TO_N(0.86, NO2) TO_N(0.78, HO2) TO_N(0.74, HCHO)         \
        TO_N(0.42, MVK) TO_N(0.32, MACR) TO_N(0.14, ISNI) TO_N(0.12, ISRO2))                       \
    TWO(THERMAL, 1.0e-11, 0, ISRO2, HO2, TO(ISRO2H))                                               \
    TWO(THERMAL, 2.0e-11, 0, ISRO2H, OH, TO(ISRO2) TO(OH))                                         \
    TWO(THERMAL, 8.0e-18, 0, ISRO2H, O3, TO_N(0.7, HCHO))                                          \
    TWO(THERMAL, 4.13e-12, 452, MVK, OH, TO(MVKO2))                                                \
    TWO(THERMAL, 4.32e-15, -2016, MVK, O3, TO_N(0.82, MGLYOX) TO_N(0.8, HCHO) TO_N(0.2, OP)        \
        TO_N(0.08, OH) TO_N(0.06, HO2) TO_N(0.05, CO) TO_N(0.04, CH3CHO))                          \
    TWO(THERMAL, 4.2e-12, 180, MVKO2, NO, TO_N(0.95, NO2) TO_N(0.95, HO2) TO_N(0.684, CH3CHO)      \
        TO_N(0.684, CH3COO) TO_N(0.266, MGLYOX) TO_N(0.266, HCHO) TO_N(0.05, ISNI))                \
    TWO(THERMAL, 1.0e-11, 0, MVKO2, HO2, TO(MVKO2H))                                               \
    TWO(THERMAL, 2.2e-11, 0, MVKO2H, OH, TO(MVKO2))                                                \
    TWO(THERMAL, 1.86e-11, 175, MACR, OH, TO_N(0.5, MARO2))                                        \
    TWO(THERMAL, 1.0e-11, 0, MARO2, NO2, TO(MAPAN))                                                \
    ONE(THERMAL, 1.34e16, -13330, MAPAN, TO(MARO2) TO(NO2))                                        \
    TWO(THERMAL, 2.0e-11, 0, MARO2, NO, TO(CH2CCH3) TO(NO2))                                       \
    TWO(THERMAL, 1.0e-11, 0, MARO2, HO2, TO(MARO2H))                                               \
    TWO(THERMAL, 3.7e-11, 0, MARO2H, OH, TO(MARO2))                                                \
    TWO(THERMAL, 4.2e-12, 180, CH2CCH3, NO, TO(NO2) TO(MEK) TO(HO2))                               \
    TWO(THERMAL, 1.0e-11, 0, CH2CCH3, HO2, TO(CH2CHR))                                             \
    TWO(THERMAL, 3.2e-11, 0, CH2CHR, OH, TO(CH2CCH3))                                              \
    TWO(THERMAL, 4.2e-12, 180, ISONO3, NO, TO_N(1.1, NO2) TO_N(0.85, ISNI) TO_N(0.8, HO2)          \
        TO_N(0.15, HCHO) TO_N(0.1, MACR) TO_N(0.05, MVK))                                          \
    TWO(THERMAL, 1.0e-11, 0, ISONO3, HO2, TO(ISNO3H))                                              \
    TWO(THERMAL, 2.0e-11, 0, ISNO3H, OH, TO(ISONO3))                                               \
    TWO(THERMAL, 3.35e-11, 0, ISNI, OH, TO(ISNIR))                                                 \
    TWO(THERMAL, 4.2e-12, 180, ISNIR, NO, TO_N(1.9, NO2) TO_N(0.95, CH3CHO) TO_N(0.95, MEK)        \
        TO_N(0.05, HO2))                                                                           \
    TWO(THERMAL, 1.0e-11, 0, ISNIR, HO2, TO(ISNIRH))                                               \
    TWO(THERMAL, 3.7e-11, 0, ISNIRH, OH, TO(ISNIR))                                                \
    /* Photolysis */                                                                               \
    ONE(PHOTO, 1.23e-3, 0.6, O3, TO(OP))                                                           \
    ONE(PHOTO, 2.0e-4, 1.4, O3, TO(OD))                                                            \
    ONE(PHOTO, 1.45e-2, 0.4, NO2, TO(NO) TO(OP))                                                   \
    ONE(PHOTO, 3.53e-2, 0.081, NO3, TO(NO))                                                        \
    ONE(PHOTO, 8.94e-2, 0.059, NO3, TO(NO2) TO(OP))                                                \
    ONE(PHOTO, 3.32e-5, 0.57, N2O5, TO(NO2) TO(NO3))                                               \
    ONE(PHOTO, 2.2e-5, 0.75, H2O2, TO_N(2, OH))                                                    \
    ONE(PHOTO, 3.0e-6, 1.25, HNO3, TO(NO2) TO(OH))                                                 \
    ONE(PHOTO, 5.4e-5, 0.79, HCHO, TO(CO) TO_N(2, HO2))                                            \
    ONE(PHOTO, 6.65e-5, 0.6, HCHO, TO(CO) TO(H2))                                                  \
    ONE(PHOTO, 1.35e-5, 0.94, CH3CHO, TO(CH3O2) TO(HO2) TO(CO))                                    \
    ONE(PHOTO, 2.43e-5, 0.88, MEK, TO(CH3COO) TO(C2H5O2))                                          \
    ONE(PHOTO, 1.33e-4, 0.6, GLYOX, TO(CO) TO(HCHO))                                               \
    ONE(PHOTO, 2.16e-4, 0.79, MGLYOX, TO(CH3COO) TO(CO) TO(HO2))                                   \
    ONE(PHOTO, 2.27e-5, 0.62, CH3O2H, TO(OH) TO(HO2) TO(HCHO))                                     \
    ONE(PHOTO, 2.27e-5, 0.62, R2OOH, TO(OH) TO(HO2) TO(CH3CHO))                                    \
    ONE(PHOTO, 2.27e-5, 0.62, RCO3H, TO(OH) TO(CH3O2))                                             \
    ONE(PHOTO, 2.27e-5, 0.62, BURO2H, TO(OH) TO_N(0.65, HO2) TO_N(0.65, MEK) TO_N(0.35, CH3CHO)    \
        TO_N(0.35, C2H5O2))                                                                        \
    ONE(PHOTO, 2.27e-5, 0.62, MEKO2H, TO(OH) TO(CH3CHO) TO(CH3COO))                                \
    ONE(PHOTO, 2.27e-5, 0.62, ETRO2H, TO(OH) TO(HO2) TO_N(1.56, HCHO) TO_N(0.22, CH3CHO))          \
    ONE(PHOTO, 2.27e-5, 0.62, PRRO2H, TO(HO2) TO(HCHO) TO(CH3CHO))                                 \
    ONE(PHOTO, 2.27e-5, 0.62, OXYO2H, TO(OH) TO(HO2) TO(MGLYOX) TO(MAL))                           \
    ONE(PHOTO, 2.27e-5, 0.62, MALO2H, TO(OH) TO(HO2) TO(MGLYOX) TO(GLYOX))                         \
    ONE(PHOTO, 2.27e-5, 0.62, CH2CCH3, TO(CH2CCH3) TO(MEK))                                        \
    /* Aerosol */                                                                                  \
    ONE(THERMAL, 1.0e-4, 0, HNO3, TO(NITRAT))                                                      \
    ONE(THERMAL, 1.0e-4, 0, N2O5, TO_N(2, NITRAT))                                                 \
    ONE(THERMAL, 1.0e-4, 0, H2O2, LOST)                                                            \
    ONE(THERMAL, 1.0e-4, 0, CH3O2H, LOST)                                                          \
    /* Deposition */                                                                               \
    ONE(DEPOSIT, 0.5, 0, O3, LOST)                                                                 \
    ONE(DEPOSIT, 0.5, 0, SO2, LOST)                                                                \
    ONE(DEPOSIT, 0.5, 0, H2O2, LOST)                                                               \
    ONE(DEPOSIT, 0.5, 0, R2OOH, LOST)                                                              \
    ONE(DEPOSIT, 0.5, 0, RCO3H, LOST)                                                              \
    ONE(DEPOSIT, 0.5, 0, OXYO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, BURO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, ETRO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, PRRO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, MEKO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, MALO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, ISRO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, MVKO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, CH2CHR, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, ISNO3H, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, ISNIRH, LOST)                                                             \
    ONE(DEPOSIT, 0.5, 0, MARO2H, LOST)                                                             \
    ONE(DEPOSIT, 0.3, 0, HCHO, LOST)                                                               \
    ONE(DEPOSIT, 0.3, 0, CH3CHO, LOST)                                                             \
    ONE(DEPOSIT, 0.3, 0, MEK, LOST)                                                                \
    ONE(DEPOSIT, 0.2, 0, NO2, LOST)                                                                \
    ONE(DEPOSIT, 0.2, 0, PAN, LOST)                                                                \
    ONE(DEPOSIT, 0.2, 0, MAPAN, LOST)                                                              \
    ONE(DEPOSIT, 0.1, 0, SA, LOST)                                                                 \
    ONE(DEPOSIT, 0.1, 0, NITRAT, LOST)                                                             \
    /* Emission */                                                                                 \
    SOURCE(EMIT, 2.5e11, 0, TO(NO))                                                                \
    SOURCE(EMIT, 2.5e11, 0, TO(SO2))                                                               \
    SOURCE(EMIT, 1.25e10, 0, TO(SA))                                                               \
    SOURCE(EMIT, 2.5e12, 0, TO(CO))                                                                \
    SOURCE(EMIT, 1.25e11, 0, TO(ISOPRE))                                                           \
    SOURCE(EMIT, 3.710327774366888e10, 0, TO(C2H6))                                                \
    SOURCE(EMIT, 1.034421033277687e11, 0, TO(NC4H10))                                              \
    SOURCE(EMIT, 1.882979454077840e10, 0, TO(C2H4))                                                \
    SOURCE(EMIT, 1.319085185933716e10, 0, TO(C3H6))                                                \
    SOURCE(EMIT, 3.351037353029702e10, 0, TO(OXYL))                                                \
    SOURCE(EMIT, 4.392359899814981e10, 0, TO(C2H5OH))
/* clang-format on */

#define TO(species) change[species] += rate;
#define TO_N(count, species) change[species] += rate * (count);
#define LOST

#define LAW_OF(law, A, B, ...) {law, A, B},
static const struct rate_law {
    enum law law;
    double A, B;
} laws[] = {REACTIONS(LAW_OF, LAW_OF, LAW_OF)};

enum { ROWS = sizeof laws / sizeof laws[0], HOUR = 3600, DAY = 24 * HOUR };
enum { SUNRISE = 4 * HOUR, SUNSET = 20 * HOUR, DAYS = 5 };

static const double pi = 3.14159265358979323846;
static const double kelvin = 298, mixing_height = 1.2e5; /* cm */
static const double air = 2.55e19, oxygen = 5.2e18;      /* molecules per cm^3 */
static const double latitude = 50, declination = 23.5;   /* degrees */

/* What set_climate works out once. */
static struct {
    double k[ROWS]; /* the part of each coefficient that is constant */
    int varying[ROWS], varying_count;
    double sun_mean, sun_swing; /* of the cosine of the zenith angle */
    double water_per_percent;   /* of relative humidity */
    double ho2_per_water;
} climate;

/* Solvers return to the same few times, those of their stages, so the latest are kept. */
enum { KEPT_TIMES = 8 };
static struct {
    double t[KEPT_TIMES], k[KEPT_TIMES][ROWS];
    int oldest;
} kept;

static double constant_part(const struct rate_law *row)
{
    switch (row->law) {
    case THERMAL:
        return row->A * exp(row->B / kelvin);
    case AIR:
        return row->A * exp(row->B / kelvin) * air;
    case AIR_POWER:
        return row->A * pow(kelvin / 300, row->B) * air;
    case AIR_O2_POWER:
        return row->A * pow(kelvin / 300, row->B) * air * oxygen;
    case HO2_PAIR:
        return row->A * exp(row->B / kelvin) + 1.7e-33 * air * exp(1000 / kelvin);
    case EMIT:
    case DEPOSIT:
        return row->A / mixing_height;
    default:
        return row->A;
    }
}

static void set_climate(void)
{
    double evaporation_heat = 597.3 - 0.57 * (kelvin - 273.16); /* cal/g */
    double saturation_hpa = 6.1078 * exp(18 * evaporation_heat / 1.986 * (1 / 273.16 - 1 / kelvin));

    climate.water_per_percent = 10 * saturation_hpa / (1.38e-16 * kelvin);
    climate.ho2_per_water = 1.4e-21 * exp(2200 / kelvin);
    climate.sun_mean = sin(latitude * pi / 180) * sin(declination * pi / 180);
    climate.sun_swing = cos(latitude * pi / 180) * cos(declination * pi / 180);
    climate.varying_count = 0;
    for (int i = 0; i < ROWS; i++) {
        climate.k[i] = constant_part(&laws[i]);
        if (laws[i].law >= WATER)
            climate.varying[climate.varying_count++] = i;
    }
    for (int slot = 0; slot < KEPT_TIMES; slot++) {
        kept.t[slot] = HUGE_VAL;
        memcpy(kept.k[slot], climate.k, sizeof climate.k);
    }
}

static void set_varying_coefficients(double t, double *k)
{
    double seconds = t - DAY * floor(t / DAY);
    int daylight = seconds >= SUNRISE && seconds < SUNSET;
    double water = climate.water_per_percent * (66.5 + 23 * sin(2.43 - 7.93e-5 * seconds));
    double cos_zenith =
        daylight ? climate.sun_mean - climate.sun_swing * cos(2 * pi * seconds / DAY) : 1;
    double depth = 0, light = 1; /* many rows in succession share their optical depth, B */

    for (int n = 0; n < climate.varying_count; n++) {
        int i = climate.varying[n];
        switch (laws[i].law) {
        case PHOTO:
            if (daylight && laws[i].B != depth) {
                depth = laws[i].B;
                light = exp(-depth / cos_zenith);
            }
            k[i] = daylight ? climate.k[i] * light : 1e-40;
            break;
        case DEPOSIT:
            k[i] = daylight ? climate.k[i] : climate.k[i] / 4;
            break;
        case HO2_PAIR:
            k[i] = climate.k[i] * (1 + climate.ho2_per_water * water);
            break;
        default:
            k[i] = climate.k[i] * water;
        }
    }
}

/* The rate coefficients of all rows, in order. */
static const double *coefficients_at(double t)
{
    for (int slot = 0; slot < KEPT_TIMES; slot++)
        if (kept.t[slot] == t)
            return kept.k[slot];

    int slot = kept.oldest;
    kept.oldest = (slot + 1) % KEPT_TIMES;
    kept.t[slot] = t;
    set_varying_coefficients(t, kept.k[slot]);
    return kept.k[slot];
}

static void init(int neqn, double t, double *y, double *yprime)
{
    for (int i = 0; i < SPECIES; i++)
        y[i] = i >= C2H6 && i <= MEK ? 1e7 : 100;
    y[NO] = 1e9;
    y[NO2] = y[SO2] = 5e9;
    y[CO] = 3.8e12;
    y[CH4] = 3.5e13;
    y[O3] = 5e11;
    y[OD] = 1e-3;
}

#define EMIT_FROM(law, A, B, products)                                                             \
    rate = *k++;                                                                                   \
    products
#define REACT_ONE(law, A, B, a, products)                                                          \
    rate = *k++ * y[a];                                                                            \
    change[a] -= rate;                                                                             \
    products
#define REACT_TWO(law, A, B, a, b, products)                                                       \
    rate = *k++ * y[a] * y[b];                                                                     \
    change[a] -= rate;                                                                             \
    change[b] -= rate;                                                                             \
    products

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    const double *k = coefficients_at(t);
    double change[SPECIES] = {0}, rate;

    REACTIONS(EMIT_FROM, REACT_ONE, REACT_TWO)
    memcpy(f, change, sizeof change);
    return 0;
}

/* Column a of the Jacobian is the change that a reaction makes per unit of its reactant a. */
#define COLUMN(a, slope, others)                                                                   \
    change = dfdy + ldim * (a);                                                                    \
    rate = (slope);                                                                                \
    change[a] -= rate;                                                                             \
    others
#define DERIVE_NONE(...) k++;
#define DERIVE_ONE(law, A, B, a, products) COLUMN(a, *k++, products)
#define DERIVE_TWO(law, A, B, a, b, products)                                                      \
    COLUMN(a, y[b] * *k, change[b] -= rate; products)                                              \
    COLUMN(b, y[a] * *k++, change[a] -= rate; products)

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    const double *k = coefficients_at(t);
    double *change, rate;

    REACTIONS(DERIVE_NONE, DERIVE_ONE, DERIVE_TWO)
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        25645805.11140732, 51461347709.52715,     231567995770.1715, 11309365994728.92,
        34592853260349.55, 102723655097.4901,     85087355868.36855, 4131285674.624012,
        1270937854.717943, 5632880890.404914,     82638215527.30888, 32935526589.08353,
        105405818620.6315, 3150308585365.321,     24883839.36633755, 10975656154.11556,
        13651965576.2918,  385204823050.3094,     113746272.1600089, 28509822059.05218,
        378693361979.1445, 3832384333.863027,     4804939.902203071, 33905460.8109296,
        34944529299.72591, 14905763.70801779,     10005678.71868853, 1856753061.984312,
        2272206.15687516,  5168375883.757783,     2317595.952406701, 3035139656.996921,
        5928979.479102226, 2515297290.687841,     4569678.276203798, 3.727926507368739,
        40635.89349848112, 8.159151146269279e-38, 557759072.4412284, 768459661.6753747,
        5338491777.959816, 604860402532.841,      42222372.16819787, 3681852767.009784,
        5835731.567978018, 1456507159.081862,     8862868684.014137, 933875331.2528582,
        3595753586.682656, 462242758.4057254,     239591006.4875511, 6080936586.253302,
        770410829.734224,  3386220860.753221,     1838264387.030593, 1973252346.091884,
        1313403.940892729, 1344471764.571674,     2568483.117244701, 1131854591.900057,
        4591537.937818946, 860938228.2952802,     350956097.1283513, 668235097.1104786,
        320735640.301116,  114498763.4882048};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {
        "NO",     "NO2",    "SO2",    "CO",     "CH4",     "C2H6",   "NC4H10", "C2H4",   "C3H6",
        "OXYL",   "HCHO",   "CH3CHO", "MEK",    "O3",      "HO2",    "HNO3",   "H2O2",   "H2",
        "CH3O2",  "C2H5OH", "SA",     "CH3O2H", "C2H5O2",  "CH3COO", "PAN",    "SECC4H", "MEKO2",
        "R2OOH",  "ETRO2",  "MGLYOX", "PRRO2",  "GLYOX",   "OXYO2",  "MAL",    "MALO2",  "OP",
        "OH",     "OD",     "NO3",    "N2O5",   "ISOPRE",  "NITRAT", "ISRO2",  "MVK",    "MVKO2",
        "CH3OH",  "RCO3H",  "OXYO2H", "BURO2H", "ETRO2H",  "PRRO2H", "MEKO2H", "MALO2H", "MACR",
        "ISNI",   "ISRO2H", "MARO2",  "MAPAN",  "CH2CCH3", "ISONO3", "ISNIR",  "MVKO2H", "CH2CHR",
        "ISNO3H", "ISNIRH", "MARO2H"};
    static const int plot[] = {1, 2, 3, 5, 14, 40};
    static double dusk_and_dawn[2 * (DAYS - 1)];
    static int scored[SPECIES];

    set_climate();
    for (int day = 0; day < DAYS - 1; day++) {
        dusk_and_dawn[2 * day] = day * DAY + SUNSET;
        dusk_and_dawn[2 * day + 1] = (day + 1) * DAY + SUNRISE;
    }
    /* Atomic oxygen follows the light at once, and the run ends on a jump of the light. */
    p->nscd = 0;
    for (int i = 0; i < SPECIES; i++)
        if (i != OP && i != OD)
            scored[p->nscd++] = i + 1;

    p->name = "emep";
    p->title = "EMEP ozone chemistry";
    p->type = IVP_ODE;
    p->neqn = SPECIES;
    p->t0 = SUNRISE;
    p->tend = (DAYS - 1) * DAY + SUNSET;
    p->ndisc = 2 * (DAYS - 1);
    p->tdisc = dusk_and_dawn;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->scd_components = scored;
    p->ladder.first_exponent = 2;
    p->ladder.steps_per_decade = 8;
    p->ladder.m_max = 32;
    p->ladder.atol = 1;
    p->ladder.h0 = 1e-7;
    p->names = names;
    p->nplot = 6;
    p->plot = plot;
}
