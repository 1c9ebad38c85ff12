/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ld-chroma-decoder takes NTSC's subcarrier phase from the sidecar and not from the burst, and all
 * its combs expect the standard's step from line to line. So rows of a coherent NTSC signal are
 * slid on to that phase, and a tape's chroma, which wanders against its lines, is turned on to it.
 */
#include "base/base.h"
#include "dsp/filter.h"
#include "dsp/resampler.h"
#include "tbc/tbc_format.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define MARGIN_SAMPLES 128

/* At 525 lines, 0H lies this far into a row: then samples fall on the I and Q axes. */
#define ZERO_H_525 (123.0 / 90)

/* A field keeps to the four-field sequence until that would slide it this far. */
#define MOST_SLIDE_CYCLES 0.35

/* A carrier further than this from the standard's, in each line, cannot be met by sliding. */
#define MOST_EXTRA_CYCLES 0.0006
#define TYPICAL_ROW 130

#define TURN_REACH 12

struct SdtvTbcWriter {
    SdtvTbcFormat format;
    const SdtvStandardInfo *standard;
    int input_width;
    bool align_chroma;
    SdtvResampler *resampler;
    int16_t *padded, *planes[2];
    float *row, *in_phase, *quadrature;
    float band_pass[TURN_REACH + 1];
    int64_t fields;
    int phase_id;
    double positions[SDTV_FIELD_MAX_ROWS]; /* of each row's first sample, in the input's samples */
    SdtvDropout dropouts[SDTV_FIELD_MAX_DROPOUTS];
};

/* A band about a quarter of the sample rate, where the subcarrier is. Even taps make the part in
 * phase and odd ones the part in quadrature, each with a gain of 1. */
static void design_band_pass(float taps[TURN_REACH + 1])
{
    double low_pass[TURN_REACH + 1], sums[2] = {0};
    for (int k = 0; k <= TURN_REACH; k++) {
        low_pass[k] = sdtv_sinc(k / 7.0) * sdtv_kaiser(k / (TURN_REACH + 1.0), 4) * (k ? 1 : 0.5);
        sums[k % 2] += 2 * low_pass[k];
    }
    for (int k = 0; k <= TURN_REACH; k++)
        taps[k] = (float)(low_pass[k] / sums[k % 2] * (k & 2 ? -1 : 1));
}

SdtvTbcWriter *sdtv_tbc_writer_new(const SdtvTbcFormat *format, int input_samples_per_line,
                                   bool align_chroma, GError **error)
{
    if (!sdtv_tbc_format_check(format, error))
        return NULL;
    if (input_samples_per_line < SDTV_MIN_SAMPLES_PER_LINE ||
        input_samples_per_line > SDTV_MAX_SAMPLES_PER_LINE || format->burst_start < 2 ||
        format->picture_end > format->width) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "samples_per_line, burst_start or picture_end is out of range");
        return NULL;
    }
    SdtvTbcWriter *self = g_new0(SdtvTbcWriter, 1);
    self->format = *format;
    self->standard = sdtv_standard_info(format->standard);
    self->input_width = input_samples_per_line;
    self->align_chroma = align_chroma;
    const double line_hz = sdtv_ratio_value(self->standard->raster->line_rate);
    self->resampler = sdtv_resampler_new(input_samples_per_line * line_hz, format->width * line_hz);
    const int padded =
        input_samples_per_line * self->standard->raster->field_rows + 2 * MARGIN_SAMPLES;
    self->padded = sdtv_alloc((size_t)padded, sizeof(int16_t));
    for (int plane = 0; plane < 2; plane++)
        self->planes[plane] = sdtv_alloc(sdtv_tbc_field_samples(format), sizeof(int16_t));
    self->row = sdtv_alloc((size_t)format->width, sizeof(float));
    self->in_phase = sdtv_alloc((size_t)format->width, sizeof(float));
    self->quadrature = sdtv_alloc((size_t)format->width, sizeof(float));
    design_band_pass(self->band_pass);
    return self;
}

void sdtv_tbc_writer_free(SdtvTbcWriter *self)
{
    if (!self)
        return;
    void *blocks[] = {self->padded, self->planes[0], self->planes[1],
                      self->row,    self->in_phase,  self->quadrature};
    for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++)
        sdtv_free(blocks[i]);
    sdtv_resampler_free(self->resampler);
    g_free(self);
}

