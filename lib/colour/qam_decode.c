/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/qam_decode.h"

#include "colour/colour_system.h"
#include "dsp/dsp.h"

#include <math.h>

/* Of the nominal burst. */
#define COLOUR_OFF_BELOW 0.10
#define COLOUR_ON_ABOVE 0.16
#define MIN_CHROMA_GAIN 0.5
#define MAX_CHROMA_GAIN 6.0
/* Encoders set the burst less exactly than the chroma, so so small an error is left alone. */
#define BURST_TOLERANCE 0.02
/* From here on, a 100 % colour with some overshoot would be stronger than white. */
#define HOT_CHROMA 1.35
/* PAL-M's sources disagree: its burst may be NTSC's, or in proportion to a larger sync. */
#define PAL_M_BURST_MIN 0.2
#define PAL_M_BURST_MAX 0.226

/* Cycles. Nearer than this to chroma's own turn, luma cannot be told from it down the picture. */
#define MIN_LUMA_DISTANCE 0.14
#define MAX_PHASE_SCATTER 0.06

#define NOTCH_HALF_WIDTH_HZ 1.0e6
/* Measurements are rounded to these parts of a cycle a line, so that filters are seldom designed.
 */
#define CARRIER_STEPS 16
#define ADVANCE_STEPS 32
/* The cosine of the least turn, from row to row, at which dots can be told from a level. */
#define MOST_ALIKE_ROWS 0.25
/* The notch may change a comb's chroma by this share of itself: by little where it would spoil fine
 * detail, and by more where it takes noise out of the luma. A clean 3D comb needs none of it, and
 * more would cost a noisy one detail that a denoiser can still recover. */
#define CLEAN_REACH_2D 0.66
#define NOISY_REACH_2D 1.75
#define NOISY_REACH_3D 0.1
/* Of white: a signal is clean up to this noise, and noisy from twice it. */
#define CLEAN_NOISE 0.0055
/* Photographs have many steps up to this, and lose as much to a line comb as they gain. */
#define HARD_STEP_2D (2 * SDTV_SOFT_EDGE)

static double burst_share(const SdtvHeldField *field)
{
    const double burst = field->info.burst_level;
    return burst / (field->standard->standard == SDTV_STANDARD_PAL_M
                        ? CLAMP(burst, PAL_M_BURST_MIN, PAL_M_BURST_MAX)
                        : field->standard->burst_volts / field->standard->white_volts);
}

static double gain_for(double share)
{
    const double trust = CLAMP(fabs(share - 1) / BURST_TOLERANCE - 1, 0, 1);
    return CLAMP(1 / fmax(1 + trust * (share - 1), 1e-3), MIN_CHROMA_GAIN, MAX_CHROMA_GAIN);
}

/* Returns how far the rows' advances scatter, rms. */
static double measure_carrier(SdtvHeldField *field)
{
    const SdtvLineInfo *lines = field->info.lines;
    const int count = field->end_row - field->first_row - 1;
    double cycles = 0, sum = 0, squares = 0;
    for (int row = field->first_row; row < field->first_row + count; row++)
        cycles += lines[row].carrier_cycles;
    field->cycles_per_line = cycles / count;
    for (int row = field->first_row; row < field->first_row + count; row++) {
        const double error = sdtv_wrap(lines[row + 1].carrier_phase - lines[row].carrier_phase -
                                       field->cycles_per_line);
        sum += error;
        squares += error * error;
    }
    field->advance = sdtv_wrap(field->cycles_per_line + sum / count - 0.5) + 0.5;
    return sqrt(fmax(0, squares / count - sum * sum / count / count));
}

void sdtv_qam_judge(SdtvHeldField *field, bool had_colour)
{
    const uint32_t flags = field->info.flags;
    const double share = burst_share(field);
    field->has_colour = (flags & SDTV_FIELD_BURST_LOCK) && !(flags & SDTV_FIELD_NO_SIGNAL) &&
                        share > (had_colour ? COLOUR_OFF_BELOW : COLOUR_ON_ABOVE);
    field->burst_gain = field->has_colour ? gain_for(share) : 1;

    const double scatter = measure_carrier(field);
    const double from_u = fabs(sdtv_wrap(field->advance));
    const double from_chroma = field->standard->alternates ? fmin(from_u, 0.5 - from_u) : from_u;
    field->can_comb = field->has_colour && !field->has_chroma_plane &&
                      (flags & SDTV_FIELD_COHERENT) && scatter < MAX_PHASE_SCATTER &&
                      from_chroma > MIN_LUMA_DISTANCE;
}

static const SdtvTileBasis *basis_for(SdtvFilterCache *cache, double carrier, bool is_3d)
{
    if (cache->basis_carrier != carrier || (cache->basis.n_bins == SDTV_MAX_BINS) != is_3d)
        sdtv_tile_basis_design(&cache->basis, carrier, is_3d);
    cache->basis_carrier = carrier;
    return &cache->basis;
}

static const SdtvCombTable *table_for(SdtvFilterCache *cache, SdtvCombSpec spec)
{
    const SdtvCombSpec *held = &cache->table_spec;
    if (held->n_fields != spec.n_fields || held->alternates != spec.alternates ||
        held->cycles_per_line != spec.cycles_per_line || held->is_roomy != spec.is_roomy)
        sdtv_comb_design(&cache->table, &spec);
    cache->table_spec = spec;
    return &cache->table;
}

