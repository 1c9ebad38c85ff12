/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/render.h"

#include "base/base.h"
#include "dsp/filter.h"

#include <math.h>
#include <string.h>

/* Output codes from sync tip to white, which lie evenly about 0. */
#define SPAN 28000.0f
#define RAISING_TAPS 6
#define RAISING_BETA 5.0
#define COMB_REACH 2
#define CUBIC_TAPS 4
#define BURST_EDGE_US 0.35
#define BLANKED_UNTIL_PICTURE_US 0.4
#define DETAIL_TAIL 5

enum {
    PLANE_RE,
    PLANE_IM,
    PLANE_RAISED,
    PLANE_LUMA = PLANE_RAISED + SDTV_RF_COARSE,
    N_PLANES = PLANE_LUMA + SDTV_RF_COARSE
};

static const SdtvRfFormat *format_of(const SdtvRfRenderer *renderer)
{
    return renderer->scanner->front.recording.format;
}

static double complex detail_response(double hz, const void *softening)
{
    return I * hz / (((const SdtvSoftening *)softening)->corner_hz + I * hz);
}

/* One phase of the interpolation from the coarse rate, in the band of the subcarrier. */
static void design_raising(SdtvRfRenderer *renderer, int phase)
{
    SdtvSparseFir *fir = &renderer->raising[phase];
    const double step =
        sdtv_subcarrier_hz(renderer->standard) * SDTV_RF_COARSE / renderer->scanner->front.rate_hz;
    const SdtvImpulse taps = {0, 2 * RAISING_TAPS,
                              g_malloc0_n(2 * RAISING_TAPS, sizeof *taps.values)};
    for (int k = 0; k < RAISING_TAPS; k++) {
        const double distance = (double)phase / SDTV_RF_COARSE - (k + 1 - RAISING_TAPS / 2.0);
        const double complex tap = sdtv_sinc(distance) * sdtv_turn(-step * distance) *
                                   sdtv_kaiser(2 * distance / RAISING_TAPS, RAISING_BETA);
        taps.values[2 * k] = creal(tap);
        taps.values[2 * k + 1] = -cimag(tap);
    }
    sdtv_sparse_fir_init(fir, taps, 2, renderer->stride);
    for (int k = 0; k < fir->count; k++)
        fir->offsets[k] += 1 - RAISING_TAPS / 2;
}

SdtvRfRenderer *sdtv_rf_renderer_new(SdtvRfScanner *scanner, SdtvStandard standard)
{
    const SdtvRfFormat *format = scanner->front.recording.format;
    SdtvRfRenderer *renderer = g_new0(SdtvRfRenderer, 1);
    renderer->scanner = scanner;
    renderer->standard = sdtv_standard_info(standard);
    renderer->channels = format->under ? 2 : 1;
    renderer->samples =
        sdtv_alloc((size_t)scanner->capacity * (size_t)renderer->channels, sizeof(int16_t));
    renderer->stride = ((int)(2 * scanner->lines.nominal) / SDTV_RF_COARSE / SDTV_DEMOD_GROUP + 3) *
                       SDTV_DEMOD_GROUP;
    renderer->scratch = g_new(float *, (size_t)scanner->n_slices);
    for (int slice = 0; slice < scanner->n_slices; slice++)
        renderer->scratch[slice] = sdtv_alloc(N_PLANES * (size_t)renderer->stride, sizeof(float));
    for (size_t speed = 0; speed < G_N_ELEMENTS(renderer->detail); speed++) {
        const SdtvSoftening *softening = &format->luma->softening[speed];
        if (softening->share > 0)
            sdtv_sparse_fir_init(
                &renderer->detail[speed],
                sdtv_impulse_design(detail_response, softening, scanner->front.rate_hz,
                                    DETAIL_TAIL / (2 * G_PI * softening->corner_hz) + 0.5e-6,
                                    0.5e-6),
                1, 0);
    }
    if (format->under) {
        sdtv_under_lock_init(&renderer->lock, scanner);
        for (int phase = 0; phase < SDTV_RF_COARSE; phase++)
            design_raising(renderer, phase);
    }
    sdtv_rf_renderer_reset(renderer);
    return renderer;
}

void sdtv_rf_renderer_free(SdtvRfRenderer *renderer)
{
    if (!renderer)
        return;
    for (int slice = 0; slice < renderer->scanner->n_slices; slice++)
        sdtv_free(renderer->scratch[slice]);
    g_free(renderer->scratch);
    for (size_t speed = 0; speed < G_N_ELEMENTS(renderer->detail); speed++)
        sdtv_sparse_fir_clear(&renderer->detail[speed]);
    for (int phase = 0; phase < SDTV_RF_COARSE; phase++)
        sdtv_sparse_fir_clear(&renderer->raising[phase]);
    sdtv_under_lock_clear(&renderer->lock);
    sdtv_free(renderer->samples);
    g_free(renderer);
}

