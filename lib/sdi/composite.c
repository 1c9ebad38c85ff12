/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/composite.h"

#include "base/base.h"
#include "dsp/resampler.h"

#include <math.h>
#include <string.h>

#define MARGIN 256
#define SAMPLES_PER_CYCLE 4
#define MAX_LINES 625

typedef struct {
    int blanking, white;
    double zero_h; /* of line 1, in words from the frame's first */
} Sampling;

static const Sampling samplings[2] = {{240, 800, 784 + 33.0 / 90 - 768}, {256, 844, 957.5 - 948}};

struct SdtvSdiComposite {
    const SdtvSdiRaster *raster;
    const Sampling *sampling;
    int samples_per_line;
    SdtvResampler *resampler;
    int16_t *signal; /* a frame of the resampler's input, with MARGIN either side */
    int16_t *resampled;
    float carrier_lead[MAX_LINES]; /* cycles, against the standard's phase */
    SdtvFieldInfo info;
};

static const Sampling *sampling_of(const SdtvSdiRaster *raster)
{
    return &samplings[raster->lines == 625];
}

const SdtvStandardInfo *sdtv_sdi_composite_standard(const SdtvSdiRaster *raster)
{
    return sdtv_standard_info(raster->lines == 525 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL);
}

SdtvRatio sdtv_sdi_composite_rate_hz(const SdtvSdiRaster *raster)
{
    return (SdtvRatio){raster->frame_words * raster->frame_rate.num, raster->frame_rate.den};
}

double sdtv_sdi_composite_sample_phase(const SdtvSdiRaster *raster)
{
    return ceil(sampling_of(raster)->zero_h) - sampling_of(raster)->zero_h;
}

static double words_per_line(const SdtvSdiRaster *raster)
{
    return (double)raster->frame_words / raster->lines;
}

SdtvSdiComposite *sdtv_sdi_composite_new(const SdtvSdiRaster *raster, int samples_per_line)
{
    SdtvSdiComposite *self = sdtv_alloc(1, sizeof *self);
    const SdtvRaster *timing = sdtv_raster(raster->lines);
    const double line_hz = sdtv_ratio_value(timing->line_rate);
    const double words_hz = words_per_line(raster) * line_hz;
    self->raster = raster;
    self->sampling = sampling_of(raster);
    self->samples_per_line = samples_per_line ? samples_per_line : timing->samples_4fsc;
    self->resampler =
        sdtv_resampler_new(samples_per_line ? samples_per_line * line_hz : words_hz, words_hz);
    const int length = MAX(raster->frame_words, self->samples_per_line * raster->lines);
    self->signal = (int16_t *)sdtv_alloc((size_t)length + 2 * MARGIN, sizeof(int16_t)) + MARGIN;
    self->resampled =
        sdtv_alloc((size_t)timing->samples_4fsc * (size_t)timing->field_rows, sizeof(int16_t));
    return self;
}

void sdtv_sdi_composite_free(SdtvSdiComposite *self)
{
    if (!self)
        return;
    sdtv_resampler_free(self->resampler);
    sdtv_free(self->signal - MARGIN);
    sdtv_free(self->resampled);
    sdtv_free(self);
}

static void quantise(uint16_t *words, const float *volts, int count, float gain, float offset)
{
    for (int i = 0; i < count; i++) {
        const int code = (int)(volts[i] * gain + offset + 0.5F);
        words[i] = (uint16_t)CLAMP(code, 0x004, 0x3fb);
    }
}

void sdtv_sdi_composite_from_volts(const SdtvSdiRaster *raster, uint16_t *frame, const float *volts)
{
    const Sampling *sampling = sampling_of(raster);
    const float gain = (float)((sampling->white - sampling->blanking) /
                               sdtv_sdi_composite_standard(raster)->white_volts);
    const int head = (int)ceil(sampling->zero_h), rest = raster->frame_words - head;
    quantise(frame, volts + rest, head, gain, (float)sampling->blanking);
    quantise(frame + head, volts, rest, gain, (float)sampling->blanking);
}

/* Sampling follows the subcarrier, not the sync, wherever the two keep step. */
static void note_carrier(SdtvSdiComposite *self, const SdtvFieldInfo *info, int first, int n_rows)
{
    const SdtvStandardInfo *standard = sdtv_sdi_composite_standard(self->raster);
    const SdtvStandardInfo *found = sdtv_standard_info(info->standard);
    const bool locked = found && found->cycles_per_line.num == standard->cycles_per_line.num &&
                        info->flags & SDTV_FIELD_COHERENT && info->colour_field > 0;
    const int frames_before = (info->colour_field - 1) / 2;
    for (int row = 0; row < n_rows; row++) {
        const double lines_before = frames_before * self->raster->lines + first + row;
        const double lead =
            remainder(info->lines[row].carrier_phase -
                          lines_before * sdtv_ratio_value(standard->cycles_per_line),
                      1);
        self->carrier_lead[first + row] = locked && isfinite(lead) ? (float)lead : 0;
    }
}

