/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small things that all stages use and programs do not need. */
#pragma once

#include <sdtv/picture.h>
#include <sdtv/signal.h>

#define SDTV_NS_PER_SECOND INT64_C(1000000000)
#define SDTV_PIXEL_RATE_HZ 13500000
#define SDTV_N_STANDARDS 8

/* SMPTE 170M's weights of Cb and Cr, each from -0.5 to 0.5, in U and V. */
#define SDTV_CB_TO_U (0.492111 * 1.772)
#define SDTV_CR_TO_V (0.877283 * 1.402)

/* `cycles` less the nearest whole number. */
static inline double sdtv_wrap(double cycles)
{
    /* The sum has no room for a fraction. rint() would be a call on baseline x86. */
    const double rounder = 0x1.8p52;
    return cycles - (cycles + rounder - rounder);
}

/* floor(value * num / den), exact however large the product. `den` is positive. */
int64_t sdtv_scale(int64_t value, int64_t num, int64_t den);

/* How many slices to cut work into, and the running of them. */
int sdtv_runner_slices(const SdtvRunner *runner);
void sdtv_runner_run(const SdtvRunner *runner, SdtvSliceFunc func, void *job, int n_slices);

/* Zeroed memory on a cache line, with slack either side that vector kernels may read and write. */
#define SDTV_ALLOC_SLACK_BYTES 256
void *sdtv_alloc(size_t count, size_t size);
void sdtv_free(void *memory);
