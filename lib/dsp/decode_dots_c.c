/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Correcting the comb's chroma where the truth is plain. These work at a quarter of the samples'
 * scale, so that 16 bits hold every sum. */
#include "dsp/dsp.h"

#define MOST (INT16_MAX >> 2)

static int level_at(const int16_t *in, int step, int tap)
{
    return (in[-step] * tap >> 16) + (in[0] * (16384 - 2 * tap) >> 16) + (in[step] * tap >> 16);
}

/* `chroma`, moved by at most `reach` to lie within `doubt` of `steady`. */
static int16_t settle(int16_t chroma, int steady, int doubt, int reach)
{
    const int given = chroma >> 2, slack = MIN(doubt, MOST) + SDTV_UNDOT_SLACK;
    const int near = CLAMP(given, steady - slack, steady + slack);
    const int kept = CLAMP(near, given - reach, given + reach);
    return (int16_t)(CLAMP(kept, -MOST, MOST) * 4 + (chroma & 3));
}

static void undot(int16_t *out, const int16_t *chroma, const int16_t *in, int16_t tap)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        int slope = 0, size = 0;
        for (int n = -1; n <= 1; n++) {
            slope +=
                ABS(level_at(in + x + n + 1, 1, tap) - level_at(in + x + n - 1, 1, tap)) >> ABS(n);
            size += ABS(chroma[x + n] >> 2) >> ABS(n);
        }
        out[x] = settle(chroma[x], (in[x] >> 2) - level_at(in + x, 1, tap), slope,
                        (size >> 1) - (size >> 3));
    }
}

static int step_across(const int16_t *cb, const int16_t *cr, int distance)
{
    return ABS((cb[distance] >> 4) - (cb[-distance] >> 4)) +
           ABS((cr[distance] >> 4) - (cr[-distance] >> 4));
}

static bool find_hard_edges(int16_t *out, const int16_t *cb, const int16_t *cr)
{
    int steepest = 0;
    for (int x = 0; x < SDTV_SITES; x++)
        steepest = MAX(steepest, step_across(cb + x, cr + x, 1));
    for (int x = 0; x < SDTV_SITES; x++) {
        const int steps =
            step_across(cb + x, cr + x, 1) + step_across(cb + x, cr + x, SDTV_EDGE_REACH);
        out[2 * x] = out[2 * x + 1] =
            (int16_t)(MAX(steps - 2 * SDTV_SOFT_EDGE, 0) + (steepest >> SDTV_RINGING_SHIFT));
    }
    return steepest > SDTV_SOFT_EDGE;
}

static int slope_at(const int16_t *in, int step, int tap)
{
    const int level = level_at(in, step, tap);
    return MAX(ABS(level_at(in - step, step, tap) - level),
               ABS(level_at(in + step, step, tap) - level));
}

static void undot_down(int16_t *chroma, const int16_t *in, int step, int16_t tap,
                       const int16_t *edges)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        int slope = 0;
        for (int n = -1; n <= 1; n++)
            slope = MAX(slope, slope_at(in + x + n, step, tap));
        chroma[x] = settle(chroma[x], (in[x] >> 2) - level_at(in + x, step, tap),
                           2 * MIN(slope, MOST), edges[x]);
    }
}

static int motion_at(const SdtvStillRows *rows, int x)
{
    const int own = rows->own[x] >> 3, far = rows->far[x] >> 3;
    const int before = rows->before[x] >> 3, after = rows->after[x] >> 3;
    return rows->turns_by_quarters ? ABS(own + far - before - after)
                                   : ABS(own - far) + ABS(before - after);
}

static void undot_still(int16_t *chroma, const SdtvStillRows *rows, const int16_t *edges)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        const int opposite = rows->turns_by_quarters
                                 ? 2 * (rows->far[x] >> 4)
                                 : (rows->before[x] >> 4) + (rows->after[x] >> 4);
        int motion = 0;
        for (int n = -1; n <= 1; n++)
            motion = MAX(motion, motion_at(rows, x + n));
        chroma[x] =
            settle(chroma[x], (rows->own[x] >> 3) - opposite, 2 * MIN(motion, MOST), edges[x]);
    }
}

void sdtv_decode_dot_kernels_c(SdtvDecodeKernels *kernels)
{
    kernels->undot = undot;
    kernels->find_hard_edges = find_hard_edges;
    kernels->undot_down = undot_down;
    kernels->undot_still = undot_still;
}
