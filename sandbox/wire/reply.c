/* The reply to a run, which user code may have written. */
#include "sandbox/wire/codec.h"
#include "sandbox/wire/wire.h"

#include <limits.h>
#include <stdio.h>

enum { MAX_LADDER_STEPS = 1000, MAX_PLOT_POINTS = 1 << 20 };

static void code_components(struct codec *codec, int **components, int count, int neqn)
{
    CODEC_ARRAY(codec, *components, count);
    for (int i = 0; i < count && !codec->failed; i++)
        codec_require(codec, (*components)[i] >= 1 && (*components)[i] <= neqn);
}

static void code_ladder(struct codec *codec, ivp_ladder *ladder)
{
    CODEC_NUMBER(codec, ladder->first_exponent);
    codec_require(codec, isfinite(ladder->first_exponent));
    codec_int(codec, &ladder->steps_per_decade, 1, INT_MAX);
    codec_int(codec, &ladder->m_max, 0, MAX_LADDER_STEPS);
    CODEC_NUMBER(codec, ladder->atol);
    CODEC_NUMBER(codec, ladder->atol_per_rtol);
    CODEC_NUMBER(codec, ladder->h0);
    CODEC_NUMBER(codec, ladder->h0_per_rtol);
}

static void code_parameter(struct codec *codec, struct param_info *parameter)
{
    CODEC_TEXT(codec, parameter->name);
    CODEC_TEXT(codec, parameter->meaning);
    CODEC_NUMBER(codec, parameter->value);
    CODEC_NUMBER(codec, parameter->default_value);
    CODEC_NUMBER(codec, parameter->min);
    CODEC_NUMBER(codec, parameter->max);
    codec_bool(codec, &parameter->integer);
}

static void code_info(struct codec *codec, struct problem_info *info)
{
    CODEC_TEXT(codec, info->name);
    CODEC_TEXT(codec, info->title);
    CODEC_TEXT(codec, info->time_name);
    codec_int(codec, &info->type, IVP_ODE, IVP_IDE);
    codec_int(codec, &info->neqn, 1, INT_MAX);
    CODEC_NUMBER(codec, info->t0);
    CODEC_NUMBER(codec, info->tend);
    codec_require(codec, isfinite(info->t0) && isfinite(info->tend));
    codec_int(codec, &info->ndisc, 0, INT_MAX);
    codec_int(codec, &info->nevents, 0, INT_MAX);
    codec_int(codec, &info->max_index, 0, 3);
    codec_int(codec, &info->max_tested_index, 0, 3);
    codec_int(codec, &info->mljac, IVP_FULL, info->neqn - 1);
    codec_int(codec, &info->mujac, IVP_FULL, info->neqn - 1);
    codec_int(codec, &info->mlmas, IVP_FULL, info->neqn - 1);
    codec_int(codec, &info->mumas, IVP_FULL, info->neqn - 1);
    codec_bool(codec, &info->has_jacobian);
    codec_bool(codec, &info->has_reference);
    codec_bool(codec, &info->default_params);
    codec_bool(codec, &info->scd_absolute);
    code_ladder(codec, &info->ladder);

    codec_int(codec, &info->param_count, 0, MAX_PARAMETERS);
    CODEC_ITEMS(codec, info->params, info->param_count);
    for (int i = 0; i < info->param_count; i++)
        code_parameter(codec, &info->params[i]);

    codec_int(codec, &info->name_count, 0, MAX_NAMED_COMPONENTS);
    codec_require(codec, info->name_count == 0 || info->name_count == info->neqn);
    CODEC_ITEMS(codec, info->names, info->name_count);
    for (int i = 0; i < info->name_count; i++)
        CODEC_TEXT(codec, info->names[i].text);

    codec_int(codec, &info->plot_count, 0, INT_MAX);
    code_components(codec, &info->plot, info->plot_count, info->neqn);
}

static void code_warnings(struct codec *codec, struct warnings *warnings)
{
    codec_int(codec, &warnings->count, 0, MAX_WARNINGS);
    for (int i = 0; i < warnings->count; i++) {
        CODEC_TEXT(codec, warnings->items[i].code);
        CODEC_TEXT(codec, warnings->items[i].message);
    }
}

static bool code_presence(struct codec *codec, const void *pointer)
{
    bool present = pointer != NULL;
    codec_bool(codec, &present);
    return present;
}

static void code_solution(struct codec *codec, struct solve_result *result)
{
    CODEC_NUMBER(codec, result->t);
    if (code_presence(codec, result->y))
        CODEC_ARRAY(codec, result->y, result->neqn);
    if (code_presence(codec, result->reference))
        CODEC_ARRAY(codec, result->reference, result->neqn);
    if (code_presence(codec, result->digits)) {
        /* y has shown that neqn is in proportion to the size of the message. */
        codec_require(codec, result->y && result->reference);
        if (codec->failed)
            return;
        CODEC_ITEMS(codec, result->digits, result->neqn);
        for (int i = 0; i < result->neqn; i++) {
            CODEC_NUMBER(codec, result->digits[i].mixed);
            CODEC_NUMBER(codec, result->digits[i].absolute);
            CODEC_NUMBER(codec, result->digits[i].relative);
            codec_bool(codec, &result->digits[i].in_scd);
        }
    }
    codec_bool(codec, &result->reference_estimated);
    CODEC_NUMBER(codec, result->scd);
    CODEC_NUMBER(codec, result->mescd);
}

