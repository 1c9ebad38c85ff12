/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE

#include "dsp/decode_samples.h"
#include "dsp/dsp.h"

#define STEP VEC_LANES_16

VEC_INLINE vi16 level_of(vi16 before, vi16 centre, vi16 after, int16_t tap)
{
    return multiply_high(before, tap) + multiply_high(centre, (int16_t)(16384 - 2 * tap)) +
           multiply_high(after, tap);
}

VEC_INLINE vi16 level_across(const int16_t *in, int16_t tap)
{
    return level_of(vi16_load(in - 1), vi16_load(in), vi16_load(in + 1), tap);
}

VEC_INLINE vi16 settle(vi16 chroma, vi16 steady, vi16 doubt, vi16 reach)
{
    const vi16 error = steady - (chroma >> 2);
    const vi16 excess = excess_of(magnitude(error), (vi16)((vu16)doubt + SDTV_UNDOT_SLACK));
    /* The whole change may not fit 16 bits. */
    const vi16 half = with_sign(vi16_min(excess, reach), error) * 2;
    return vi16_add_saturated(vi16_add_saturated(chroma, half), half);
}

static void undot(int16_t *out, const int16_t *chroma, const int16_t *in, int16_t tap,
                  uint16_t reach)
{
    _Alignas(64) int16_t room[STEP + SDTV_DECODE_ROW_ROOM + STEP];
    int16_t *levels = room + STEP;
    vi16_store(levels - 2, level_across(in - 2, tap));
#pragma GCC unroll 2
    for (int x = 0; x < SDTV_PICTURE_WIDTH + STEP; x += STEP)
        vi16_store(levels + x, level_across(in + x, tap));

    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += STEP) {
        const vi16 level = vi16_load(levels + x), given = vi16_load(chroma + x);
        const vu16 flatter_side = (vu16)vi16_min(magnitude(level - vi16_load(levels + x - 2)),
                                                 magnitude(level - vi16_load(levels + x + 2)));
        const vi16 size = mean_size(
            mean_size(magnitude(vi16_load(chroma + x - 1)), magnitude(vi16_load(chroma + x + 1))),
            magnitude(given));
        const vu16 slope = (vu16)magnitude(vi16_load(levels + x + 1) - vi16_load(levels + x - 1));
        vi16_store(out + x, settle(given, (vi16_load(in + x) >> 2) - level,
                                   (vi16)(slope + flatter_side + flatter_side),
                                   (vi16)vu16_multiply_high((vu16)size, vu16_splat(reach))));
    }
}

VEC_INLINE vi16 step_across(const int16_t *cb, const int16_t *cr, int distance)
{
    const vi16 blue = vi16_subtract_saturated(vi16_load(cb + distance), vi16_load(cb - distance));
    const vi16 red = vi16_subtract_saturated(vi16_load(cr + distance), vi16_load(cr - distance));
    return (vi16)((vu16)mean_size(magnitude(blue), magnitude(red)) >> 3);
}

static const int16_t counting[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                     11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                     22, 23, 24, 25, 26, 27, 28, 29, 30, 31};

/* The first and the last. The first is counted from the row's end, so that 0 can stand for none. */
VEC_INLINE SdtvLevelRange hard_sites(const int16_t *steeps, int16_t hard_step)
{
    vi16 firsts = {0}, lasts = {0}, places = vi16_load(counting);
    for (int x = 0; x < SDTV_SITES; x += STEP, places += STEP) {
        const vi16 is_hard = vi16_load(steeps + x) > hard_step;
        firsts = vi16_min(firsts, is_hard & (places - SDTV_SITES));
        lasts = vi16_max(lasts, is_hard & places);
    }
    return range_of(firsts + SDTV_SITES, lasts);
}