void sdtv_rf_renderer_reset(SdtvRfRenderer *renderer)
{
    sdtv_under_lock_reset(&renderer->lock);
    renderer->mixed_to = -INFINITY;
}

static double burst_codes(const SdtvStandardInfo *standard)
{
    return standard->burst_volts / (standard->white_volts - standard->sync_volts) * SPAN;
}

static int coarse_cut(const SdtvRfScanner *scanner, int line)
{
    return (int)(sdtv_rf_scanner_cut(scanner, line) - scanner->bands.origin) / SDTV_RF_COARSE;
}

/* Brings the chroma to baseband, in the output's codes, as far as the comb will reach. */
static void mix_down(SdtvRfRenderer *renderer)
{
    const SdtvRfScanner *scanner = renderer->scanner;
    const SdtvRfBands *bands = &scanner->bands;
    const SdtvUnderFormat *under = format_of(renderer)->under;
    const bool doubled = under->burst_doubled && renderer->speed != SDTV_TAPE_SPEED_LP;
    const double size = burst_codes(renderer->standard) * (doubled ? 2 : 1);
    const int end = MIN(scanner->end_ready + SDTV_RF_LINES_HELD, scanner->lines.count - 1);
    for (int n = scanner->first_ready; n < end; n++) {
        const SdtvRfLine *line = &scanner->lines.lines[n];
        if (line->start <= renderer->mixed_to)
            continue;
        renderer->mixed_to = line->start;
        const double complex gain = renderer->lock.lines[n].gain * size;
        const double step = under->cycles_per_line[line->track] * SDTV_RF_COARSE /
                            (under->is_fm ? scanner->lines.nominal : line->length);
        const double start =
            ((under->is_fm ? 0 : line->start) - (double)bands->origin) / SDTV_RF_COARSE;
        const int first = coarse_cut(scanner, n);
        scanner->front.kernels->rotate(
            bands->chroma[0] + first, bands->chroma[1] + first, coarse_cut(scanner, n + 1) - first,
            (float)sqrt(sdtv_power_of(gain)),
            sdtv_wrap(sdtv_cycles_of(gain) - step * (first - start)), -step);
    }
}

/* Adds the taps that read a line which starts `shift` coarse samples later. */
static void add_line_to_comb(SdtvSparseFir *comb, double shift, double weight)
{
    const double whole = floor(shift), t = shift - whole;
    const double cubic[CUBIC_TAPS] = {-t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2,
                                      -t * (t + 1) * (t - 2) / 2, t * (t * t - 1) / 6};
    for (int k = 0; k < CUBIC_TAPS; k++, comb->count++) {
        comb->offsets[comb->count] = (int32_t)whole + k - 1;
        comb->taps[0][comb->count] = (float)(weight * cubic[k]);
    }
}

/* The next track's chroma changes sign every `distance` lines. These weights cancel it, and keep
 * the chroma in its place down the picture; at a run's end, a deck's mean of two has to do. */
static void design_comb(const SdtvRfRenderer *renderer, int n, SdtvSparseFir *comb)
{
    static const double weights[][COMB_REACH + 1] = {
        {0.5, 0.5}, {0.5, 0.25}, {0.625, 0.25, -0.0625}};
    const SdtvUnderLock *lock = &renderer->lock;
    const SdtvRfLine *line = &renderer->scanner->lines.lines[n];
    const bool has_guard_bands =
        lock->format->step[0] == lock->format->step[1] &&
        lock->format->cycles_per_line[0] == lock->format->cycles_per_line[1];
    int above = has_guard_bands ? 0 : (n - lock->lines[n].first) / lock->distance;
    int below = has_guard_bands ? 0 : (lock->lines[n].end - 1 - n) / lock->distance;
    const int both = MIN(MIN(above, below), COMB_REACH);
    above = MIN(above, MAX(both, 1));
    below = MIN(below, MAX(both, 1));
    comb->count = 1;
    comb->offsets[0] = 0;
    comb->taps[0][0] = above + below > 0 ? (float)weights[both][0] : 1;
    for (int k = -above; k <= below; k++)
        if (k != 0)
            add_line_to_comb(comb, (line[k * lock->distance].start - line->start) / SDTV_RF_COARSE,
                             weights[both][abs(k)]);
}

