/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each line's lead-in tells its colour and its zero, so field identification is never needed. The
 * decoded lines all go to the Cb plane, as U and V in turn, until their rows are combined. */
#include "base/base.h"
#include "colour/colour_system.h"
#include "colour/secam.h"
#include "dsp/dsp.h"

#include <complex.h>
#include <math.h>

#define TURN (2 * G_PI)
#define SITE_RATE_HZ (SDTV_PIXEL_RATE_HZ / 2.0)
#define MIDDLE_HZ ((SDTV_SECAM_LOWEST_HZ + SDTV_SECAM_HIGHEST_HZ) / 2)
#define TRAP_HALF_WIDTH_HZ 1.35e6
/* Either side of the middle: the discriminator takes all of the first, and none past the second. */
#define PASS_HZ 0.7e6
#define STOP_HZ 1.5e6
#define DESIGN_STEP_HZ 20e3
/* A U or V of 1, in the plane. */
#define UNIT 8192

/* Of the picture, clear of the edges of line blanking. */
#define FIRST_SITE 7
#define END_SITE 353
/* A carrier this near to a limit is taken to be clipped. The haste is about three quarters of what
 * would restore a step. */
#define LIMIT_MARGIN_HZ 40e3
#define HASTE_PER_SITE 0.18f
#define MOST_HASTE 1.5f

/* Two windows on the lead-in, which lasts from 5.6 to 10.5 us. Pixels, from 0H. */
#define WINDOW_START 82
#define WINDOW_WIDTH 32
#define WINDOW_SPACING 22
#define WINDOW_UNITY 1024
/* Of the nominal lead-in. */
#define COLOUR_OFF_BELOW 0.10
#define COLOUR_ON_ABOVE 0.16
/* The two colours' lead-ins must lie this near to their proper distance apart. */
#define MOST_SPACING_ERROR_HZ 60e3
/* A line's zero is the mean of the lead-ins this many rows each way: one alone is too noisy, and a
 * whole field's would not follow a tape's flutter. */
#define ZERO_REACH_ROWS 16

typedef struct {
    int16_t cosine[WINDOW_WIDTH], sine[WINDOW_WIDTH];
} Window;

static Window lead_in_window(void)
{
    Window window;
    for (int x = 0; x < WINDOW_WIDTH; x++) {
        const double size = WINDOW_UNITY * pow(sin(G_PI * (x + 0.5) / WINDOW_WIDTH), 2);
        const double angle = TURN * MIDDLE_HZ / SDTV_PIXEL_RATE_HZ * x;
        window.cosine[x] = (int16_t)lrint(size * cos(angle));
        window.sine[x] = (int16_t)lrint(size * sin(angle));
    }
    return window;
}

/* As a share of white. */
static float complex amplitude_in(const Window *window, const int16_t *in)
{
    int re = 0, im = 0;
    for (int x = 0; x < WINDOW_WIDTH; x++) {
        re += in[x] * window->cosine[x];
        im -= in[x] * window->sine[x];
    }
    return ((float)re + I * (float)im) * (4.0f / WINDOW_WIDTH / WINDOW_UNITY / SDTV_FIELD_WHITE);
}

/* From the phase that a lead-in gains between the windows. */
static double hertz_of(float complex gain)
{
    const double hertz_per_cycle = (double)SDTV_PIXEL_RATE_HZ / WINDOW_SPACING;
    return MIDDLE_HZ +
           hertz_per_cycle * sdtv_wrap(cargf(gain) / TURN - MIDDLE_HZ / hertz_per_cycle);
}

/* Of every other row. Lines with no lead-in add nothing. */
static float complex sum_gains(const float complex *gains, int first, int end)
{
    float complex sum = 0;
    for (int row = first; row < end; row += 2)
        sum += gains[row];
    return sum;
}

static const int16_t *carrier_row(const SdtvHeldField *field, int row)
{
    return field->has_chroma_plane ? sdtv_held_chroma_row(field, row) : sdtv_held_row(field, row);
}

