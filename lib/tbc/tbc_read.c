/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "dsp/resampler.h"
#include "tbc/tbc_format.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MARGIN_SAMPLES 128

/* Rows that have line syncs in either field of any standard; a multiple of four cancels burst. */
#define PROBE_FIRST_ROW 30
#define PROBE_ROWS 200
#define EARLIEST_0H_US (-0.9)
#define LATEST_0H_US 1.5

/* The burst, or SECAM's lead-in, lies here wherever 0H does. A weak one is three times this, rms.
 */
#define BURST_FROM_US 6.6
#define BURST_TO_US 7.6
#define LEAST_BURST 0.03

/* A broad pulse is low over this part of its half line, and no other pulse is. */
#define BROAD_FROM_US 9
#define BROAD_TO_US 24

/* True 4fsc PAL has four more samples in a frame than its rows of 1135 add up to. */
#define LEAN_SAMPLES_PER_LINE (4.0 / 625)

typedef struct {
    double edge; /* where sync falls on the middle row */
    double lean; /* from one row to the next */
    double tip, blanking, burst;
    bool is_second;
} Probe;

struct SdtvTbcReader {
    SdtvTbcFormat format;
    const SdtvRaster *raster;
    SdtvResampler *resampler;
    uint16_t *memory, *input;
    SdtvTbcScale scale;
    double per_us, lean;
    double zero_h, blanking, tip;
    Probe probes[SDTV_TBC_PROBES];
    int n_probes;
};

