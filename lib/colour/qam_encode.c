/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NTSC's and PAL's burst and chroma. */
#include "colour/colour_system.h"

static void draw_burst(int16_t *line, const SdtvChromaLine *chroma)
{
    const SdtvLinePlan *plan = chroma->plan;
    const SdtvLineShapes *shapes = chroma->shapes;
    const float u = chroma->standard->alternates ? (float)-G_SQRT2 / 2 : -1;
    const float v = !chroma->standard->alternates ? 0 : plan->v_inverted ? u : -u;
    const float sine = u * plan->carrier_sine + v * plan->carrier_cosine;
    const float cosine = u * plan->carrier_cosine - v * plan->carrier_sine;
    for (int i = 0; i < SDTV_GRID_BURST; i++)
        line[SDTV_GRID_BURST_START + i] = (int16_t)sdtv_encode_round(
            shapes->burst_sine[i] * cosine + shapes->burst_cosine[i] * sine);
}

/* U and V are turned by the line's phase while they are still at 6.75 MHz, so that one table of the
 * carrier serves every line. */
static void add_chroma(int16_t *picture, const SdtvChromaLine *chroma)
{
    const SdtvLinePlan *plan = chroma->plan;
    const double swing = chroma->swing_volts * chroma->gain;
    const double u = swing * SDTV_CB_TO_U, v = swing * SDTV_CR_TO_V * (plan->v_inverted ? -1 : 1);
    const double sine = plan->carrier_sine, cosine = plan->carrier_cosine;
    const SdtvEnvelopes *envelopes = &chroma->shapes->windows[plan->window];
    sdtv_add_colour(chroma->row, picture, u * cosine, -v * sine, chroma->low_pass, envelopes->sine);
    sdtv_add_colour(chroma->row, picture, u * sine, v * cosine, chroma->low_pass,
                    envelopes->cosine);
}

void sdtv_qam_modulate(int16_t *line, const SdtvChromaLine *chroma)
{
    if (chroma->plan->has_burst)
        draw_burst(line, chroma);
    if (chroma->plan->window != SDTV_WINDOW_NONE)
        add_chroma(line + 2 * chroma->standard->raster->first_pixel, chroma);
}