void sdtv_secam_judge(SdtvHeldField *field, bool had_colour)
{
    const Window window = lead_in_window();
    const int first = field->first_row, end = field->end_row;
    float complex gains[SDTV_FIELD_MAX_ROWS];
    for (int row = first; row < end; row++) {
        const int16_t *in = carrier_row(field, row) - field->raster->first_pixel + WINDOW_START;
        gains[row] = amplitude_in(&window, in + WINDOW_SPACING) * conjf(amplitude_in(&window, in));
    }
    const float complex ours = sum_gains(gains, first, end),
                        others = sum_gains(gains, first + 1, end);
    const double spacing_hz = hertz_of(others) - hertz_of(ours);
    const double proper_spacing_hz = sdtv_secam_rest_hz(false) - sdtv_secam_rest_hz(true);
    const double level = sqrtf((cabsf(ours) + cabsf(others)) / (float)(end - first));
    const double share = level * field->standard->white_volts / field->standard->burst_volts;
    field->has_colour = !(field->info.flags & SDTV_FIELD_NO_SIGNAL) &&
                        fabs(fabs(spacing_hz) - proper_spacing_hz) < MOST_SPACING_ERROR_HZ &&
                        share > (had_colour ? COLOUR_OFF_BELOW : COLOUR_ON_ABOVE);
    field->blue_parity = (first + (spacing_hz < 0)) % 2;
    for (int row = first; row < end; row++) {
        const int reach_up = MIN(ZERO_REACH_ROWS, (row - first) / 2 * 2);
        field->rest_hz[row] =
            (float)hertz_of(sum_gains(gains, row - reach_up, MIN(row + ZERO_REACH_ROWS + 1, end)));
    }
}

/* The inverse of the bell, within the band of the carrier and at positive frequencies only. */
static double complex response_at(double hertz, double bell_hz)
{
    const double detuning = hertz / bell_hz - bell_hz / hertz;
    const double outside = CLAMP((fabs(hertz - MIDDLE_HZ) - PASS_HZ) / (STOP_HZ - PASS_HZ), 0, 1);
    return (0.5 + 0.5 * cos(G_PI * outside)) * (1 + I * SDTV_SECAM_BELL_POLE_Q * detuning) /
           (1 + I * SDTV_SECAM_BELL_ZERO_Q * detuning);
}

static void design_discriminator(SdtvDiscriminator *filter, double bell_hz)
{
    const int n_steps = (int)(STOP_HZ / DESIGN_STEP_HZ);
    for (int tap = 0; tap < SDTV_FM_TAPS; tap++) {
        const double age_s = (double)(SDTV_FM_TAPS_BEFORE - tap) / SDTV_PIXEL_RATE_HZ;
        double complex sum = 0;
        for (int step = -n_steps; step <= n_steps; step++) {
            const double hertz = MIDDLE_HZ + step * DESIGN_STEP_HZ;
            sum += response_at(hertz, bell_hz) * cexp(I * TURN * hertz * age_s);
        }
        /* The ends are rounded off, or luma would leak in. */
        const double taper = sin(G_PI / 2 * fmin(1, MIN(tap + 1, SDTV_FM_TAPS - tap) / 16.0));
        sum *= taper * taper * SDTV_FM_UNITY * DESIGN_STEP_HZ / SDTV_PIXEL_RATE_HZ;
        filter->taps[0][tap] = (int16_t)lrint(creal(sum));
        filter->taps[1][tap] = (int16_t)lrint(cimag(sum));
    }
    filter->middle_cosine = (float)cos(TURN * MIDDLE_HZ / SITE_RATE_HZ);
    filter->middle_sine = (float)sin(TURN * MIDDLE_HZ / SITE_RATE_HZ);
}

void sdtv_secam_choose_filters(SdtvFieldPlan *plan, G_GNUC_UNUSED SdtvComb comb,
                               SdtvFilterCache *cache)
{
    if (!plan->field->has_chroma_plane)
        plan->trap = sdtv_plan_trap(cache, MIDDLE_HZ / SDTV_PIXEL_RATE_HZ, TRAP_HALF_WIDTH_HZ);
    if (!cache->has_discriminator)
        design_discriminator(&cache->discriminator, sdtv_subcarrier_hz(plan->field->standard));
    cache->has_discriminator = true;
    plan->discriminator = &cache->discriminator;
}

static bool is_blue(const SdtvHeldField *field, int row)
{
    return row % 2 == field->blue_parity;
}

typedef struct {
    int first, end;
} Sites;

