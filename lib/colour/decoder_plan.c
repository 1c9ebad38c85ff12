/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_plan.h"

#include "base/base.h"
#include "dsp/rows.h"

#include <math.h>

#define SETUP 0.075
#define NOTCH_HALF_WIDTH_HZ 1.0e6
/* SECAM's carriers swing from 3.9 to 4.76 MHz. */
#define SECAM_CENTRE_HZ 4.33e6
#define SECAM_HALF_WIDTH_HZ 1.35e6
/* Measurements are rounded to these parts of a cycle a line, so that filters are seldom designed.
 */
#define CARRIER_STEPS 4
#define ADVANCE_STEPS 32
/* The cosine of the least turn, from row to row, at which dots can be told from a level. */
#define MOST_ALIKE_ROWS 0.25
#define CODE (1 << (2 + SDTV_ROW_SHIFT))

SdtvComb sdtv_plan_comb(const SdtvHeldField *field, SdtvComb wanted)
{
    if (field->info.flags & SDTV_FIELD_SECAM)
        return field->has_chroma_plane ? SDTV_COMB_MONO : SDTV_COMB_NOTCH;
    if (!field->has_colour || wanted == SDTV_COMB_MONO)
        return SDTV_COMB_MONO;
    return field->can_comb && wanted != SDTV_COMB_NOTCH ? SDTV_COMB_2D : SDTV_COMB_NOTCH;
}

static const SdtvTileBasis *basis_for(SdtvFilterCache *cache, double carrier, int n_bins,
                                      bool with_guide)
{
    const SdtvTileBasis *basis = &cache->basis;
    if (cache->basis_carrier != carrier || basis->n_bins != n_bins ||
        (basis->n_columns > n_bins) != with_guide)
        sdtv_tile_basis_design(&cache->basis, carrier, n_bins, with_guide);
    cache->basis_carrier = carrier;
    return basis;
}

static const SdtvCombTable *table_for(SdtvFilterCache *cache, SdtvCombSpec spec)
{
    const SdtvCombSpec *held = &cache->table_spec;
    if (held->n_fields != spec.n_fields || held->alternates != spec.alternates ||
        held->cycles_per_line != spec.cycles_per_line)
        sdtv_comb_design(&cache->table, &spec);
    cache->table_spec = spec;
    return &cache->table;
}

static const float *trap_for(SdtvFilterCache *cache, double carrier, double half_width_hz)
{
    if (cache->trap_carrier != carrier || cache->trap_half_width_hz != half_width_hz)
        sdtv_band_pass_design(cache->trap, carrier, half_width_hz / SDTV_PIXEL_RATE_HZ);
    cache->trap_carrier = carrier;
    cache->trap_half_width_hz = half_width_hz;
    return cache->trap;
}

/* PAL's U and V turn alike only from one row to the next but one. */
static void choose_undot_down(SdtvFieldPlan *plan)
{
    plan->undot_down_rows = plan->field->standard->alternates ? 2 : 1;
    const double likeness = cos(2 * G_PI * plan->field->advance * plan->undot_down_rows);
    if (likeness <= MOST_ALIKE_ROWS)
        plan->undot_down_tap = (int16_t)lround(8192 / (1 - likeness));
}

static void choose_filters(SdtvFieldPlan *plan, SdtvComb comb, SdtvFilterCache *cache)
{
    const SdtvHeldField *field = plan->field;
    const bool is_3d = comb == SDTV_COMB_3D;
    const double nominal = sdtv_ratio_value(field->standard->cycles_per_line);
    const double cycles =
        is_3d ? nominal : round(field->cycles_per_line * CARRIER_STEPS) / CARRIER_STEPS;
    const double carrier = cycles / field->raster->pixels_per_line;
    if (comb == SDTV_COMB_MONO)
        return;
    if (field->info.flags & SDTV_FIELD_SECAM) {
        plan->trap = trap_for(cache, SECAM_CENTRE_HZ / SDTV_PIXEL_RATE_HZ, SECAM_HALF_WIDTH_HZ);
        return;
    }
    plan->basis = basis_for(cache, carrier, is_3d ? SDTV_MAX_BINS : SDTV_COMB_2D_BINS, is_3d);
    if (comb == SDTV_COMB_2D)
        plan->undot_tap = (int16_t)(8192 / fmax(1, 1 - cos(2 * G_PI * carrier)));
    if (comb != SDTV_COMB_NOTCH) {
        choose_undot_down(plan);
        const double advance = round(field->advance * ADVANCE_STEPS) / ADVANCE_STEPS;
        plan->table = table_for(
            cache, (SdtvCombSpec){is_3d ? SDTV_COMB_FIELDS : 1, field->standard->alternates,
                                  is_3d ? nominal : advance, field->raster->lines});
    } else if (!field->has_chroma_plane) {
        plan->trap = trap_for(cache, carrier, NOTCH_HALF_WIDTH_HZ);
    }
}

double sdtv_plan_black(const SdtvHeldField *field, SdtvSetup setup)
{
    if (setup != SDTV_SETUP_AUTO)
        return setup == SDTV_SETUP_ON ? SETUP : 0;
    if (field->info.flags & SDTV_FIELD_BLACK_KNOWN)
        return field->info.black_level;
    return field->info.flags & SDTV_FIELD_PROGRESSIVE
               ? 0
               : field->standard->black_volts / field->standard->white_volts;
}

static void choose_levels(SdtvFieldPlan *plan, const SdtvDecoderControls *controls)
{
    const double black = sdtv_plan_black(plan->field, controls->setup);
    const double luma = 219 * CODE * controls->contrast / (1 - black);
    plan->luma_gain = (float)(luma / SDTV_FIELD_WHITE);
    plan->luma_offset = (float)(SDTV_ROW_BLACK + 219 * CODE * controls->brightness - black * luma);

    const double gain = controls->auto_chroma_gain ? plan->field->burst_gain : 1;
    const double chroma = 224 * CODE * controls->saturation * gain / (1 - black);
    plan->chroma_scale = (float)chroma;
    const double cosine = chroma * cos(G_PI * controls->hue);
    const double sine = chroma * sin(G_PI * controls->hue);
    plan->matrix[0][0] = (float)(cosine / SDTV_CB_TO_U);
    plan->matrix[0][1] = (float)(sine / SDTV_CB_TO_U);
    plan->matrix[1][0] = (float)(-sine / SDTV_CR_TO_V);
    plan->matrix[1][1] = (float)(cosine / SDTV_CR_TO_V);
}

SdtvFieldPlan sdtv_plan_field(const SdtvHeldField *field, SdtvComb comb,
                              const SdtvDecoderControls *controls, SdtvFilterCache *cache)
{
    SdtvFieldPlan plan = {.field = field};
    choose_filters(&plan, comb, cache);
    choose_levels(&plan, controls);
    return plan;
}