static double zero_h(const SdtvTbcWriter *self)
{
    return self->standard->raster->lines == 525 ? ZERO_H_525 : 0;
}

/* The carrier's phase at 0H that the file promises, in cycles. Only NTSC's is absolute. */
static double promised_phase(const SdtvTbcWriter *self, int row)
{
    if (self->format.standard == SDTV_STANDARD_NTSC)
        return 0.5 * (row + (self->phase_id == 2 || self->phase_id == 3));
    const SdtvRaster *raster = self->standard->raster;
    const SdtvRatio cycles = self->standard->cycles_per_line;
    const int64_t line =
        self->fields / 2 * raster->lines + self->fields % 2 * raster->field_rows + row;
    return (double)(line % cycles.den * cycles.num % cycles.den) / (double)cycles.den;
}

static double extra_cycles(const SdtvTbcWriter *self, const SdtvLineInfo *line)
{
    return line->carrier_cycles - sdtv_ratio_value(self->standard->cycles_per_line);
}

/* How far the promised carrier leads the real one at mid-line, from -0.5 to 0.5 cycles. */
static double lead_of_row(const SdtvTbcWriter *self, const SdtvFieldInfo *info, int row)
{
    const SdtvLineInfo *line = &info->lines[row];
    const double lead = remainder(
        promised_phase(self, row) - line->carrier_phase - extra_cycles(self, line) / 2, 1);
    return isfinite(lead) ? lead : 0;
}

static double lead_of_field(const SdtvTbcWriter *self, const SdtvFieldInfo *info)
{
    double complex sum = 0;
    for (int row = 20; row < 240; row += 5)
        sum += cexp(2 * G_PI * I * lead_of_row(self, info, row));
    return carg(sum) / (2 * G_PI);
}

static void next_phase_id(SdtvTbcWriter *self, const SdtvFieldInfo *info, bool slides)
{
    const int cycle = self->standard->colour_fields, second = !!(info->flags & SDTV_FIELD_SECOND);
    const bool begins = self->phase_id == 0 || info->flags & SDTV_FIELD_DISCONT;
    self->phase_id = self->phase_id % cycle + 1;
    if (self->standard->alternates && info->colour_field >= 1 && info->colour_field <= cycle)
        self->phase_id = info->colour_field;
    if (self->phase_id % 2 == second)
        self->phase_id = self->phase_id % cycle + 1;
    if (slides && fabs(lead_of_field(self, info)) > (begins ? 0.25 : MOST_SLIDE_CYCLES))
        self->phase_id = (self->phase_id + 1) % cycle + 1;
}

static void place_rows(SdtvTbcWriter *self, const SdtvFieldInfo *info, bool slides)
{
    const double typical = slides ? lead_of_field(self, info) : 0;
    for (int row = 0; row < self->standard->raster->field_rows; row++) {
        const double lead =
            slides ? typical + remainder(lead_of_row(self, info, row) - typical, 1) : 0;
        self->positions[row] = (4 * lead - zero_h(self)) * self->input_width / self->format.width;
    }
}

static void turn_chroma(SdtvTbcWriter *self, int16_t *samples, const SdtvLineInfo *line, int row)
{
    const int width = self->format.width;
    const double slope = -extra_cycles(self, line) / width;
    const double start = promised_phase(self, row) - line->carrier_phase - slope * zero_h(self);
    if (!isfinite(start))
        return;
    float *restrict in = self->row, *restrict in_phase = self->in_phase;
    float *restrict quadrature = self->quadrature;
    /* About its first sample, the row meets the zeros either side without a step. */
    for (int x = 0; x < width; x++)
        in[x] = (float)(samples[x] - samples[0]);
    for (int x = 0; x < width; x++) {
        float even = 0, odd = 0;
        for (int k = 0; k <= TURN_REACH; k += 2)
            even += self->band_pass[k] * (in[x + k] + in[x - k]);
        for (int k = 1; k <= TURN_REACH; k += 2)
            odd += self->band_pass[k] * (in[x + k] - in[x - k]);
        in_phase[x] = even;
        quadrature[x] = odd;
    }
    /* The sync is left alone, so that its edges stay where they are. */
    const int first = self->format.burst_start - 2, end = self->format.picture_end;
    const float step_sine = (float)sin(2 * G_PI * slope),
                step_cosine = (float)cos(2 * G_PI * slope);
    float sine = (float)sin(2 * G_PI * (start + slope * first));
    float cosine = (float)cos(2 * G_PI * (start + slope * first));
    for (int x = first; x < end; x++) {
        const long turned = samples[x] + lrintf(in_phase[x] * (cosine - 1) + quadrature[x] * sine);
        samples[x] = (int16_t)CLAMP(turned, INT16_MIN, INT16_MAX);
        const float next_sine = sine * step_cosine + cosine * step_sine;
        cosine = cosine * step_cosine - sine * step_sine;
        sine = next_sine;
    }
}