static void code_stats(struct codec *codec, struct stats *stats)
{
    CODEC_NUMBER(codec, *stats);
    codec_require(codec, (stats->steps | stats->accepted | stats->f_evals | stats->f_evals_jac |
                          stats->jac_evals | stats->lu) >= 0);
}

static void code_plot(struct codec *codec, struct plot *plot, int neqn)
{
    codec_int(codec, &plot->point_count, 0, MAX_PLOT_POINTS);
    CODEC_ARRAY(codec, plot->t, plot->point_count);
    codec_int(codec, &plot->series_count, 0, MAX_PLOT_SERIES);
    CODEC_ITEMS(codec, plot->series, plot->series_count);
    for (int i = 0; i < plot->series_count; i++) {
        struct plot_series *series = &plot->series[i];
        codec_int(codec, &series->component, 1, neqn);
        CODEC_TEXT(codec, series->name.text);
        CODEC_ARRAY(codec, series->y, plot->point_count);
    }
    codec_int(codec, &plot->step_count, 0, MAX_PLOT_POINTS);
    CODEC_ARRAY(codec, plot->step_t, plot->step_count);
    CODEC_ARRAY(codec, plot->step_h, plot->step_count);
}

static void code_output(struct codec *codec, struct output *output, int neqn)
{
    codec_int(codec, &output->count, 0, neqn ? INT_MAX : 0);
    CODEC_ARRAY(codec, output->t, output->count);
    CODEC_ARRAY(codec, output->y, (size_t)output->count * neqn);
}

static void code_verification(struct codec *codec, struct verification *verification)
{
    codec_bool(codec, &verification->attempted);
    CODEC_NUMBER(codec, verification->mescd);
    CODEC_NUMBER(codec, verification->agreement);
    CODEC_TEXT(codec, verification->methods);
    CODEC_TEXT(codec, verification->message);
}

static bool code_reply(struct codec *codec, struct job_reply *reply)
{
    struct solve_result *result = &reply->result;
    reply->printed = "";
    codec_bool(codec, &reply->has_info);
    if (reply->has_info)
        code_info(codec, &reply->info);

    CODEC_ENUM(codec, result->status, RUN_OK);
    codec_failure(codec, &result->failure);
    codec_require(codec, (result->status == RUN_OK) == (result->failure.code == FAIL_NONE));
    codec_require(codec, result->status == RUN_ERROR || reply->has_info);
    codec_require(codec, !reply->has_info || result->failure.component <= reply->info.neqn);
    code_warnings(codec, &result->warnings);
    CODEC_TEXT(codec, result->solver);
    CODEC_TEXT(codec, result->method);
    CODEC_NUMBER(codec, result->rtol);
    CODEC_NUMBER(codec, result->atol);
    CODEC_NUMBER(codec, result->h0);
    codec_int(codec, &result->neqn, 0, INT_MAX);
    codec_require(codec, result->neqn == 0 || result->neqn == reply->info.neqn);
    code_solution(codec, result);
    codec_int(codec, &result->event_index, 0, reply->info.nevents);
    code_stats(codec, &result->stats);
    codec_int(codec, &result->repeats, 0, INT_MAX);
    code_plot(codec, &result->plot, result->neqn);
    code_output(codec, &result->output, result->neqn);
    code_verification(codec, &result->verification);
    return codec_finish(codec);
}

CODEC_MESSAGE(reply, struct job_reply)

void wire_blank_reply(const struct job *job, struct job_reply *reply)
{
    *reply = (struct job_reply){.result = {.rtol = job->options.rtol,
                                           .atol = job->options.atol,
                                           .h0 = job->options.h0,
                                           .t = NAN,
                                           .scd = NAN,
                                           .mescd = NAN,
                                           .stats.cpu_seconds = NAN,
                                           .verification = {.mescd = NAN, .agreement = NAN}},
                                .printed = ""};
    snprintf(reply->result.solver, sizeof reply->result.solver, "%s", job->options.solver);
}

static bool has_finite_solution(const struct solve_result *result)
{
    for (int i = 0; result->y && i < result->neqn; i++)
        if (!isfinite(result->y[i]))
            return false;
    return result->y && isfinite(result->t);
}

bool wire_reply_answers(const struct job_reply *reply, const struct run_task *task)
{
    const struct solve_result *result = &reply->result;
    const struct solve_options *options = &task->job.options;
    /* Thinning may keep a few points more than were asked for, but not a multiple. */
    long max_points = 2L * (options->plot_points > 2000 ? options->plot_points : 2000);
    if (reply->info.neqn > task->max_equations || result->output.count > options->t_out_count ||
        result->plot.point_count > max_points || result->plot.step_count > max_points)
        return false;
    return task->job.kind == JOB_DESCRIBE || result->status != RUN_OK ||
           has_finite_solution(result);
}
