/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "dsp/resampler.h"
#include "tbc/tbc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MARGIN_SAMPLES 128

/* Rows that have line syncs in either field of any standard; a multiple of four cancels burst. */
#define PROBE_FIRST_ROW 30
#define PROBE_ROWS 200
#define EARLIEST_0H_US (-0.9)
#define LATEST_0H_US 1.5

/* True 4fsc PAL has four more samples in a frame than its rows of 1135 add up to. */
#define LEAN_SAMPLES_PER_LINE (4.0 / 625)

struct SdtvTbcReader {
    SdtvTbcFormat format;
    const SdtvRaster *raster;
    SdtvResampler *resampler;
    uint16_t *memory, *input;
    double per_us, lean;
    double zero_h, blanking;
    double probed_zero_h[SDTV_TBC_PROBES], probed_blanking[SDTV_TBC_PROBES];
    int n_probes;
};

SdtvTbcReader *sdtv_tbc_reader_new(const SdtvTbcFormat *format)
{
    SdtvTbcReader *self = g_new0(SdtvTbcReader, 1);
    self->format = *format;
    self->raster = sdtv_tbc_raster(format);
    self->per_us = format->width * sdtv_ratio_value(self->raster->line_rate) / 1e6;
    self->resampler = sdtv_resampler_new(self->per_us * 1e6, self->per_us * 1e6);
    self->memory = sdtv_alloc(sdtv_tbc_field_samples(format) + 2 * MARGIN_SAMPLES, 2);
    self->input = self->memory + MARGIN_SAMPLES;
    if (format->subcarrier_locked && self->raster->lines == 625)
        self->lean = LEAN_SAMPLES_PER_LINE;

    /* A file without syncs to measure is placed by its burst, as ld-decode's are. */
    const double late = format->burst_start - sdtv_tbc_format(format->standard).burst_start;
    self->zero_h = CLAMP(late, 0, LATEST_0H_US * self->per_us);
    self->blanking = format->black;
    return self;
}

void sdtv_tbc_reader_free(SdtvTbcReader *self)
{
    if (!self)
        return;
    sdtv_resampler_free(self->resampler);
    sdtv_free(self->memory);
    g_free(self);
}

uint16_t *sdtv_tbc_reader_input(SdtvTbcReader *self)
{
    return self->input;
}

static double column_mean(const SdtvTbcReader *self, int x)
{
    int sum = 0;
    for (int row = PROBE_FIRST_ROW; row < PROBE_FIRST_ROW + PROBE_ROWS; row++)
        sum += self->input[row * self->format.width + x];
    return (double)sum / PROBE_ROWS;
}

static double level_between(const SdtvTbcReader *self, double from_us, double to_us)
{
    const int first = (int)(from_us * self->per_us), end = (int)(to_us * self->per_us);
    double sum = 0;
    for (int x = first; x < end; x++)
        sum += column_mean(self, x);
    return sum / (end - first);
}

/* Where the mean line falls through `level`, or NAN. A straight line between two samples would
 * miss by several nanoseconds, so a cubic through four is searched. */
static double falling_edge(const SdtvTbcReader *self, double level)
{
    for (int x = (int)(EARLIEST_0H_US * self->per_us); x < LATEST_0H_US * self->per_us; x++) {
        const double b = column_mean(self, x), c = column_mean(self, x + 1);
        if (b <= level || c > level)
            continue;
        const double a = column_mean(self, x - 1), d = column_mean(self, x + 2);
        double t = 0.5;
        for (int halvings = 2; halvings < 12; halvings++) {
            const double bend = (2 - t) * (a - 2 * b + c) + (1 + t) * (b - 2 * c + d);
            t += ldexp(b + t * (c - b) - t * (1 - t) * bend / 6 > level ? 1 : -1, -halvings);
        }
        return x + t;
    }
    return NAN;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, int count)
{
    qsort(values, (size_t)count, sizeof *values, compare_doubles);
    return values[count / 2];
}

static double lean_of_row(const SdtvTbcReader *self, int row, bool second_field)
{
    return self->lean * (row + (second_field ? self->raster->field_rows : 0));
}