/* `carrier` is given if the plane's chroma is to be turned. */
static const uint16_t *convert_plane(SdtvTbcWriter *self, int plane, const int16_t *in,
                                     const SdtvFieldInfo *carrier)
{
    const int width = self->format.width, rows = self->standard->raster->field_rows;
    int16_t *padded = self->padded + MARGIN_SAMPLES, *out = self->planes[plane];
    memcpy(padded, in, (size_t)(self->input_width * rows) * sizeof *in);
    const SdtvResampleLevels levels = {
        .gain = (float)((self->format.white - self->format.blanking) / SDTV_FIELD_WHITE),
        .offset = (float)((plane ? SDTV_TBC_CHROMA_ZERO_CODE : self->format.blanking) -
                          SDTV_TBC_MIDDLE_CODE)};
    for (int row = 0; row < rows; row++) {
        sdtv_resampler_run(self->resampler, out + row * width, width,
                           padded + row * self->input_width, self->positions[row],
                           (double)self->input_width / width, levels);
        if (carrier)
            turn_chroma(self, out + row * width, &carrier->lines[row], row);
    }
    uint16_t *codes = (uint16_t *)out;
    for (int i = 0; i < width * rows; i++)
        codes[i] = GUINT16_TO_LE((uint16_t)(codes[i] ^ SDTV_TBC_MIDDLE_CODE));
    return codes;
}

static int convert_dropouts(SdtvTbcWriter *self, const SdtvFieldInfo *info)
{
    const double scale = (double)self->format.width / self->input_width;
    int count = 0;
    for (int i = 0; i < MIN(info->n_dropouts, SDTV_FIELD_MAX_DROPOUTS); i++) {
        const SdtvDropout in = info->dropouts[i];
        if (in.row >= self->standard->raster->field_rows)
            continue;
        const double start = fmax(0, round((in.start - self->positions[in.row]) * scale));
        const double end =
            fmin(self->format.width, round((in.end - self->positions[in.row]) * scale));
        if (start < end)
            self->dropouts[count++] = (SdtvDropout){in.row, (uint16_t)start, (uint16_t)end};
    }
    return count;
}

void sdtv_tbc_writer_convert(SdtvTbcWriter *self, const SdtvField *field, SdtvTbcField *out)
{
    const SdtvFieldInfo *info = field->info;
    const SdtvStandard standard =
        info->standard == SDTV_STANDARD_NTSC_J ? SDTV_STANDARD_NTSC : info->standard;
    const uint32_t flags =
        info->flags & (SDTV_FIELD_BURST_LOCK | SDTV_FIELD_NO_SIGNAL | SDTV_FIELD_PROGRESSIVE);
    const bool aligns =
        self->align_chroma && standard == self->format.standard && flags == SDTV_FIELD_BURST_LOCK;
    const bool exact = info->flags & SDTV_FIELD_COHERENT &&
                       fabs(extra_cycles(self, &info->lines[TYPICAL_ROW])) < MOST_EXTRA_CYCLES;
    const bool slides = aligns && exact && standard == SDTV_STANDARD_NTSC;
    const SdtvFieldInfo *carrier = aligns && !exact ? info : NULL;
    next_phase_id(self, info, slides);
    place_rows(self, info, slides);
    *out = (SdtvTbcField){
        .samples = convert_plane(self, 0, field->samples, field->chroma ? NULL : carrier),
        .chroma = field->chroma ? convert_plane(self, 1, field->chroma, carrier) : NULL,
        .phase_id = self->phase_id,
        .n_dropouts = convert_dropouts(self, info),
        .dropouts = self->dropouts,
    };
    self->fields++;
}
