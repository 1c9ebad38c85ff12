/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_plan.h"

#include "base/base.h"
#include "colour/colour_system.h"
#include "dsp/rows.h"

#include <math.h>

#define SETUP 0.075
#define CODE (1 << (2 + SDTV_ROW_SHIFT))

SdtvComb sdtv_plan_comb(const SdtvHeldField *field, SdtvComb wanted)
{
    if (wanted == SDTV_COMB_MONO || !(field->has_colour || field->system->carrier_stays_on_grey))
        return SDTV_COMB_MONO;
    return field->can_comb && wanted != SDTV_COMB_NOTCH ? SDTV_COMB_2D : SDTV_COMB_NOTCH;
}

const float *sdtv_plan_trap(SdtvFilterCache *cache, double carrier, double half_width_hz)
{
    if (cache->trap_carrier != carrier || cache->trap_half_width_hz != half_width_hz)
        sdtv_band_pass_design(cache->trap, carrier, half_width_hz / SDTV_PIXEL_RATE_HZ);
    cache->trap_carrier = carrier;
    cache->trap_half_width_hz = half_width_hz;
    return cache->trap;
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
    for (int inverted = 0; inverted < 2; inverted++)
        plan->tile_matrices[inverted] =
            sdtv_chroma_matrix(plan->matrix[0], plan->matrix[1], inverted);
}

SdtvFieldPlan sdtv_plan_field(const SdtvHeldField *field, SdtvComb comb,
                              const SdtvDecoderControls *controls, SdtvFilterCache *cache)
{
    SdtvFieldPlan plan = {.field = field,
                          .has_colour = field->has_colour && comb != SDTV_COMB_MONO};
    if (comb != SDTV_COMB_MONO)
        field->system->choose_filters(&plan, comb, cache);
    choose_levels(&plan, controls);
    return plan;
}
