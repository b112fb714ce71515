#include "problems/matlab/arguments.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

_Noreturn void arguments_refuse(const struct arguments *arguments, const char *format, ...)
{
    char message[400];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    mexErrMsgIdAndTxt("ivplab:argument", "%s\nUsage: %s", message, arguments->usage);
    abort(); /* not reached */
}

static const mxArray *take(struct arguments *arguments, const char *name)
{
    if (arguments->remaining == 0)
        arguments_refuse(arguments, "%s is missing.", name);
    arguments->remaining--;
    return *arguments->next++;
}

static double element(const mxArray *array, int i)
{
    if (mxIsLogical(array))
        return mxGetLogicals(array)[i];
    return mxIsInt32(array) ? ((const int *)mxGetData(array))[i] : mxGetPr(array)[i];
}

double *take_list(struct arguments *arguments, const char *name, int *count)
{
    *count = 0;
    if (arguments->remaining == 0)
        return mxCalloc(1, sizeof(double));
    const mxArray *array = take(arguments, name);
    if (!(mxIsDouble(array) || mxIsInt32(array) || mxIsLogical(array)) || mxIsComplex(array) ||
        mxIsSparse(array))
        arguments_refuse(arguments, "%s must be real, full, and of class double.", name);
    size_t length = mxGetNumberOfElements(array);
    if (length > INT_MAX || mxGetNumberOfDimensions(array) > 2 ||
        (mxGetM(array) > 1 && mxGetN(array) > 1))
        arguments_refuse(arguments, "%s must be a vector or a scalar, not a matrix.", name);
    *count = (int)length;
    double *values = mxCalloc(length + 1, sizeof *values);
    for (int i = 0; i < *count; i++)
        values[i] = element(array, i);
    return values;
}

double *take_vector(struct arguments *arguments, const char *name, int n, bool or_scalar)
{
    if (arguments->remaining == 0)
        arguments_refuse(arguments, "%s is missing.", name);
    int count = 0;
    double *values = take_list(arguments, name, &count);
    if (count == n)
        return values;
    if (count != 1 || !or_scalar)
        arguments_refuse(arguments, "%s has %d entries, and must have %s%d.", name, count,
                         or_scalar ? "1 or " : "", n);
    double *repeated = mxCalloc(n, sizeof *repeated);
    for (int i = 0; i < n; i++)
        repeated[i] = values[0];
    return repeated;
}

double take_scalar(struct arguments *arguments, const char *name)
{
    return take_vector(arguments, name, 1, false)[0];
}

int take_integer(struct arguments *arguments, const char *name, int min, int max)
{
    double value = take_scalar(arguments, name);
    if (value >= min && value <= max && value == floor(value))
        return (int)value;
    if (min == max)
        arguments_refuse(arguments, "%s is %g, and must be %d.", name, value, min);
    arguments_refuse(arguments, "%s is %g, and must be a whole number from %d to %d.", name, value,
                     min, max);
}

const char *take_text(struct arguments *arguments, const char *name)
{
    const mxArray *array = take(arguments, name);
    const char *text = mxIsChar(array) && mxGetM(array) == 1 ? mxArrayToString(array) : NULL;
    if (!text)
        arguments_refuse(arguments, "%s must be a row of characters.", name);
    return text;
}

mxArray *column_of(const double *values, int count)
{
    mxArray *column = mxCreateDoubleMatrix(count, 1, mxREAL);
    for (int i = 0; i < count; i++)
        mxGetPr(column)[i] = values[i];
    return column;
}

mxArray *column_of_integers(const int *values, int count)
{
    mxArray *column = mxCreateDoubleMatrix(count, 1, mxREAL);
    for (int i = 0; i < count; i++)
        mxGetPr(column)[i] = values[i];
    return column;
}
