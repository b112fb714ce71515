/* The adapter on routines written in C as gfortran would compile them. Real Fortran is in
 * tests/service/test_fortran.py. */
#include "problems/fortran.h"

#include "problems/fortran_abi.h"

#include <string.h>

#include "tests/unit/support/check.h"

enum { LEAVE_UNSET = -1 };

static int date, tolvec_to_give, tolerance_to_change, prob_calls;

static int pidate(void)
{
    return date;
}

static void describe(FORTRAN_PROB_ARGUMENTS, size_t fullnm_length, size_t problm_length,
                     size_t type_length)
{
    prob_calls++;
    memset(fullnm, 'x', 1000); /* as a string of fixed length does */
    memset(type, ' ', type_length);
    for (int i = 0; i < 3; i++)
        type[i] = "ode"[i];
    *neqn = 2;
    t[0] = 1;
    t[1] = 0;
}

static void init(int *neqn, double *t, double *y, double *yprime, int *consis)
{
    y[0] = 1;
}

static void feval(int *neqn, double *t, double *y, double *yprime, double *f, int *ierr,
                  double *rpar, int *ipar)
{
    f[0] = y[1] + rpar[FORTRAN_PAR_COUNT - 1]++;
    y[1] = yprime[1] = 7;
    *ierr += *t < 0;
}

static void settolerances(int *neqn, double *rtol, double *atol, int *tolvec)
{
    atol[tolerance_to_change] = 5;
    if (tolvec_to_give != LEAVE_UNSET)
        *tolvec = tolvec_to_give;
}

static void *find(void *handle, const char *symbol)
{
    const char *names[] = {"pidate_", "prob_", "init_", "feval_", "settolerances_"};
    void *routines[] = {pidate, describe, init, feval, settolerances};
    for (int i = 0; i < COUNT(names); i++)
        if (strcmp(symbol, names[i]) == 0)
            return routines[i];
    return NULL;
}

static const struct fortran_library library = {.find = find, .max_equations = 2};

static ivp_problem bound_problem(void)
{
    struct failure failure;
    ivp_problem p = {0};
    date = FORTRAN_PIDATE;
    assert_true(fortran_bind(&library, &failure));
    fortran_prob(&p);
    return p;
}

static void test_unset_outputs_get_defaults(void **state)
{
    ivp_problem p = bound_problem();
    assert_true(p.type == IVP_ODE && p.t0 == 1 && p.tend == 0 && p.ndisc == 0);
    assert_true(p.mljac == IVP_FULL && p.mujac == IVP_FULL && p.mlmas == IVP_FULL);
    assert_true(!p.jeval && !p.meval && !p.solut && !p.inconsistent);
    assert_string_equal(p.name, "problem");
    assert_int_equal(strlen(p.title), 255);
}

static void test_unset_values_stay_and_inputs_are_copied(void **state)
{
    ivp_problem p = bound_problem();
    double y[] = {-3, -4}, f[] = {-5, -6};
    p.init(2, 1, y, NULL);
    assert_int_equal(p.feval(2, -1, y, NULL, f), -1);
    assert_int_equal(p.feval(2, 1, y, NULL, f), 0);
    assert_true(y[0] == 1 && y[1] == -4 && f[0] == -4 + 1 && f[1] == -6);
}

static void test_tolvec(void **state)
{
    const struct {
        int tolvec, changed;
        double atol[2];
    } cases[] = {{true, 0, {5, 1}},  {true, 1, {1, 5}},        {false, 0, {5, 5}},
                 {false, 1, {1, 1}}, {LEAVE_UNSET, 0, {5, 5}}, {LEAVE_UNSET, 1, {1, 5}}};
    ivp_problem p = bound_problem();
    for (int i = 0; i < COUNT(cases); i++) {
        double rtol[] = {2, 2}, atol[] = {1, 1};
        tolvec_to_give = cases[i].tolvec;
        tolerance_to_change = cases[i].changed;
        p.settolerances(2, rtol, atol);
        assert_memory_equal(atol, cases[i].atol, sizeof atol);
    }
}

static void test_another_release_is_never_called(void **state)
{
    struct failure failure;
    date = FORTRAN_PIDATE + 1;
    prob_calls = 0;
    assert_false(fortran_bind(&library, &failure));
    assert_int_equal(failure.code, FAIL_INVALID_PROBLEM);
    assert_int_equal(prob_calls, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_unset_outputs_get_defaults),
        cmocka_unit_test(test_unset_values_stay_and_inputs_are_copied),
        cmocka_unit_test(test_tolvec),
        cmocka_unit_test(test_another_release_is_never_called),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
