/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame comb, which takes over from the 3D comb where nothing moves. */
#define VEC_WIDE

#include "dsp/decode_complex.h"
#include "dsp/dsp.h"

/* The chroma that one parity's four fields have if they are still. It adds how far they are not. */
VEC_INLINE vc16 still_chroma(const vc16 z[4], int shown, int luma_turn, vf32 *motion)
{
    const vc16 a = z[0] - z[2], b = z[1] - z[3];
    const vi16 opposite = vi16_add_saturated((vi16)z[!shown], (vi16)z[2 + !shown]);
    if (luma_turn) {
        *motion += vc16_power(a + vc16_quarter_turn(b, luma_turn > 0 ? BACKWARD : FORWARD));
        return (vc16)vi16_scale(opposite, vi16_splat(SDTV_FRACTION_UNITY / 2));
    }
    *motion += vc16_power(a) + vc16_power(b);
    const vi16 quarter = vi16_splat(SDTV_FRACTION_UNITY / 4);
    const vi16 own = vi16_add_saturated((vi16)z[shown], (vi16)z[2 + shown]);
    return (vc16)(vi16_scale(opposite, quarter) + vi16_scale(own, quarter));
}

VEC_INLINE void hold_tiles_still(SdtvBand *out, const SdtvCombInput *in, int row, int lane,
                                 const SdtvCombTable *table, int luma_turn)
{
    vc16 change[SDTV_MAX_BINS][2];
    vf32 power[SDTV_MAX_BINS][2], motion[SDTV_MAX_BINS], all_motion = {0}, all_change[2] = {{0}};
#pragma GCC unroll 1
    for (int bin = 0; bin < SDTV_MAX_BINS; bin++) {
        const int place = sdtv_packed_place(bin, SDTV_MAX_BINS);
        vf32 moved = vf32_splat(-SDTV_ROUNDING_MOTION);
        UNROLL
        for (int shown = 0; shown < 2; shown++) {
            vc16 z[4];
            UNROLL
            for (int frame = 0; frame < 4; frame++) {
                const SdtvPackedBand *band = in->upper[2 * frame + !shown];
                z[frame] = vc16_load(SDTV_PACKED_BIN(band, row, place, lane));
                sdtv_prefetch(SDTV_PACKED_BIN(band, row, place, lane), sizeof band->bins[0][0][0]);
            }
            change[bin][shown] = still_chroma(z, shown, luma_turn, &moved) -
                                 vc16_load(out[shown].rows[row].bins[bin][lane]);
            all_change[shown] += power[bin][shown] = vc16_power(change[bin][shown]);
        }
        all_motion += motion[bin] = vf32_max(moved, (vf32){0});
    }
    all_motion = all_motion * table->still_tile_motion + SDTV_COMB_FLOOR / 1024;
    for (int bin = 0; bin < SDTV_MAX_BINS; bin++) {
        const vf32 doubt = vf32_madd(motion[bin], vf32_splat(table->still_motion), all_motion);
        UNROLL
        for (int shown = 0; shown < 2; shown++) {
            int16_t *to = out[shown].rows[row].bins[bin][lane];
            const vf32 trust =
                vf32_madd(power[bin][shown], vf32_splat(table->still_change), all_change[shown]);
            const vf32 weight = trust / (trust + doubt);
            vc16_store(to,
                       vc16_load(to) + vc16_half_share(2 * change[bin][shown], weight * weight));
        }
    }
}

static void hold_still(SdtvBand *out, const SdtvCombInput *in, int row, const SdtvCombTable *table)
{
    for (int lane = 0; lane < SDTV_TILES; lane += VEC_LANES_32) {
        if (table->luma_turn > 0)
            hold_tiles_still(out, in, row, lane, table, 1);
        else if (table->luma_turn < 0)
            hold_tiles_still(out, in, row, lane, table, -1);
        else
            hold_tiles_still(out, in, row, lane, table, 0);
    }
}

void VEC_NAME(sdtv_decode_still_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->hold_still = hold_still;
}
