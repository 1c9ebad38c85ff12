/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each line is drawn at 27 MHz, where every filter has fixed taps and the carrier is a table, and
 * is then read at the instants of the output's samples. */
#include "base/layout.h"
#include "colour/colour_system.h"
#include "dsp/dsp.h"
#include "dsp/resampler.h"
#include "vbi/vbi.h"

#include <math.h>
#include <string.h>

#define MIN_RATE_HZ 8e6
#define MAX_RATE_HZ 250e6
#define MIN_CHROMA_BAND_HZ 0.5e6

/* From this rate up, next to nothing that is drawn can alias. */
#define UNFILTERED_RATE_HZ 14e6

#define MAX_CHANNELS 4
#define LUMA_RANGE (876 << SDTV_ROW_SHIFT)

/* EBU N10 and SMPTE 253M: components have these levels at either line count, and no setup. */
#define COMPONENT_WHITE_VOLTS 0.7
#define COMPONENT_SYNC_VOLTS (-0.3)

typedef struct {
    bool sync, luma, subcarrier;
    double cb, cr; /* weights of the unmodulated colour differences */
} Channel;

static const Channel signal_channels[][MAX_CHANNELS] = {
    [SDTV_SIGNAL_COMPOSITE] = {{.sync = true, .luma = true, .subcarrier = true}},
    [SDTV_SIGNAL_YC] = {{.sync = true, .luma = true}, {.subcarrier = true}},
    [SDTV_SIGNAL_RGBS] = {{.luma = true, .cr = 1.402},
                          {.luma = true, .cb = -0.344136, .cr = -0.714136},
                          {.luma = true, .cb = 1.772},
                          {.sync = true}},
    [SDTV_SIGNAL_YPBPR] = {{.sync = true, .luma = true}, {.cb = 1}, {.cr = 1}},
};

struct SdtvEncoder {
    SdtvEncoderParams params;
    const SdtvStandardInfo *standard;
    const SdtvColourSystem *system;
    const SdtvEncodeKernels *kernels;
    int n_channels;
    bool has_subcarrier;
    double black_volts, white_volts;
    SdtvRatio samples_per_line;
    SdtvResampler *resampler; /* NULL when the samples are the grid's own */
    SdtvLineShapes *shapes;

    /* Of the last frame's height and field order. */
    SdtvLinePlan plans[625];
    int planned_height;
    SdtvFieldOrder planned_order;

    SdtvEncoderRow row;
    int16_t *luma, *line, *resampled, *interleaved;
};

/* The samples of one line: the first lies `phase` samples after 0H. */
typedef struct {
    int64_t first;
    double phase;
} LineStart;

void sdtv_encoder_params_init(SdtvEncoderParams *params)
{
    *params = (SdtvEncoderParams){.standard = SDTV_STANDARD_NTSC,
                                  .sample_rate_hz = {SDTV_GRID_HZ, 1},
                                  .format = SDTV_SAMPLE_F32LE};
}

void sdtv_encoder_frame_init(SdtvEncoderFrame *frame)
{
    *frame = (SdtvEncoderFrame){.chroma_gain = 1};
}

static const char *invalid_parameter(const SdtvEncoderParams *params)
{
    const SdtvRatio rate = params->sample_rate_hz;
    if (!sdtv_standard_info(params->standard))
        return "standard";
    if ((unsigned)params->format > SDTV_SAMPLE_F32LE)
        return "format";
    if ((unsigned)params->signal > SDTV_SIGNAL_YPBPR)
        return "signal";
    if (rate.num <= 0 || rate.den <= 0 || rate.den > INT32_MAX || rate.num > INT64_C(1) << 53)
        return "sample-rate";
    return params->sample_phase >= 0 && params->sample_phase < 1 ? NULL : "sample-phase";
}

static bool has_subcarrier(SdtvSignal signal)
{
    return signal == SDTV_SIGNAL_COMPOSITE || signal == SDTV_SIGNAL_YC;
}