void sdtv_tbc_reader_probe(SdtvTbcReader *self, bool second_field)
{
    const double swing = self->format.white - self->format.black;
    const double tip = level_between(self, 2.2, 3.6), porch = level_between(self, 6.6, 8.2);
    if (self->n_probes == SDTV_TBC_PROBES || porch - tip < 0.1 * swing ||
        fabs(porch - self->format.black) > 0.25 * swing)
        return;
    const double edge = falling_edge(self, (tip + porch) / 2);
    if (isnan(edge))
        return;
    self->probed_zero_h[self->n_probes] =
        edge - lean_of_row(self, PROBE_FIRST_ROW + PROBE_ROWS / 2, second_field);
    self->probed_blanking[self->n_probes++] = porch;
    self->zero_h = median(self->probed_zero_h, self->n_probes);
    self->blanking = median(self->probed_blanking, self->n_probes);
}

void sdtv_tbc_reader_convert(SdtvTbcReader *self, int16_t *plane, bool is_chroma, bool second_field)
{
    const int width = self->format.width, count = width * self->raster->field_rows;
    const double zero = is_chroma ? SDTV_TBC_CHROMA_ZERO_CODE : self->blanking;
    uint16_t *codes = self->memory;
    for (int i = 0; i < MARGIN_SAMPLES; i++)
        codes[i] = codes[MARGIN_SAMPLES + count + i] = (uint16_t)zero;
    for (int i = 0; i < count + 2 * MARGIN_SAMPLES; i++)
        codes[i] ^= SDTV_TBC_MIDDLE_CODE;

    const double gain = SDTV_FIELD_WHITE / (self->format.white - self->blanking);
    const SdtvResampleLevels levels = {(float)gain, (float)((SDTV_TBC_MIDDLE_CODE - zero) * gain),
                                       0};
    for (int row = 0; row < self->raster->field_rows; row++)
        sdtv_resampler_run(
            self->resampler, plane + row * width, width, (const int16_t *)self->input + row * width,
            self->zero_h + lean_of_row(self, row, second_field), 1 + self->lean / width, levels);
}

static double black_level(const SdtvTbcReader *self)
{
    return (self->format.black - self->blanking) / (self->format.white - self->blanking);
}

static int compare_dropouts(const void *first, const void *second)
{
    const SdtvDropout *a = first, *b = second;
    return a->row != b->row       ? a->row - b->row
           : a->start != b->start ? a->start - b->start
                                  : a->end - b->end;
}

void sdtv_tbc_reader_describe(const SdtvTbcReader *self, SdtvFieldInfo *info,
                              const SdtvDropout *dropouts, size_t n_dropouts)
{
    info->black_level = (float)black_level(self);
    info->flags |= SDTV_FIELD_BLACK_KNOWN | (self->format.widescreen ? SDTV_FIELD_WIDESCREEN : 0);

    /* When there are too many to list, each row gets one that covers all of its own. */
    const bool merge = n_dropouts > SDTV_FIELD_MAX_DROPOUTS;
    SdtvDropout *of_row[SDTV_FIELD_MAX_ROWS] = {0};
    info->n_dropouts = 0;
    for (size_t i = 0; i < n_dropouts; i++) {
        const int row = dropouts[i].row;
        const double shift = self->zero_h + lean_of_row(self, row, info->flags & SDTV_FIELD_SECOND);
        const double start = fmax(0, round(dropouts[i].start - shift));
        const double end = fmin(self->format.width, round(dropouts[i].end - shift));
        if (row >= self->raster->field_rows || start >= end)
            continue;
        if (!merge || !of_row[row]) {
            of_row[row] = &info->dropouts[info->n_dropouts++];
            *of_row[row] = (SdtvDropout){(uint16_t)row, (uint16_t)start, (uint16_t)end};
        }
        of_row[row]->start = MIN(of_row[row]->start, (uint16_t)start);
        of_row[row]->end = MAX(of_row[row]->end, (uint16_t)end);
    }
    qsort(info->dropouts, (size_t)info->n_dropouts, sizeof(SdtvDropout), compare_dropouts);
}

void sdtv_tbc_reader_fill(const SdtvTbcReader *self, const SdtvField *field)
{
    const size_t count = sdtv_tbc_field_samples(&self->format);
    const int16_t black = (int16_t)lrint(black_level(self) * SDTV_FIELD_WHITE);
    for (size_t i = 0; i < count; i++)
        field->samples[i] = black;
    if (field->chroma)
        memset(field->chroma, 0, count * sizeof(int16_t));
}
