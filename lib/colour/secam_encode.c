/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A line's colour difference is emphasised, clipped, modulated and sent through the bell. Every
 * line starts afresh at its rest frequency, so lines may be drawn in any order. */
#include "colour/colour_system.h"
#include "colour/secam.h"

#include <math.h>

/* The carrier runs from here, unseen, so that the bell has settled when the lead-in opens. */
#define RUN_IN_START 100
#define MAX_SAMPLES (2 * 132 + SDTV_GRID_PICTURE)

typedef struct {
    float taps[3], feedback[2];
} Bell;

static Bell bell_for(const SdtvStandardInfo *standard)
{
    /* The bilinear transform crowds the frequencies about the centre; lower Qs spread them again.
     */
    const double centre = 2 * G_PI * sdtv_subcarrier_hz(standard) / SDTV_GRID_HZ;
    const double half_width = centre / 2;
    const double zero = half_width / SDTV_SECAM_BELL_ZERO_Q,
                 pole = half_width / SDTV_SECAM_BELL_POLE_Q;
    const double gain = pole / zero / (1 + pole);
    return (Bell){
        {(float)(gain * (1 + zero)), (float)(gain * -2 * cos(centre)), (float)(gain * (1 - zero))},
        {(float)(2 * cos(centre) / (1 + pole)), (float)((pole - 1) / (1 + pole))}};
}

/* To 1e-5, for `turns` from -1/2 to 1/2. */
static float sine_of(float turns)
{
    const float half = (float)G_PI * turns, square = half * half;
    const float cosine =
        1 + square *
                (-1 / 2.0f +
                 square * (1 / 24.0f +
                           square * (-1 / 720.0f + square * (1 / 40320.0f - square / 3628800.0f))));
    const float sine =
        half * (1 + square * (-1 / 6.0f + square * (1 / 120.0f +
                                                    square * (-1 / 5040.0f + square / 362880.0f))));
    return 2 * sine * cosine;
}

/* `difference` has a volt for a Cb or Cr of 1. */
static void run_carrier(float *out, const int16_t *difference, int count, bool is_blue,
                        bool inverted)
{
    const SdtvShelf shelf =
        sdtv_shelf(SDTV_SECAM_EMPHASIS_ZERO_HZ, SDTV_SECAM_EMPHASIS_POLE_HZ, SDTV_GRID_HZ);
    const float rest_hz = (float)sdtv_secam_rest_hz(is_blue);
    const float scale = (float)(sdtv_secam_deviation_hz(is_blue) / SDTV_ENCODE_VOLT);
    const float steps_per_hz = 0x1p32f / SDTV_GRID_HZ;
    uint32_t phase = inverted ? UINT32_C(1) << 31 : 0;
    float last_in = 0, last_out = 0;
    for (int i = RUN_IN_START; i < count; i++) {
        const float in = (float)difference[i] * scale;
        last_out = (in * shelf.now + last_in * shelf.before) + last_out * shelf.feedback;
        last_in = in;
        const float hertz =
            CLAMP(rest_hz + last_out, (float)SDTV_SECAM_LOWEST_HZ, (float)SDTV_SECAM_HIGHEST_HZ);
        phase += (uint32_t)(hertz * steps_per_hz);
        out[i] = sine_of((float)(int32_t)phase * 0x1p-32f);
    }
}

static void ring_bell(float *carrier, int count, const SdtvStandardInfo *standard)
{
    const Bell bell = bell_for(standard);
    float in[3] = {0}, out[2] = {0};
    for (int i = RUN_IN_START; i < count; i++) {
        in[2] = in[1];
        in[1] = in[0];
        in[0] = carrier[i];
        carrier[i] = (in[0] * bell.taps[0] + in[1] * bell.taps[1] + in[2] * bell.taps[2] +
                      out[1] * bell.feedback[1]) +
                     out[0] * bell.feedback[0];
        out[1] = out[0];
        out[0] = carrier[i];
    }
}

void sdtv_secam_modulate(int16_t *line, const SdtvChromaLine *chroma)
{
    const SdtvLinePlan *plan = chroma->plan;
    const SdtvRaster *raster = chroma->standard->raster;
    if (!plan->is_picture || plan->window == SDTV_WINDOW_NONE)
        return;
    const int start = 2 * raster->first_pixel, count = start + SDTV_GRID_PICTURE;
    const int16_t *window = chroma->shapes->windows[plan->window].flat;
    const bool is_blue = chroma->lines_before % 2;
    int16_t difference[MAX_SAMPLES] = {0}, lead_in[MAX_SAMPLES] = {0};
    sdtv_add_colour(chroma->row, difference + start, is_blue ? chroma->gain : 0,
                    is_blue ? 0 : chroma->gain, chroma->low_pass, window);

    /* The phase is turned over in every third line and every other field, to hide the dots. */
    const bool inverted =
        (chroma->lines_before % 3 == 2) != (2 * chroma->lines_before / raster->lines % 2);
    float carrier[MAX_SAMPLES];
    run_carrier(carrier, difference, count, is_blue, inverted);
    ring_bell(carrier, count, chroma->standard);

    /* The lead-in's end and the picture's start are edges of one shape, and sum to a constant. */
    sdtv_draw_pulse(lead_in,
                    (SdtvPulseShape){chroma->standard->burst_start_us, raster->picture_start_us,
                                     sdtv_picture_edge_us(raster)},
                    1);
    for (int i = RUN_IN_START; i < count; i++) {
        const float gate =
            (float)lead_in[i] +
            (i < start ? 0 : (float)window[i - start] * SDTV_ENCODE_VOLT / INT16_MAX);
        line[i] = (int16_t)(line[i] + sdtv_encode_round(carrier[i] * gate *
                                                        (float)chroma->standard->burst_volts));
    }
}
