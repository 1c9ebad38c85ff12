/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chains/line_keyer.h"

#include "base/base.h"
#include "dsp/dsp.h"

#include <math.h>
#include <string.h>

#define MARGIN 32
#define PITCH (SDTV_PICTURE_WIDTH + 2 * MARGIN)
/* No line that the genlock follows is longer. */
#define MAX_LINE_S 100e-6

enum {
    OPACITY,
    LUMA,
    U,
    V,
    WIDE_U, /* before the chroma filter */
    WIDE_V,
    N_ROWS
};

void sdtv_line_keyer_init(SdtvLineKeyer *keyer, const SdtvGenlockParams *params)
{
    const int max_samples = (int)(MAX_LINE_S * sdtv_ratio_value(params->sample_rate_hz));
    *keyer = (SdtvLineKeyer){params->format, sdtv_signal_channels(params->signal),
                             sdtv_alloc((size_t)N_ROWS * PITCH, sizeof(float)),
                             sdtv_alloc((size_t)max_samples, sizeof(float)), max_samples};
}

void sdtv_line_keyer_clear(SdtvLineKeyer *keyer)
{
    sdtv_free(keyer->pixels);
    sdtv_free(keyer->samples);
}

static float *pixel_row(const SdtvLineKeyer *keyer, int which)
{
    return keyer->pixels + which * PITCH + MARGIN;
}

/* Which byte of a pixel holds red, green, blue and opacity. */
static const uint8_t *byte_order(SdtvPixelFormat format)
{
    static const uint8_t orders[][4] = {{0, 1, 2, 3}, {2, 1, 0, 3}, {1, 2, 3, 0}, {3, 2, 1, 0}};
    return orders[format - SDTV_PIXEL_RGBX];
}

static void prepare_pixels(const SdtvLineKeyer *keyer, const uint8_t *pixels,
                           SdtvPixelFormat format, int first, int end)
{
    const SdtvOverlayKernels *kernels = &sdtv_dsp()->overlay;
    float *rows[N_ROWS];
    for (int i = 0; i < N_ROWS; i++)
        rows[i] = pixel_row(keyer, i) + first;
    kernels->weigh_pixels((float *[]){rows[OPACITY], rows[LUMA], rows[WIDE_U], rows[WIDE_V]},
                          pixels + 4 * first, byte_order(format), end - first);
    for (int i = 0; i < N_ROWS; i++) {
        memset(rows[i] - SDTV_KEY_CHROMA_REACH, 0, SDTV_KEY_CHROMA_REACH * sizeof(float));
        memset(rows[i] + end - first, 0, SDTV_KEY_CHROMA_REACH * sizeof(float));
    }
    kernels->soften_chroma(rows[U], rows[WIDE_U], rows[OPACITY], end - first);
    kernels->soften_chroma(rows[V], rows[WIDE_V], rows[OPACITY], end - first);
}

/* Where a line holds picture, in pixels from 0H. Half of a field's first or last line is sync, or
 * holds WSS. */
static void picture_span(const SdtvRaster *raster, int number, double *start, double *end)
{
    const double pixels_per_us = SDTV_PIXEL_RATE_HZ / 1e6, half = raster->pixels_per_line / 2.0;
    const bool is_525 = raster->lines == 525;
    *start = raster->picture_start_us * pixels_per_us + (number == (is_525 ? 283 : 23) ? half : 0);
    *end = raster->pixels_per_line - raster->front_porch_us * pixels_per_us -
           (number == (is_525 ? 263 : 623) ? half : 0);
}

/* Black and colour are set as the decoder reads them: setup only when interlaced, and saturation in
 * proportion to the burst. */
