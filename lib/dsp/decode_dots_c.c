/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Correcting the comb's chroma where the truth is plain. These work at a quarter of the samples'
 * scale, so that 16 bits hold every sum. */
#include "dsp/dsp.h"

static int saturate(int value)
{
    return CLAMP(value, INT16_MIN, INT16_MAX);
}

static int mean_size(int a, int b)
{
    return (ABS(a) + ABS(b) + 1) >> 1;
}

static int level_at(const int16_t *in, int step, int tap)
{
    return (in[-step] * tap >> 16) + (in[0] * (16384 - 2 * tap) >> 16) + (in[step] * tap >> 16);
}

/* `chroma`, moved by at most `reach` to lie within `doubt` of `steady`. */
static int16_t settle(int16_t chroma, int steady, int doubt, int reach)
{
    const int error = steady - (chroma >> 2);
    const int change = CLAMP(ABS(error) - doubt - SDTV_UNDOT_SLACK, 0, reach);
    return (int16_t)saturate(chroma + 4 * (error < 0 ? -change : change));
}

static void undot(int16_t *out, const int16_t *chroma, const int16_t *in, int16_t tap,
                  uint16_t reach)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        int levels[5];
        for (int n = -2; n <= 2; n++)
            levels[2 + n] = level_at(in + x + n, 1, tap);
        /* Beside an edge, one side is still flat. */
        const int flatter_side = MIN(ABS(levels[2] - levels[0]), ABS(levels[2] - levels[4]));
        const int doubt = ABS(levels[3] - levels[1]) + 2 * flatter_side;
        const int size = mean_size(mean_size(chroma[x - 1], chroma[x + 1]), chroma[x]);
        out[x] = settle(chroma[x], (in[x] >> 2) - levels[2], doubt, size * reach >> 16);
    }
}

static int step_across(const int16_t *cb, const int16_t *cr, int distance)
{
    return mean_size(saturate(cb[distance] - cb[-distance]),
                     saturate(cr[distance] - cr[-distance])) >>
           3;
}

static bool find_hard_edges(SdtvHardEdges *out, const int16_t *cb, const int16_t *cr,
                            int16_t hard_step, bool in_whole_row)
{
    int steepest = 0, first = SDTV_SITES, last = 0;
    for (int x = 0; x < SDTV_SITES; x++) {
        const int steep = step_across(cb + x, cr + x, 1);
        steepest = MAX(steepest, steep);
        first = steep > hard_step ? MIN(first, x) : first;
        last = steep > hard_step ? x : last;
    }
    sdtv_hard_edges_span(out, in_whole_row ? 0 : first, in_whole_row ? SDTV_SITES - 1 : last);
    for (int x = 0; x < SDTV_SITES; x++) {
        const int steps =
            step_across(cb + x, cr + x, 1) + step_across(cb + x, cr + x, SDTV_EDGE_REACH);
        const int reach = MAX(steps - 2 * SDTV_SOFT_EDGE, 0) + (steepest >> SDTV_RINGING_SHIFT);
        out->reach[2 * x] = out->reach[2 * x + 1] = (int16_t)MIN(reach, SDTV_MOST_REACH);
    }
    return steepest > hard_step;
}

static int slope_at(const int16_t *in, int step, int tap)
{
    const int level = level_at(in, step, tap);
    return MAX(ABS(level_at(in - step, step, tap) - level),
               ABS(level_at(in + step, step, tap) - level));
}

static void undot_down(int16_t *chroma, const int16_t *in, int step, int16_t tap,
                       const SdtvHardEdges *edges)
{
    for (int x = edges->first; x < MIN(edges->end, SDTV_PICTURE_WIDTH); x++) {
        int slope = 0;
        for (int n = -1; n <= 1; n++)
            slope = MAX(slope, slope_at(in + x + n, step, tap));
        chroma[x] = settle(chroma[x], (in[x] >> 2) - level_at(in + x, step, tap), 2 * slope,
                           edges->reach[x]);
    }
}

static int motion_at(const SdtvStillRows *rows, int x)
{
    const int own = rows->own[x] >> 3, far = rows->far[x] >> 3;
    const int before = rows->before[x] >> 3, after = rows->after[x] >> 3;
    return rows->turns_by_quarters ? ABS(own + far - before - after)
                                   : ABS(own - far) + ABS(before - after);
}

static void undot_still(int16_t *chroma, const SdtvStillRows *rows, const SdtvHardEdges *edges)
{
    for (int x = edges->first; x < MIN(edges->end, SDTV_PICTURE_WIDTH); x++) {
        const int opposite = rows->turns_by_quarters
                                 ? 2 * (rows->far[x] >> 4)
                                 : (rows->before[x] >> 4) + (rows->after[x] >> 4);
        int motion = 0;
        for (int n = -1; n <= 1; n++)
            motion = MAX(motion, motion_at(rows, x + n));
        chroma[x] = settle(chroma[x], (rows->own[x] >> 3) - opposite, 2 * motion, edges->reach[x]);
    }
}

void sdtv_decode_dot_kernels_c(SdtvDecodeKernels *kernels)
{
    kernels->undot = undot;
    kernels->find_hard_edges = find_hard_edges;
    kernels->undot_down = undot_down;
    kernels->undot_still = undot_still;
}