static bool check_params(const SdtvEncoderParams *params, GError **error)
{
    const char *invalid = invalid_parameter(params);
    if (invalid) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "The encoder's %s is out of range",
                    invalid);
        return false;
    }
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    const double rate_hz = sdtv_ratio_value(params->sample_rate_hz);
    const double least_hz = has_subcarrier(params->signal)
                                ? 2 * (sdtv_subcarrier_hz(standard) + MIN_CHROMA_BAND_HZ)
                                : MIN_RATE_HZ;
    if (rate_hz >= least_hz && rate_hz <= MAX_RATE_HZ)
        return true;
    g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                "A sample-rate of %.6g MHz is too %s: %s colour takes from %.2f to %.0f MHz",
                rate_hz / 1e6, rate_hz < least_hz ? "low" : "high", standard->name, least_hz / 1e6,
                MAX_RATE_HZ / 1e6);
    return false;
}

static void allocate_rows(SdtvEncoder *self)
{
    int16_t **rows[] = {&self->row.samples.y, &self->row.samples.cb, &self->row.samples.cr,
                        &self->row.stages[0], &self->row.stages[1],  &self->luma,
                        &self->line};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        *rows[i] = sdtv_alloc(SDTV_GRID_LINE, sizeof(int16_t));
    const size_t longest = (size_t)(self->samples_per_line.num / self->samples_per_line.den) + 2;
    self->resampled = sdtv_alloc(longest, sizeof(int16_t));
    self->interleaved = sdtv_alloc(longest * MAX_CHANNELS, sizeof(int16_t));
}

SdtvEncoder *sdtv_encoder_new(const SdtvEncoderParams *params, GError **error)
{
    if (!check_params(params, error))
        return NULL;
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    const SdtvRatio rate = params->sample_rate_hz, line_rate = standard->raster->line_rate;
    const bool modulated = has_subcarrier(params->signal);
    SdtvEncoder *self = g_new(SdtvEncoder, 1);
    *self = (SdtvEncoder){
        .params = *params,
        .standard = standard,
        .system = sdtv_colour_system(standard),
        .kernels = &sdtv_dsp()->encode,
        .row.kernels = &sdtv_dsp()->encode,
        .n_channels = sdtv_signal_channels(params->signal),
        .has_subcarrier = modulated,
        .black_volts = modulated ? standard->black_volts : 0,
        .white_volts = modulated ? standard->white_volts : COMPONENT_WHITE_VOLTS,
        .samples_per_line = {rate.num * line_rate.den, rate.den * line_rate.num},
        .shapes = sdtv_alloc(1, sizeof(SdtvLineShapes)),
    };
    if (rate.num != rate.den * SDTV_GRID_HZ || params->sample_phase > 0)
        self->resampler = sdtv_ratio_value(rate) >= UNFILTERED_RATE_HZ
                              ? sdtv_resampler_new_short()
                              : sdtv_resampler_new(SDTV_GRID_HZ, sdtv_ratio_value(rate));
    sdtv_encoder_filters_init(&self->row.filters, sdtv_subcarrier_hz(standard));
    sdtv_line_shapes_init(self->shapes, standard,
                          modulated ? standard->sync_volts : COMPONENT_SYNC_VOLTS);
    allocate_rows(self);
    return self;
}

void sdtv_encoder_free(SdtvEncoder *self)
{
    if (!self)
        return;
    void *blocks[] = {self->row.samples.y, self->row.samples.cb, self->row.samples.cr,
                      self->row.stages[0], self->row.stages[1],  self->luma,
                      self->line,          self->resampled,      self->interleaved,
                      self->shapes};
    for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++)
        sdtv_free(blocks[i]);
    sdtv_resampler_free(self->resampler);
    g_free(self);
}

size_t sdtv_encoder_max_samples(const SdtvEncoder *self)
{
    return (size_t)sdtv_scale(self->standard->raster->lines, self->samples_per_line.num,
                              self->samples_per_line.den) +
           1;
}

static void read_row(SdtvEncoder *self, const SdtvPicture *picture, int row)
{
    if (row >= 0) {
        sdtv_picture_read_row(picture, row, &self->row.samples);
        return;
    }
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        self->row.samples.y[x] = SDTV_ROW_BLACK;
        self->row.samples.cb[x] = self->row.samples.cr[x] = SDTV_ROW_NO_CHROMA;
    }
}

static double black_volts(const SdtvEncoder *self, const SdtvLinePlan *plan)
{
    return plan->has_setup ? self->black_volts : 0;
}