static bool find_hard_edges(SdtvHardEdges *out, const int16_t *cb, const int16_t *cr,
                            int16_t hard_step, bool in_whole_row)
{
    _Alignas(64) int16_t sites[SDTV_SITE_ROOM];
    vi16 steeps = {0};
    UNROLL
    for (int x = 0; x < SDTV_SITES; x += STEP) {
        vi16 steep = step_across(cb + x, cr + x, 1);
        if (x + STEP > SDTV_SITES)
            steep &= vi16_load(counting) < (int16_t)(SDTV_SITES - x);
        vi16_store(sites + x, steep);
        steeps = vi16_max(steeps, steep);
    }
    const int steepest = range_of(steeps, steeps).high;
    if (steepest <= hard_step)
        return false;
    const SdtvLevelRange hard =
        in_whole_row ? (SdtvLevelRange){0, SDTV_SITES - 1} : hard_sites(sites, hard_step);
    sdtv_hard_edges_span(out, hard.low, hard.high);
    for (int x = out->first / 2 / STEP * STEP, end = out->end / 2; x < end; x += STEP) {
        const vi16 steps = vi16_load(sites + x) + step_across(cb + x, cr + x, SDTV_EDGE_REACH);
        const vi16 reach = vi16_min(excess_of(steps, vi16_splat(2 * SDTV_SOFT_EDGE)) +
                                        (int16_t)(steepest >> SDTV_RINGING_SHIFT),
                                    vi16_splat(SDTV_MOST_REACH));
        vi16_store_interleaved(out->reach + 2 * x, reach, reach);
    }
    return true;
}

/* One pixel's doubt may pass through 0 by chance; that of three does not. */
VEC_INLINE vi16 doubt_around(const int16_t *doubts)
{
    const vi16 beside = vi16_max(vi16_load(doubts - 1), vi16_load(doubts + 1));
    return (vi16)(2 * (vu16)vi16_max(vi16_load(doubts), beside));
}

static void undot_down(int16_t *chroma, const int16_t *in, int step, int16_t tap,
                       const SdtvHardEdges *edges)
{
    _Alignas(64) int16_t room[2][STEP + SDTV_DECODE_ROW_ROOM + STEP];
    int16_t *steadies = room[0] + STEP, *slopes = room[1] + STEP;
    const int first = edges->first, end = MIN(edges->end, SDTV_PICTURE_WIDTH);
    for (int x = first - STEP; x < end + STEP; x += STEP) {
        vi16 rows[5], levels[3];
        UNROLL
        for (int i = 0; i < 5; i++)
            rows[i] = vi16_load(in + x + (i - 2) * step);
        UNROLL
        for (int i = 0; i < 3; i++)
            levels[i] = level_of(rows[i], rows[i + 1], rows[i + 2], tap);
        vi16_store(steadies + x, (rows[2] >> 2) - levels[1]);
        vi16_store(slopes + x,
                   vi16_max(magnitude(levels[0] - levels[1]), magnitude(levels[2] - levels[1])));
    }
    for (int x = first; x < end; x += STEP)
        vi16_store(chroma + x, settle(vi16_load(chroma + x), vi16_load(steadies + x),
                                      doubt_around(slopes + x), vi16_load(edges->reach + x)));
}

VEC_INLINE vi16 motion_at(const SdtvStillRows *rows, int x)
{
    prefetch_pixels(rows->own + x);
    prefetch_pixels(rows->far + x);
    prefetch_pixels(rows->before + x);
    prefetch_pixels(rows->after + x);
    const vi16 own = vi16_load(rows->own + x) >> 3, far = vi16_load(rows->far + x) >> 3;
    const vi16 before = vi16_load(rows->before + x) >> 3, after = vi16_load(rows->after + x) >> 3;
    return rows->turns_by_quarters ? magnitude(own + far - before - after)
                                   : magnitude(own - far) + magnitude(before - after);
}

static void undot_still(int16_t *chroma, const SdtvStillRows *given, const SdtvHardEdges *edges)
{
    const SdtvStillRows rows = *given;
    _Alignas(64) int16_t room[STEP + SDTV_DECODE_ROW_ROOM + STEP];
    int16_t *motions = room + STEP;
    const int begin = edges->first, end = MIN(edges->end, SDTV_PICTURE_WIDTH);
    for (int x = begin - STEP; x < end + STEP; x += STEP)
        vi16_store(motions + x, motion_at(&rows, x));

    const int16_t *first = rows.turns_by_quarters ? rows.far : rows.before;
    const int16_t *second = rows.turns_by_quarters ? rows.far : rows.after;
    for (int x = begin; x < end; x += STEP) {
        const vi16 opposite = (vi16_load(first + x) >> 4) + (vi16_load(second + x) >> 4);
        vi16_store(chroma + x,
                   settle(vi16_load(chroma + x), (vi16_load(rows.own + x) >> 3) - opposite,
                          doubt_around(motions + x), vi16_load(edges->reach + x)));
    }
}

void VEC_NAME(sdtv_decode_dot_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->undot = undot;
    kernels->find_hard_edges = find_hard_edges;
    kernels->undot_down = undot_down;
    kernels->undot_still = undot_still;
}