/* Where there is no carrier, the discriminator gives only noise. */
static Sites sites_with_carrier(const SdtvHeldField *field, int row)
{
    const uint32_t flags = field->info.flags;
    const bool interlaced = !(flags & SDTV_FIELD_PROGRESSIVE), second = flags & SDTV_FIELD_SECOND;
    const int half_line = field->raster->pixels_per_line / 4;
    return (Sites){interlaced && !second && row == field->first_row ? FIRST_SITE + half_line : 0,
                   interlaced && second && row == field->end_row - 1 ? END_SITE - half_line
                                                                     : END_SITE};
}

/* The encoder clips the spike that emphasis makes of a strong edge, which would leave the colour
 * short for 5 us. The longer the carrier stays at a limit, the more was cut off; so the longer it
 * stays, the faster the colour is let move towards it. */
static void de_emphasise(int16_t *out, const float *radians, Sites sites, float rest_hz, bool blue)
{
    const SdtvShelf shelf =
        sdtv_shelf(SDTV_SECAM_EMPHASIS_POLE_HZ, SDTV_SECAM_EMPHASIS_ZERO_HZ, SITE_RATE_HZ);
    const float scale =
        (float)(UNIT * (blue ? SDTV_CB_TO_U : SDTV_CR_TO_V) / sdtv_secam_deviation_hz(blue));
    const float middle_hz = (float)(MIDDLE_HZ - sdtv_secam_rest_hz(blue));
    const float near_limit_hz = (float)(SDTV_SECAM_HIGHEST_HZ - MIDDLE_HZ - LIMIT_MARGIN_HZ);
    float last_in = 0, last_out = 0, haste = 0;
    for (int x = sites.first; x < sites.end; x++) {
        float in = radians[x] * (float)(SITE_RATE_HZ / TURN) + ((float)MIDDLE_HZ - rest_hz);
        if (fabsf(in - middle_hz) > near_limit_hz) {
            in += haste * (in - last_out);
            haste = MIN(haste + HASTE_PER_SITE, MOST_HASTE);
        } else {
            haste = 0;
        }
        last_out = (in * shelf.now + last_in * shelf.before) + last_out * shelf.feedback;
        last_in = in;
        out[x] = (int16_t)(int)(last_out * scale + (SDTV_ROW_NO_CHROMA + 0.5f));
    }
}

void sdtv_secam_demodulate(const SdtvFieldPlan *plan, int row, G_GNUC_UNUSED const int16_t *trapped)
{
    const SdtvHeldField *field = plan->field;
    int16_t *out = sdtv_plane_row(plan->planes, SDTV_PLANE_CB, row);
    float radians[SDTV_SITE_ROOM];
    sdtv_dsp()->decode.discriminate(radians, carrier_row(field, row), plan->discriminator);
    for (int x = 0; x < SDTV_SITES; x++)
        out[x] = SDTV_ROW_NO_CHROMA;
    de_emphasise(out, radians, sites_with_carrier(field, row), field->rest_hz[row],
                 is_blue(field, row));
}

/* The colour that a row lacks is the mean of the rows above and below. */
const int16_t *sdtv_secam_combine_row(int16_t *out, const SdtvFieldPlan *plan, int plane, int row)
{
    const SdtvPlanes *planes = plan->planes;
    const float *from_u_and_v = plan->matrix[plane - SDTV_PLANE_CB];
    int16_t grey[SDTV_SITE_ROOM];
    for (int x = 0; x < SDTV_SITE_ROOM; x++)
        grey[x] = SDTV_ROW_NO_CHROMA;
    const bool blue = is_blue(plan->field, row);
    const float own = from_u_and_v[!blue] / UNIT, other = from_u_and_v[blue] / UNIT;
    const int16_t *const rows[] = {
        sdtv_plane_row(planes, SDTV_PLANE_CB, row),
        sdtv_plane_row(planes, SDTV_PLANE_CB, sdtv_planes_mirror(planes, row - 1)),
        sdtv_plane_row(planes, SDTV_PLANE_CB, sdtv_planes_mirror(planes, row + 1)), grey};
    sdtv_dsp()->decode.mix_rows(out, rows,
                                (const float[]){own, other / 2, other / 2, 1 - own - other});
    return out;
}