static void interpolate_luma(SdtvEncoder *self, const SdtvLinePlan *plan, bool notch)
{
    const double black = black_volts(self, plan), swing = self->white_volts - black;
    const double middle = black + swing * (SDTV_ROW_NO_CHROMA - SDTV_ROW_BLACK) / LUMA_RANGE;
    const SdtvMix levels = {.first = sdtv_mix_weight(swing, LUMA_RANGE),
                            .offset = (int16_t)lrint(middle * SDTV_ENCODE_VOLT)};
    int16_t *luma = self->row.stages[0];
    self->kernels->mix(luma, self->row.samples.y, self->row.samples.y, levels, SDTV_PADDED_WIDTH);
    if (notch) {
        self->kernels->filter(self->row.stages[1], sdtv_extend_row(luma, SDTV_PICTURE_WIDTH),
                              &self->row.filters.luma_notch, SDTV_PADDED_WIDTH);
        luma = self->row.stages[1];
    }
    self->kernels->double_rate(self->luma, sdtv_extend_row(luma, SDTV_PICTURE_WIDTH),
                               &self->row.filters.sharp, SDTV_PADDED_WIDTH);
}

static void add_carrier(const SdtvEncoder *self, int16_t *line, const SdtvEncoderFrame *frame,
                        const SdtvLinePlan *plan, int line_number)
{
    const SdtvEncoderFilters *filters = &self->row.filters;
    const int lines = sdtv_frame_lines(self->standard->raster, frame->picture.height);
    const SdtvChromaLine chroma = {
        .standard = self->standard,
        .shapes = self->shapes,
        .plan = plan,
        .row = &self->row,
        .low_pass = frame->chroma_bandpass ? &filters->chroma_narrow : &filters->chroma,
        .lines_before = frame->number * lines + line_number - 1,
        .swing_volts = self->white_volts - black_volts(self, plan),
        .gain = frame->chroma_gain > 0 ? fmin(frame->chroma_gain, 1) : 0};
    self->system->modulate(line, &chroma);
}

/* Returns the line, from 0H. */
static const int16_t *draw_channel(SdtvEncoder *self, const Channel *channel,
                                   const SdtvEncoderFrame *frame, const SdtvLinePlan *plan,
                                   int line_number)
{
    const SdtvRaster *raster = self->standard->raster;
    int16_t *line = self->line + SDTV_GRID_MARGIN, *picture = line + 2 * raster->first_pixel;
    if (channel->sync)
        memcpy(self->line, self->shapes->syncs[plan->pulses[0]][plan->pulses[1]],
               SDTV_GRID_LINE * sizeof *line);
    else
        memset(self->line, 0, SDTV_GRID_LINE * sizeof *line);
    if (channel->luma)
        sdtv_vbi_draw(line, raster, &frame->vbi, line_number);
    const uint8_t *packet = sdtv_vbi_teletext_on_line(frame, line_number);
    if (channel->luma && packet)
        sdtv_vbi_draw_teletext(line, packet);
    if (channel->subcarrier)
        add_carrier(self, line, frame, plan, line_number);
    if (plan->window == SDTV_WINDOW_NONE)
        return line;

    const int16_t *window = self->shapes->windows[plan->window].flat;
    if (channel->luma)
        self->kernels->modulate(picture, self->luma, window, SDTV_GRID_PICTURE);
    if (channel->cb != 0 || channel->cr != 0)
        sdtv_add_colour(&self->row, picture, channel->cb * self->white_volts,
                        channel->cr * self->white_volts, NULL, window);
    return line;
}

static LineStart line_start(const SdtvEncoder *self, int64_t lines_before)
{
    const SdtvRatio length = self->samples_per_line;
    const int64_t whole = sdtv_scale(lines_before, length.num, length.den);
    /* The products may wrap, but their difference is small. */
    const uint64_t remainder =
        (uint64_t)lines_before * (uint64_t)length.num - (uint64_t)whole * (uint64_t)length.den;
    const double phase = self->params.sample_phase - (double)remainder / (double)length.den;
    return phase < 0 ? (LineStart){whole + 1, phase + 1} : (LineStart){whole, phase};
}

static const int16_t *sample_line(SdtvEncoder *self, const int16_t *line, double phase, int count)
{
    if (!self->resampler)
        return line;
    const double step = SDTV_GRID_HZ / sdtv_ratio_value(self->params.sample_rate_hz);
    sdtv_resampler_run(self->resampler, self->resampled, count, line, phase * step, step,
                       SDTV_RESAMPLE_UNCHANGED);
    return self->resampled;
}

