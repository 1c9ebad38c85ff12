/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every stage shares: errors, exact ratios and the way work is spread over threads.
 *
 * A stage is an opaque object made from a params struct. Fill the struct with its `_init` function
 * first and then set what you need: later releases add fields in the reserved space. One object
 * serves one thread at a time; separate objects are independent.
 *
 * A stage that holds data back has the verbs `_send` (give it input), `_peek` (is output waiting?),
 * `_receive` (take that), `_end` (no more input comes) and `_reset` (as after a seek). The decoder,
 * the cadence and SDI's receiver and serializer have older names for them. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

G_BEGIN_DECLS

#define SDTV_API __attribute__((visibility("default")))

/* Of the library that is running, such as "1.2.0". <sdtv/sdtv.h> has that of the headers. */
SDTV_API const char *sdtv_version(void);

/* A bad signal is never an error: stages report it in their status. */
#define SDTV_ERROR (sdtv_error_quark())
SDTV_API GQuark sdtv_error_quark(void);

typedef enum {
    SDTV_ERROR_PARAMETER, /* the message names the parameter that is out of range */
    SDTV_ERROR_FORMAT,    /* the data is not what it was said to be */
} SdtvError;

typedef struct {
    int64_t num, den;
} SdtvRatio;

static inline double sdtv_ratio_value(SdtvRatio ratio)
{
    return (double)ratio.num / (double)ratio.den;
}

/* The simplest fraction for a rate, with parts that fit in 31 bits: 28636363.636 gives
 * 315000000/11. */
SDTV_API SdtvRatio sdtv_ratio_from_hz(double rate_hz);

typedef void (*SdtvSliceFunc)(void *job, int slice);

/* The library starts no thread. A heavy stage cuts its work into at most `n_threads` slices and
 * calls `run`, which must call `func(job, slice)` once for each slice, in any order and on any
 * thread, and return when all have. A zeroed runner works on the calling thread. The output is the
 * same either way. */
typedef struct {
    void (*run)(void *user_data, SdtvSliceFunc func, void *job, int n_slices);
    void *user_data;
    int n_threads;
} SdtvRunner;

G_END_DECLS