SdtvTbcReader *sdtv_tbc_reader_new(const SdtvTbcFormat *format, GError **error)
{
    if (!sdtv_tbc_format_check(format, error))
        return NULL;
    SdtvTbcReader *self = g_new0(SdtvTbcReader, 1);
    self->format = *format;
    self->scale = sdtv_tbc_scale(format);
    self->raster = sdtv_tbc_raster(format);
    self->per_us = format->width * sdtv_ratio_value(self->raster->line_rate) / 1e6;
    self->resampler = sdtv_resampler_new(self->per_us * 1e6, self->per_us * 1e6);
    self->memory = sdtv_alloc(sdtv_tbc_field_samples(format) + 2 * MARGIN_SAMPLES, 2);
    self->input = self->memory + MARGIN_SAMPLES;
    if (format->subcarrier_locked && self->raster->lines == 625)
        self->lean = LEAN_SAMPLES_PER_LINE;

    /* A file without syncs to measure is placed by its burst, as ld-decode's are. */
    SdtvTbcFormat usual;
    sdtv_tbc_format_init(&usual, format->standard);
    const double late = format->burst_start - usual.burst_start;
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

static inline int code_of(SdtvTbcScale scale, uint16_t stored)
{
    const int value = scale.is_signed ? (int16_t)GUINT16_FROM_LE(stored) : GUINT16_FROM_LE(stored);
    const int code = value * scale.gain + scale.offset;
    return CLAMP(code, 0, UINT16_MAX);
}

/* Some rows of a field. */
typedef struct {
    const SdtvTbcReader *reader;
    const uint16_t *samples;
    int first, count;
} Rows;

static int code_at(const Rows *rows, int row, int x)
{
    return code_of(rows->reader->scale,
                   rows->samples[(rows->first + row) * rows->reader->format.width + x]);
}

static double column_mean(const Rows *rows, int x)
{
    int sum = 0;
    for (int row = 0; row < rows->count; row++)
        sum += code_at(rows, row, x);
    return (double)sum / rows->count;
}

static double level_between(const Rows *rows, double from_us, double to_us)
{
    const int first = (int)(from_us * rows->reader->per_us),
              end = (int)(to_us * rows->reader->per_us);
    double sum = 0;
    for (int x = first; x < end; x++)
        sum += column_mean(rows, x);
    return sum / (end - first);
}

/* Samples that are two apart are about half a cycle apart. */
static double burst_rms(const Rows *rows)
{
    const int first = (int)(BURST_FROM_US * rows->reader->per_us),
              end = (int)(BURST_TO_US * rows->reader->per_us);
    double sum = 0;
    for (int row = 0; row < rows->count; row++)
        for (int x = first; x < end; x++)
            sum += pow((code_at(rows, row, x) - code_at(rows, row, x + 2)) / 2.0, 2);
    return sqrt(sum / (rows->count * (end - first)));
}

/* Where the mean line falls through `level`, or NAN. A straight line between two samples would
 * miss by several nanoseconds, so a cubic through four is searched. */
static double falling_edge(const Rows *rows, double level)
{
    const SdtvTbcReader *self = rows->reader;
    for (int x = (int)(EARLIEST_0H_US * self->per_us); x < LATEST_0H_US * self->per_us; x++) {
        const double b = column_mean(rows, x), c = column_mean(rows, x + 1);
        if (b <= level || c > level)
            continue;
        const double a = column_mean(rows, x - 1), d = column_mean(rows, x + 2);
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

/* Of the member of the probes at `offset`. */
static double median(const Probe *probes, int count, size_t offset)
{
    double values[SDTV_TBC_PROBES];
    for (int i = 0; i < count; i++)
        values[i] = G_STRUCT_MEMBER(double, &probes[i], offset);
    qsort(values, (size_t)count, sizeof *values, compare_doubles);
    return values[count / 2];
}

static double lean_of_row(const SdtvTbcReader *self, int row, bool second_field)
{
    return self->lean * (row + (second_field ? self->raster->field_rows : 0));
}

static void take_medians(SdtvTbcReader *self)
{
    const int count = self->n_probes;
    self->tip = median(self->probes, count, offsetof(Probe, tip));
    self->blanking = median(self->probes, count, offsetof(Probe, blanking));
    if (self->raster->lines == 625 && self->format.width == self->raster->samples_4fsc)
        self->lean = median(self->probes, count, offsetof(Probe, lean)) > LEAN_SAMPLES_PER_LINE / 2
                         ? LEAN_SAMPLES_PER_LINE
                         : 0;
    Probe upright[SDTV_TBC_PROBES];
    for (int i = 0; i < count; i++)
        upright[i].edge = self->probes[i].edge - lean_of_row(self, PROBE_FIRST_ROW + PROBE_ROWS / 2,
                                                             self->probes[i].is_second);
    self->zero_h = median(upright, count, offsetof(Probe, edge));
}

void sdtv_tbc_reader_probe(SdtvTbcReader *self, const uint16_t *samples, bool is_second)
{
    const Rows all = {self, samples, PROBE_FIRST_ROW, PROBE_ROWS};
    const Rows upper = {self, samples, PROBE_FIRST_ROW, PROBE_ROWS / 2};
    const Rows lower = {self, samples, PROBE_FIRST_ROW + PROBE_ROWS / 2, PROBE_ROWS / 2};
    const double swing = self->format.white - self->format.black;
    const double tip = level_between(&all, 2.2, 3.6), porch = level_between(&all, 6.6, 8.2);
    if (self->n_probes == SDTV_TBC_PROBES || porch - tip < 0.1 * swing ||
        fabs(porch - self->format.black) > 0.25 * swing)
        return;
    const double half = (tip + porch) / 2, edge = falling_edge(&all, half);
    const double lean = (falling_edge(&lower, half) - falling_edge(&upper, half)) / upper.count;
    if (isnan(edge) || isnan(lean))
        return;
    self->probes[self->n_probes++] =
        (Probe){edge, lean, tip, porch, burst_rms(&all) / swing, is_second};
    take_medians(self);
}

void sdtv_tbc_reader_get_status(const SdtvTbcReader *self, SdtvTbcReaderStatus *status)
{
    *status =
        (SdtvTbcReaderStatus){.n_measured = self->n_probes, .subcarrier_locked = self->lean > 0};
    for (int i = 0; i < self->n_probes; i++)
        status->has_burst |= self->probes[i].burst > LEAST_BURST;
}

SdtvTbcParity sdtv_tbc_reader_parity(const SdtvTbcReader *self, const uint16_t *samples)
{
    /* Before any probe, sync is taken to be as deep as usual. */
    const double tip =
        self->n_probes ? self->tip : self->blanking - 0.4 * (self->format.white - self->blanking);
    const double half_line_us = self->format.width / self->per_us / 2;
    guint broad = 0;
    for (int half = 0; half < 2 * SDTV_TBC_PARITY_ROWS; half++) {
        const Rows row = {self, samples, half / 2, 1};
        const double start_us = half % 2 * half_line_us;
        if (level_between(&row, start_us + BROAD_FROM_US, start_us + BROAD_TO_US) <
            (tip + self->blanking) / 2)
            broad |= 1u << half;
    }
    /* A second field's pulses come half a line earlier in its rows. */
    const guint of_first = ((1u << self->raster->broad_pulses) - 1)
                           << 2 * (self->raster->first_broad_line - 1);
    return broad == of_first        ? SDTV_TBC_PARITY_FIRST
           : broad == of_first >> 1 ? SDTV_TBC_PARITY_SECOND
                                    : SDTV_TBC_PARITY_UNKNOWN;
}

static void convert_plane(SdtvTbcReader *self, int16_t *plane, const uint16_t *restrict stored,
                          bool is_chroma, bool second_field)
{
    const int width = self->format.width, count = width * self->raster->field_rows;
    const double zero = is_chroma ? SDTV_TBC_CHROMA_ZERO_CODE : self->blanking;
    const SdtvTbcScale scale = self->scale;
    uint16_t *restrict codes = self->input;
    for (int i = 0; i < MARGIN_SAMPLES; i++)
        codes[i - MARGIN_SAMPLES] = codes[count + i] = (uint16_t)zero ^ SDTV_TBC_MIDDLE_CODE;
    if (self->format.encoding == SDTV_TBC_ENCODING_U16)
        for (int i = 0; i < count; i++)
            codes[i] = GUINT16_FROM_LE(stored[i]) ^ SDTV_TBC_MIDDLE_CODE;
    else
        for (int i = 0; i < count; i++)
            codes[i] = (uint16_t)(code_of(scale, stored[i]) ^ SDTV_TBC_MIDDLE_CODE);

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

static void describe(const SdtvTbcReader *self, SdtvFieldInfo *info, const SdtvDropout *dropouts,
                     size_t n_dropouts)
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

static void fill_black(const SdtvTbcReader *self, const SdtvField *field)
{
    const size_t count = sdtv_tbc_field_samples(&self->format);
    const int16_t black = (int16_t)lrint(black_level(self) * SDTV_FIELD_WHITE);
    for (size_t i = 0; i < count; i++)
        field->samples[i] = black;
    if (field->chroma)
        memset(field->chroma, 0, count * sizeof(int16_t));
}

void sdtv_tbc_reader_convert(SdtvTbcReader *self, const SdtvTbcField *in, bool is_second,
                             const SdtvField *out)
{
    g_return_if_fail(out->samples_per_line == self->format.width);
    SdtvFieldInfo *info = out->info;
    memset(info, 0, sizeof *info);
    info->standard = self->format.standard;
    info->flags = (is_second ? SDTV_FIELD_SECOND : 0) | (in->samples ? 0 : SDTV_FIELD_NO_SIGNAL);
    describe(self, info, in->dropouts, (size_t)MAX(in->n_dropouts, 0));
    if (!in->samples) {
        fill_black(self, out);
        return;
    }
    convert_plane(self, out->samples, in->samples, false, is_second);
    if (in->chroma && out->chroma)
        convert_plane(self, out->chroma, in->chroma, true, is_second);
    for (int row = 0; row < self->raster->field_rows; row++)
        info->lines[row].flags = SDTV_LINE_SYNC;
}

void sdtv_tbc_reader_correct_burst(const SdtvTbcReader *self, SdtvFieldInfo *info)
{
    const double true_white = sdtv_tbc_true_white(&self->format);
    if (true_white <= self->blanking)
        return;
    const float widening =
        (float)((self->format.white - self->blanking) / (true_white - self->blanking));
    info->burst_level *= widening;
    for (int row = 0; row < self->raster->field_rows; row++)
        info->lines[row].burst_level *= widening;
}
