/* The tasks that the server sets, and the reply to a compilation. */
#include "sandbox/wire/codec.h"
#include "sandbox/wire/wire.h"

#include <limits.h>

static void code_image(struct codec *codec, struct image *image)
{
    image->bytes = codec_blob(codec, image->bytes, &image->size);
    codec_require(codec, image->size <= MAX_IMAGE_BYTES);
    CODEC_ENUM(codec, image->language, LANGUAGE_FORTRAN_FREE);
    CODEC_ENUM(codec, image->compiler, COMPILER_GCC);
}

static bool code_compile_task(struct codec *codec, struct compile_task *task)
{
    task->source.text = codec_blob(codec, task->source.text, &task->source.size);
    CODEC_ENUM(codec, task->source.language, LANGUAGE_FORTRAN_FREE);
    CODEC_ENUM(codec, task->compiler, COMPILER_GCC);
    codec_bool(codec, &task->is_solver);
    return codec_finish(codec);
}

static bool code_compile_reply(struct codec *codec, struct compile_reply *reply)
{
    codec_failure(codec, &reply->failure);
    codec_int(codec, &reply->diagnostic_count, 0, MAX_DIAGNOSTICS);
    for (int i = 0; i < reply->diagnostic_count; i++) {
        struct diagnostic *diagnostic = &reply->diagnostics[i];
        CODEC_ENUM(codec, diagnostic->severity, SEVERITY_NOTE);
        codec_int(codec, &diagnostic->line, 0, INT_MAX);
        CODEC_TEXT(codec, diagnostic->message);
    }
    code_image(codec, &reply->image);
    codec_require(codec, (reply->failure.code == FAIL_NONE) == (reply->image.size > 0));
    return codec_finish(codec);
}

static void code_options(struct codec *codec, struct solve_options *options)
{
    CODEC_TEXT(codec, options->solver);
    CODEC_NUMBER(codec, options->rtol);
    CODEC_NUMBER(codec, options->atol);
    CODEC_NUMBER(codec, options->h0);
    CODEC_NUMBER(codec, options->hmax);
    CODEC_NUMBER(codec, options->h);
    CODEC_NUMBER(codec, options->max_steps);
    codec_int(codec, &options->plot_count, PLOT_DEFAULT, INT_MAX);
    CODEC_ARRAY(codec, options->plot, options->plot_count > 0 ? options->plot_count : 0);
    CODEC_NUMBER(codec, options->plot_points);
    codec_int(codec, &options->t_out_count, 0, INT_MAX);
    CODEC_ARRAY(codec, options->t_out, options->t_out_count);
    codec_bool(codec, &options->verify);
    codec_int(codec, &options->reference_count, 0, INT_MAX);
    CODEC_ARRAY(codec, options->reference, options->reference_count);
    CODEC_NUMBER(codec, options->repeats);
    CODEC_NUMBER(codec, options->repeat_seconds);
}

static bool code_run_task(struct codec *codec, struct run_task *task)
{
    struct job *job = &task->job;
    CODEC_ENUM(codec, job->kind, JOB_REFERENCE);
    CODEC_TEXT(codec, job->builtin);
    codec_int(codec, &job->param_count, 0, SHRT_MAX);
    CODEC_ITEMS(codec, job->params, job->param_count);
    for (int i = 0; i < job->param_count; i++) {
        CODEC_TEXT(codec, job->params[i].name);
        CODEC_NUMBER(codec, job->params[i].value);
    }
    code_options(codec, &job->options);
    CODEC_NUMBER(codec, job->cpu_seconds);
    code_image(codec, &task->problem);
    code_image(codec, &task->solver);
    CODEC_NUMBER(codec, task->memory_mb);
    CODEC_NUMBER(codec, task->max_equations);
    CODEC_NUMBER(codec, task->max_restarts);
    return codec_finish(codec);
}

CODEC_MESSAGE(compile_task, struct compile_task)
CODEC_MESSAGE(compile_reply, struct compile_reply)
CODEC_MESSAGE(run_task, struct run_task)