void sdtv_sdi_composite_take_field(SdtvSdiComposite *self, const SdtvField *field)
{
    const int field_rows = sdtv_raster(self->raster->lines)->field_rows;
    const bool second = field->info->flags & SDTV_FIELD_SECOND;
    const int first = second ? field_rows : 0, n_rows = field_rows - second;
    const int count = n_rows * self->samples_per_line;
    int16_t *signal = self->signal + first * self->samples_per_line;
    memcpy(signal, field->samples, (size_t)count * sizeof *signal);
    for (int i = 0; field->chroma && i < count; i++)
        signal[i] = (int16_t)CLAMP(signal[i] + field->chroma[i], INT16_MIN, INT16_MAX);
    note_carrier(self, field->info, first, n_rows);
}

static void wrap_margins(int16_t *signal, int length)
{
    memcpy(signal - MARGIN, signal + length - MARGIN, MARGIN * sizeof *signal);
    memcpy(signal + length, signal, MARGIN * sizeof *signal);
}

void sdtv_sdi_composite_from_fields(SdtvSdiComposite *self, uint16_t *frame)
{
    const SdtvSdiRaster *raster = self->raster;
    const Sampling *sampling = self->sampling;
    const double step = self->samples_per_line / words_per_line(raster);
    const SdtvResampleLevels levels = {.gain = (float)(sampling->white - sampling->blanking) /
                                               SDTV_FIELD_WHITE,
                                       .offset = (float)sampling->blanking};
    wrap_margins(self->signal, self->samples_per_line * raster->lines);
    for (int line = 1; line <= raster->lines; line++) {
        const int start = sdtv_sdi_line_start(raster, line),
                  count = sdtv_sdi_line_words(raster, line);
        const double word =
            start - sampling->zero_h - SAMPLES_PER_CYCLE * self->carrier_lead[line - 1];
        sdtv_resampler_run(self->resampler, self->resampled, count, self->signal, word * step, step,
                           levels);
        for (int i = 0; i < count; i++)
            frame[start + i] = (uint16_t)CLAMP(self->resampled[i], 0x004, 0x3fb);
    }
}

size_t sdtv_sdi_composite_finish(SdtvSdiEncoder *encoder, uint16_t *frame, int64_t number,
                                 const SdtvSdiPacket *packets, size_t n_packets)
{
    const SdtvSdiRaster *raster = encoder->raster;
    const int colour_frame =
        (int)(number % (sdtv_sdi_composite_standard(raster)->colour_fields / 2));
    size_t placed = 0;
    for (int line = 1; line <= raster->lines; line++) {
        uint16_t *words = frame + sdtv_sdi_line_start(raster, line);
        sdtv_sdi_write_trs(raster, words, line, colour_frame);
        placed += sdtv_sdi_encoder_finish_line(encoder, words, line, packets, n_packets);
    }
    return n_packets - placed;
}

static void restore_sync_tips(const SdtvSdiRaster *raster, uint16_t *words, int line)
{
    SdtvSdiSpace spaces[3] = {{sdtv_sdi_edh_offset(raster), sdtv_sdi_edh_words(raster), false}};
    const int n_spaces = 1 + sdtv_sdi_spaces(raster, line, spaces + 1);
    for (int i = sdtv_sdi_edh_field(raster, line) ? 0 : 1; i < n_spaces; i++)
        if (sdtv_sdi_is_flag(raster, words + spaces[i].offset, spaces[i].words))
            sdtv_sdi_space_clear(raster, words, spaces[i].offset, spaces[i].words);
    if (sdtv_sdi_is_preamble(words + sdtv_sdi_trs_offset(raster)))
        sdtv_sdi_space_clear(raster, words, sdtv_sdi_trs_offset(raster),
                             sdtv_sdi_trs_words(raster));
}

void sdtv_sdi_composite_take_frame(SdtvSdiComposite *self, const uint16_t *frame)
{
    const SdtvSdiRaster *raster = self->raster;
    uint16_t *words = (uint16_t *)self->signal;
    for (int i = 0; i < raster->frame_words; i++)
        words[i] = frame[i] & 0x3ff;
    for (int line = 1; line <= raster->lines; line++)
        restore_sync_tips(raster, words + sdtv_sdi_line_start(raster, line), line);
    wrap_margins(self->signal, raster->frame_words);
}

SdtvField sdtv_sdi_composite_field(SdtvSdiComposite *self, bool second)
{
    const Sampling *sampling = self->sampling;
    const int field_rows = sdtv_raster(self->raster->lines)->field_rows,
              width = self->samples_per_line;
    const double line_words = words_per_line(self->raster);
    const float gain = (float)SDTV_FIELD_WHITE / (float)(sampling->white - sampling->blanking);
    const SdtvResampleLevels levels = {.gain = gain, .offset = -gain * (float)sampling->blanking};
    memset(&self->info, 0, sizeof self->info);
    self->info.flags = second ? SDTV_FIELD_SECOND : 0;
    for (int row = 0; row < field_rows; row++) {
        const int lines_before = (second * field_rows + row) % self->raster->lines;
        sdtv_resampler_run(self->resampler, self->resampled + row * width, width, self->signal,
                           sampling->zero_h + lines_before * line_words, line_words / width,
                           levels);
        self->info.lines[row].flags = SDTV_LINE_SYNC;
    }
    return (SdtvField){width, self->resampled, NULL, &self->info};
}