static SdtvKeyLevels levels_of(const SdtvKeyedLine *line)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(line->field->standard);
    const float range = line->place->white - line->place->blanking;
    const float black = line->field->flags & SDTV_FIELD_PROGRESSIVE
                            ? 0
                            : (float)(standard->black_volts / standard->white_volts);
    const float burst = line->field->flags & SDTV_FIELD_BURST_LOCK ? line->field->burst_level : 0;
    const float chroma =
        range * (1 - black) * burst * (float)(standard->white_volts / standard->burst_volts);
    return (SdtvKeyLevels){
        .black = line->place->blanking + range * black,
        .luma = range * (1 - black),
        .u = chroma * (float)SDTV_CB_TO_U,
        .v = chroma *
             (float)(line->info->flags & SDTV_LINE_V_INVERTED ? -SDTV_CR_TO_V : SDTV_CR_TO_V),
    };
}

/* The level that a channel of chroma alone swings about. */
static float centre_of(const SdtvLineKeyer *keyer, const SdtvKeyedLine *line)
{
    const int64_t first = MAX((int64_t)line->place->start - line->first_sample, 0);
    const int count =
        (int)MIN(MIN((int64_t)line->place->length, line->n_samples - first), keyer->max_samples);
    const size_t bytes = sdtv_sample_bytes(keyer->format);
    sdtv_dsp()->overlay.read_samples(keyer->samples, line->data + (size_t)(2 * first + 1) * bytes,
                                     keyer->format, 2, count);
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += keyer->samples[i];
    return (float)(sum / count);
}

static void key_channel(const SdtvLineKeyer *keyer, uint8_t *data, const SdtvKeyRun *run)
{
    const SdtvOverlayKernels *kernels = &sdtv_dsp()->overlay;
    kernels->read_samples(keyer->samples, data, keyer->format, keyer->channels, run->count);
    kernels->key(keyer->samples, run);
    kernels->write_samples(data, keyer->samples, keyer->format, keyer->channels, run->count);
}

void sdtv_line_keyer_key(const SdtvLineKeyer *keyer, const SdtvKeyedLine *line,
                         const SdtvPicture *picture, int row)
{
    const uint8_t *pixels = picture->planes[0] + row * picture->strides[0];
    int first, end;
    if (!sdtv_dsp()->overlay.find_opaque(pixels, byte_order(picture->format)[3], SDTV_PICTURE_WIDTH,
                                         &first, &end))
        return;
    const SdtvRaster *raster = sdtv_standard_info(line->field->standard)->raster;
    const SdtvLinePlace *place = line->place;
    const double step = raster->pixels_per_line / place->length;
    double left, right;
    picture_span(raster, line->number, &left, &right);
    left = place->start + fmax(left, raster->first_pixel + first - 1) / step;
    right = place->start + fmin(right, raster->first_pixel + end) / step;
    const int64_t start = MAX((int64_t)ceil(left), line->first_sample);
    const int64_t count = MIN((int64_t)ceil(right), line->first_sample + line->n_samples) - start;
    if (count <= 0 || count > keyer->max_samples)
        return;

    prepare_pixels(keyer, pixels, picture->format, first, end);
    const double offset = (double)start - place->start;
    const double cycles = line->info->carrier_cycles / place->length;
    SdtvKeyRun run = {
        .rows = {pixel_row(keyer, OPACITY), pixel_row(keyer, LUMA), pixel_row(keyer, U),
                 pixel_row(keyer, V)},
        .pixel = (float)(offset * step - raster->first_pixel),
        .pixel_step = (float)step,
        .phase = line->info->carrier_phase + offset * cycles,
        .phase_step = cycles,
        .levels = levels_of(line),
        .count = (int)count,
    };
    const size_t bytes = sdtv_sample_bytes(keyer->format);
    uint8_t *data = line->data + (size_t)((start - line->first_sample) * keyer->channels) * bytes;
    if (keyer->channels == 2) {
        SdtvKeyRun chroma = run;
        chroma.levels.black = centre_of(keyer, line);
        chroma.levels.luma = run.levels.u = run.levels.v = 0;
        key_channel(keyer, data + bytes, &chroma);
    }
    key_channel(keyer, data, &run);
}