/* The line's own burst has served, and its noise would only streak the picture. */
static void replace_burst(const SdtvRfRenderer *renderer, int n, float *re, float *im, int count)
{
    const SdtvRfScanner *scanner = renderer->scanner;
    const SdtvRfLine *line = &scanner->lines.lines[n];
    const SdtvStandardInfo *standard = renderer->standard;
    const double start_us = standard->burst_start_us;
    const double end_us = start_us + standard->burst_cycles * 1e6 / sdtv_subcarrier_hz(standard);
    const SdtvPassband gate = {{start_us - BURST_EDGE_US, start_us + BURST_EDGE_US,
                                end_us - BURST_EDGE_US, end_us + BURST_EDGE_US}};
    const bool in_vsync = line->pulse == SDTV_PULSE_BROAD || line->pulse == SDTV_PULSE_EQUALISING;
    const double complex burst =
        (line->has_colour && !in_vsync) * burst_codes(standard) *
        (standard->alternates ? sdtv_complex(line->v_inverted ? -1 : 1, -1) / G_SQRT2 : -I);
    const double first = (double)sdtv_rf_scanner_cut(scanner, n) - line->start;
    for (int i = 0; i < count; i++) {
        const double at_us = (first + i * SDTV_RF_COARSE) / scanner->lines.us;
        if (at_us > standard->raster->picture_start_us - BLANKED_UNTIL_PICTURE_US)
            break;
        const double complex value = burst * sdtv_band_gain(&gate, at_us);
        re[i] = (float)creal(value);
        im[i] = (float)cimag(value);
    }
}

static void render_chroma(const SdtvRfRenderer *renderer, int n, float *planes)
{
    const SdtvRfScanner *scanner = renderer->scanner;
    const SdtvDemodKernels *kernels = scanner->front.kernels;
    const int first = coarse_cut(scanner, n), count = coarse_cut(scanner, n + 1) - first;
    float *parts[2] = {planes + PLANE_RE * renderer->stride, planes + PLANE_IM * renderer->stride};
    int32_t offsets[1 + 2 * COMB_REACH * CUBIC_TAPS];
    float taps[G_N_ELEMENTS(offsets)];
    SdtvSparseFir comb = {0, offsets, {taps}};
    design_comb(renderer, n, &comb);
    for (int part = 0; part < 2; part++) {
        kernels->fir(parts[part], count, scanner->bands.chroma[part] + first, &comb, 0);
        memset(parts[part] + count, 0, RAISING_TAPS * sizeof(float));
    }
    if (!renderer->lock.format->is_fm)
        replace_burst(renderer, n, parts[0], parts[1], count);
    /* The deck's mixer ran above the subcarrier and mirrored the band, so this one turns backwards.
     */
    const double step = sdtv_subcarrier_hz(renderer->standard) / scanner->front.rate_hz;
    kernels->rotate(parts[0], parts[1], count, 1,
                    -sdtv_wrap(step * (double)sdtv_rf_scanner_cut(scanner, n)),
                    -step * SDTV_RF_COARSE);
    for (int phase = 0; phase < SDTV_RF_COARSE; phase++)
        kernels->fir(planes + (PLANE_RAISED + phase) * renderer->stride, count, parts[0],
                     &renderer->raising[phase], 0);
}

static void render_line(const SdtvRfRenderer *renderer, int n, float *planes)
{
    const SdtvRfScanner *scanner = renderer->scanner;
    const SdtvDemodKernels *kernels = scanner->front.kernels;
    const int64_t first = sdtv_rf_scanner_cut(scanner, n);
    const int count = (int)(sdtv_rf_scanner_cut(scanner, n + 1) - first);
    if (count == 0)
        return;
    int16_t *out =
        renderer->samples +
        (first - sdtv_rf_scanner_cut(scanner, scanner->first_ready)) * renderer->channels;
    const float *luma = scanner->bands.luma + (first - scanner->bands.origin);
    const SdtvSoftening *softening = &format_of(renderer)->luma->softening[renderer->speed];
    if (softening->share > 0) {
        float *softened = planes + PLANE_LUMA * renderer->stride;
        kernels->fir(softened, count, luma, &renderer->detail[renderer->speed], 0);
        kernels->soften(softened, luma, count, softening->share, softening->knee);
        luma = softened;
    }
    if (renderer->channels == 1) {
        kernels->pack(out, luma, count, SPAN, -SPAN / 2);
        return;
    }
    render_chroma(renderer, n, planes);
    kernels->pack_yc(out, luma, planes + PLANE_RAISED * renderer->stride, renderer->stride, count,
                     SPAN, -SPAN / 2);
}

static void render_lines(void *job, int slice)
{
    const SdtvRfRenderer *renderer = job;
    const SdtvRfScanner *scanner = renderer->scanner;
    const int count = scanner->end_ready - scanner->first_ready;
    for (int n = slice * count / scanner->n_slices; n < (slice + 1) * count / scanner->n_slices;
         n++)
        render_line(renderer, scanner->first_ready + n, renderer->scratch[slice]);
}

void sdtv_rf_renderer_run(SdtvRfRenderer *renderer, SdtvTapeSpeed speed)
{
    renderer->speed = speed;
    if (format_of(renderer)->under) {
        sdtv_under_lock_update(&renderer->lock);
        mix_down(renderer);
    }
    sdtv_runner_run(&renderer->scanner->runner, render_lines, renderer,
                    renderer->scanner->n_slices);
}