static void choose_undot(SdtvFieldPlan *plan, double carrier, bool is_3d)
{
    const double noisiness = CLAMP(plan->field->info.noise_level / CLEAN_NOISE - 1, 0, 1);
    const double reach = is_3d ? noisiness * NOISY_REACH_3D
                               : CLEAN_REACH_2D + noisiness * (NOISY_REACH_2D - CLEAN_REACH_2D);
    plan->undot_tap = (int16_t)(8192 / fmax(1, 1 - cos(2 * G_PI * carrier)));
    plan->undot_reach = (uint16_t)(16384 * reach);
}

/* PAL's U and V turn alike only from one row to the next but one. */
static void choose_undot_down(SdtvFieldPlan *plan)
{
    plan->undot_down_rows = plan->field->standard->alternates ? 2 : 1;
    const double likeness = cos(2 * G_PI * plan->field->advance * plan->undot_down_rows);
    if (likeness <= MOST_ALIKE_ROWS)
        plan->undot_down_tap = (int16_t)lround(8192 / (1 - likeness));
}

void sdtv_qam_choose_filters(SdtvFieldPlan *plan, SdtvComb comb, SdtvFilterCache *cache)
{
    const SdtvHeldField *field = plan->field;
    const bool is_3d = comb == SDTV_COMB_3D;
    const double nominal = sdtv_ratio_value(field->standard->cycles_per_line);
    const double cycles =
        is_3d ? nominal : round(field->cycles_per_line * CARRIER_STEPS) / CARRIER_STEPS;
    const double carrier = cycles / field->raster->pixels_per_line;
    const bool is_roomy = burst_share(field) > HOT_CHROMA;
    plan->basis = basis_for(cache, carrier, is_3d);
    /* A roomy comb's own rounding leaves none to spare. */
    cache->basis.rounds_least = is_roomy;
    if (comb != SDTV_COMB_NOTCH) {
        choose_undot(plan, carrier, is_3d);
        choose_undot_down(plan);
        plan->hard_step = is_3d ? SDTV_SOFT_EDGE : HARD_STEP_2D;
        const double advance = round(field->advance * ADVANCE_STEPS) / ADVANCE_STEPS;
        plan->table = table_for(
            cache, (SdtvCombSpec){is_3d ? SDTV_COMB_FIELDS : 1, field->standard->alternates,
                                  is_3d ? nominal : advance, field->raster->lines, is_roomy});
    } else if (!field->has_chroma_plane) {
        plan->trap = sdtv_plan_trap(cache, carrier, NOTCH_HALF_WIDTH_HZ);
    }
}

SdtvTileCarrier sdtv_qam_carrier(const SdtvHeldField *field, int row)
{
    const SdtvLineInfo *line = &field->info.lines[row];
    const double per_pixel = (double)line->carrier_cycles / field->raster->pixels_per_line;
    const double phase = line->carrier_phase - 0.25 + per_pixel * field->raster->first_pixel;
    const double step = per_pixel * SDTV_TILE_HOP;
    return (SdtvTileCarrier){(float)sdtv_wrap(phase), (float)sdtv_wrap(step), (float)per_pixel};
}

void sdtv_qam_write_chroma(const SdtvFieldPlan *plan, int row, const SdtvBinRow *bins,
                           int16_t *modulated)
{
    const SdtvHeldField *field = plan->field;
    const bool inverted =
        field->standard->alternates && field->info.lines[row].flags & SDTV_LINE_V_INVERTED;
    const SdtvChromaRows out = {sdtv_plane_row(plan->planes, SDTV_PLANE_CB, row),
                                sdtv_plane_row(plan->planes, SDTV_PLANE_CR, row), modulated};
    sdtv_dsp()->decode.synthesise(&out, bins, plan->basis, &plan->tile_matrices[inverted],
                                  sdtv_qam_carrier(field, row));
    sdtv_extend_sites(out.cb);
    sdtv_extend_sites(out.cr);
}

void sdtv_qam_demodulate(const SdtvFieldPlan *plan, int row, const int16_t *trapped)
{
    SdtvBinRow bins;
    sdtv_dsp()->decode.analyse(&bins, trapped, plan->basis, sdtv_qam_carrier(plan->field, row));
    sdtv_qam_write_chroma(plan, row, &bins, NULL);
}

/* An error in phase gives PAL's rows opposite errors in hue, which the average cancels. */
const int16_t *sdtv_qam_combine_row(int16_t *out, const SdtvFieldPlan *plan, int plane, int row)
{
    const SdtvPlanes *planes = plan->planes;
    if (!plan->field->standard->alternates)
        return sdtv_plane_row(planes, plane, row);
    const int16_t *rows[2 * SDTV_COMBINE_REACH + 1];
    for (int i = -SDTV_COMBINE_REACH; i <= SDTV_COMBINE_REACH; i++)
        rows[SDTV_COMBINE_REACH + i] =
            sdtv_plane_row(planes, plane, sdtv_planes_mirror(planes, row + i));
    sdtv_dsp()->decode.average_rows(out, rows);
    return out;
}