static void interleave(SdtvEncoder *self, int index, const int16_t *samples, int count)
{
    const Channel *channel = &signal_channels[self->params.signal][index];
    const bool centred =
        !channel->sync && !channel->luma && self->params.format != SDTV_SAMPLE_F32LE;
    const int offset = centred ? SDTV_ENCODE_BLANKING_TO_MIDDLE : 0, stride = self->n_channels;
    int16_t *out = self->interleaved + index;
    for (int i = 0; i < count; i++)
        out[i * stride] = (int16_t)(samples[i] + offset);
}

/* Data takes the place of picture, but for the half line that follows WSS. */
static void make_room_for_data(SdtvLinePlan *plan, const SdtvRaster *raster,
                               const SdtvEncoderFrame *frame, int line_number)
{
    const SdtvVbiServices service =
        sdtv_vbi_service_on_line(raster, line_number) & frame->vbi.services;
    if (service == SDTV_VBI_ASPECT && raster->lines == 625)
        plan->window = SDTV_WINDOW_SECOND_HALF;
    else if (service || sdtv_vbi_teletext_on_line(frame, line_number))
        plan->window = SDTV_WINDOW_NONE;
}

static bool needs_notch(const SdtvEncoder *self, const SdtvEncoderFrame *frame,
                        const SdtvLinePlan *plan)
{
    return (frame->luma_notch && self->has_subcarrier) ||
           (self->system->carrier_stays_on_grey && plan->is_picture &&
            self->params.signal == SDTV_SIGNAL_COMPOSITE);
}

static void encode_line(SdtvEncoder *self, const SdtvEncoderFrame *frame, int line_number,
                        double phase, int count, void *out)
{
    SdtvLinePlan plan = self->plans[line_number - 1];
    make_room_for_data(&plan, self->standard->raster, frame, line_number);
    if (plan.window != SDTV_WINDOW_NONE) {
        read_row(self, &frame->picture, plan.row);
        interpolate_luma(self, &plan, needs_notch(self, frame, &plan));
    }
    const int16_t *samples = NULL;
    for (int index = 0; index < self->n_channels; index++) {
        const Channel *channel = &signal_channels[self->params.signal][index];
        samples =
            sample_line(self, draw_channel(self, channel, frame, &plan, line_number), phase, count);
        if (self->n_channels > 1) {
            interleave(self, index, samples, count);
            samples = self->interleaved;
        }
    }
    self->kernels->store(out, samples, self->params.format, count * self->n_channels);
}

static void plan_frame(SdtvEncoder *self, const SdtvEncoderFrame *frame, int lines)
{
    if (frame->picture.height != self->planned_height || frame->field_order != self->planned_order)
        for (int line = 1; line <= lines; line++)
            self->plans[line - 1] = sdtv_line_plan(self->standard->raster, frame, line);
    self->planned_height = frame->picture.height;
    self->planned_order = frame->field_order;
    sdtv_plan_colour(self->plans, lines, self->standard, frame->number);
}

size_t sdtv_encoder_encode(SdtvEncoder *self, const SdtvEncoderFrame *frame, void *out)
{
    const SdtvRaster *raster = self->standard->raster;
    const SdtvLayout *layout = sdtv_layout(frame->picture.height);
    g_return_val_if_fail(layout && layout->lines == raster->lines, 0);
    g_return_val_if_fail(frame->picture.width == SDTV_PICTURE_WIDTH, 0);
    g_return_val_if_fail(frame->picture.format <= SDTV_PIXEL_I422_10 && frame->number >= 0, 0);

    const int lines = sdtv_frame_lines(raster, layout->height);
    const size_t stride = sdtv_sample_bytes(self->params.format) * (size_t)self->n_channels;
    plan_frame(self, frame, lines);
    LineStart start = line_start(self, frame->number * lines);
    size_t written = 0;
    for (int line = 1; line <= lines; line++) {
        const LineStart next = line_start(self, frame->number * lines + line);
        const int count = (int)(next.first - start.first);
        encode_line(self, frame, line, start.phase, count, (uint8_t *)out + written * stride);
        written += (size_t)count;
        start = next;
    }
    return written;
}
