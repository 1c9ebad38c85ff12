/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TMC2376's settings, applied to the scaler and the encoder. */
#include "base/base.h"
#include "chips/chip.h"
#include "chips/vga_modes.h"
#include "dsp/rows.h"
#include "scan/geometry.h"

#include <math.h>
#include <sdtv/encoder.h>
#include <string.h>

#define IHO_BIAS 42
#define IVO_BIAS 1
#define COEFFICIENT_UNIT 64.0
#define MAX_VSC 32
#define HIGH_GAIN 1.43
#define REDUCED_CHROMA 0.75f
#define RGBS_GREEN 1
#define RGBS_SYNC 3
#define MAX_ROWS 576
#define CHART_SIZE SDTV_TMC2376_CHART_SIZE
#define CHART_BAR_WIDTH 64
#define CHART_IMPULSE_SPACING 32

typedef struct {
    SdtvEncoder *encoder;
    SdtvStandard standard;
    SdtvSampleFormat format;
} Output;

struct SdtvChipConverter {
    SdtvTmc2376Settings now;
    SdtvTmc2376Settings stored; /* as they were when the frame store was last written */
    bool has_stored;
    SdtvScaler *scaler;
    SdtvPicture picture;
    SdtvPicture chart;
    Output outputs[SDTV_SIGNAL_YPBPR + 1];
};

typedef struct {
    SdtvPicture picture;
    SdtvVgaTiming timing;
} Input;

/* `size` source pixels from `start` go to `out_size` output pixels from `out_start`. */
typedef struct {
    double start, size, out_start, out_size;
} Span;

/* Bars above a gradient above impulses. The sheet's figure is lost, so the layout is ours. */
static void draw_chart(const SdtvPicture *chart)
{
    for (int y = 0; y < CHART_SIZE; y++)
        for (int x = 0; x < CHART_SIZE; x++) {
            uint8_t *rgb = chart->planes[0] + y * chart->strides[0] + 3 * x;
            const int bar = x / CHART_BAR_WIDTH;
            const bool impulse = x % CHART_IMPULSE_SPACING == CHART_IMPULSE_SPACING / 2;
            if (y < CHART_SIZE / 2)
                memcpy(rgb, (uint8_t[]){bar & 2 ? 0 : 255, bar & 4 ? 0 : 255, bar & 1 ? 0 : 255},
                       3);
            else
                memset(rgb, y < CHART_SIZE * 3 / 4 ? x / 2 : impulse * 255, 3);
        }
}

SdtvChipConverter *sdtv_chip_converter_new(void)
{
    SdtvChipConverter *converter = g_new0(SdtvChipConverter, 1);
    converter->picture = (SdtvPicture){.format = SDTV_PIXEL_I422_10, .width = SDTV_PICTURE_WIDTH};
    for (int plane = 0; plane < 3; plane++) {
        const size_t stride = plane ? SDTV_PICTURE_WIDTH : 2 * SDTV_PICTURE_WIDTH;
        converter->picture.planes[plane] = sdtv_alloc(MAX_ROWS, stride);
        converter->picture.strides[plane] = (ptrdiff_t)stride;
    }
    converter->chart = (SdtvPicture){SDTV_PIXEL_RGB,
                                     CHART_SIZE,
                                     CHART_SIZE,
                                     {sdtv_alloc(CHART_SIZE * CHART_SIZE, 3)},
                                     {3 * CHART_SIZE}};
    draw_chart(&converter->chart);
    return converter;
}

void sdtv_chip_converter_free(SdtvChipConverter *converter)
{
    if (!converter)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(converter->outputs); i++)
        g_clear_pointer(&converter->outputs[i].encoder, sdtv_encoder_free);
    g_clear_pointer(&converter->scaler, sdtv_scaler_free);
    for (int plane = 0; plane < 3; plane++)
        sdtv_free(converter->picture.planes[plane]);
    sdtv_free(converter->chart.planes[0]);
    g_free(converter);
}

static bool window_can_be_stored(const SdtvTmc2376Settings *settings)
{
    return settings->window.iho <= settings->window.ihs;
}

bool sdtv_chip_converter_stores(const SdtvChipConverter *converter)
{
    return !converter->has_stored ||
           (!converter->now.freeze && window_can_be_stored(&converter->now));
}

void sdtv_chip_converter_configure(SdtvChipConverter *converter, const SdtvChip *chip,
                                   SdtvChipConverterStatus *status)
{
    const SdtvTmc2376Settings old = converter->now;
    const SdtvTmc2376Settings *now = &converter->now;
    converter->now = sdtv_tmc2376_settings(&chip->tmc2376);
    converter->picture.height = now->standard == SDTV_STANDARD_PAL ? 576 : 486;
    *status = (SdtvChipConverterStatus){.standard = now->standard,
                                        .sample_rate_hz = sdtv_tmc2376_clock_hz(now->standard),
                                        .signal = now->signal,
                                        .restarted = now->standard != old.standard ||
                                                     now->resets != old.resets};
}

/* What acts ahead of the frame store as it was in `then`, and the rest as it is in `now`. */
static SdtvTmc2376Settings frozen_settings(const SdtvTmc2376Settings *then,
                                           const SdtvTmc2376Settings *now)
{
    SdtvTmc2376Settings settings = *then;
    settings.window.oho = now->window.oho;
    settings.window.ovo = now->window.ovo;
    settings.window.hsc = now->window.hsc;
    settings.standard = now->standard;
    return settings;
}

static Span horizontal_span(const SdtvTmc2376Settings *settings, const Input *input)
{
    const SdtvTmc2376Window *window = &settings->window;
    const double pixels_per_clock =
        SDTV_PIXEL_RATE_HZ / sdtv_ratio_value(sdtv_tmc2376_clock_hz(settings->standard));
    /* Positions are those of pixels' edges, and a line's first pixel is given by its centre. */
    const double first_edge = sdtv_standard_info(settings->standard)->raster->first_pixel - 0.5;
    Span span = {window->iho - SDTV_TMC2376_CHART_OFFSET, window->ihaw,
                 window->oho * pixels_per_clock - first_edge,
                 (window->ihaw << settings->zoom) * (1 + window->hsc / COEFFICIENT_UNIT) *
                     pixels_per_clock};
    if (!settings->chart) {
        const SdtvVgaAxis axis = input->timing.horizontal;
        const double pixels_per_sample = sdtv_vga_total(axis) / (window->ihs + 1.0);
        const double first_sample = window->iho - IHO_BIAS + 0.5 * settings->late_sampling;
        span.start = first_sample * pixels_per_sample - axis.sync - axis.back_porch;
        span.size *= pixels_per_sample;
    }
    return span;
}

static Span vertical_span(const SdtvTmc2376Settings *settings, const Input *input)
{
    const SdtvTmc2376Window *window = &settings->window;
    /* OVO counts from lines 1 and 263, or 623 and 311; the picture has 283 or 23 at the top. */
    const int top_ovo = settings->standard == SDTV_STANDARD_PAL ? 25 : 20;
    const int blanking = settings->chart ? SDTV_TMC2376_CHART_OFFSET
                                         : IVO_BIAS + input->timing.vertical.sync +
                                               input->timing.vertical.back_porch;
    const double scale = (1 - MIN(window->vsc, MAX_VSC) / COEFFICIENT_UNIT) * (1 + settings->zoom);
    return (Span){window->ivo - blanking, 2 * window->ils / scale, 2 * (window->ovo - top_ovo),
                  2 * window->ils};
}

/* Keeps what lies within both pictures. False if that is less than a pixel of either. */
static bool clip(Span *span, int size, int out_size)
{
    if (span->size <= 0)
        return false;
    const double scale = span->out_size / span->size;
    const double offset = span->out_start - scale * span->start;
    const double start = fmax(fmax(span->start, 0), -offset / scale);
    const double end = fmin(fmin(span->start + span->size, size), (out_size - offset) / scale);
    *span = (Span){start, end - start, offset + scale * start, scale * (end - start)};
    return span->size >= 1 && span->out_size >= 1;
}

/* False if nothing is to be seen, as when the registers shrink the picture to nothing. */
static bool configure_scaler(SdtvChipConverter *converter, const SdtvTmc2376Settings *settings,
                             const Input *input, const SdtvPicture *source)
{
    const SdtvPicture *out = &converter->picture;
    Span x = horizontal_span(settings, input), y = vertical_span(settings, input);
    if (!clip(&x, source->width, out->width) || !clip(&y, source->height, out->height))
        return false;
    const SdtvRect screen = sdtv_screen(out->width, sdtv_layout(out->height));
    SdtvScalerParams params;
    sdtv_scaler_params_init(&params);
    params.source.format = source->format;
    params.source.width = source->width;
    params.source.height = source->height;
    params.source.full_range = true;
    params.height = out->height;
    params.controls.fit = SDTV_FIT_STRETCH;
    params.controls.window = (SdtvRect){x.start, y.start, x.size, y.size};
    params.controls.output =
        (SdtvRect){x.out_start - screen.x, y.out_start - screen.y, x.out_size, y.out_size};
    params.controls.gain = settings->high_gain ? HIGH_GAIN : 1;
    params.controls.flicker_filter = settings->flicker_filter;
    params.controls.replicate = settings->zoom;
    params.controls.chroma_site =
        settings->alternate_chroma ? SDTV_CHROMA_ALTERNATING : SDTV_CHROMA_COSITED;
    if (converter->scaler)
        return sdtv_scaler_configure(converter->scaler, &params, NULL);
    converter->scaler = sdtv_scaler_new(&params, NULL);
    return converter->scaler != NULL;
}

static void draw_black(const SdtvPicture *picture, SdtvRows rows)
{
    int16_t luma[SDTV_PICTURE_WIDTH], chroma[SDTV_PICTURE_WIDTH];
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        luma[x] = SDTV_ROW_BLACK;
        chroma[x] = SDTV_ROW_NO_CHROMA;
    }
    for (int row = rows == SDTV_ROWS_ODD; row < picture->height; row += 2)
        sdtv_picture_write_row(picture, row, &(SdtvRow){luma, chroma, chroma});
}

/* The chip's encoder knows that V was taken on the odd pixels, and ours takes it to be on the even.
 */
static void resite_v(const SdtvPicture *picture, SdtvRows rows)
{
    for (int row = rows == SDTV_ROWS_ODD; row < picture->height; row += 2) {
        uint16_t *v = (void *)(picture->planes[2] + row * picture->strides[2]);
        for (int x = picture->width / 2 - 1; x > 0; x--)
            v[x] = GUINT16_TO_LE((GUINT16_FROM_LE(v[x - 1]) + GUINT16_FROM_LE(v[x]) + 1) / 2);
    }
}

static void draw(SdtvChipConverter *converter, const SdtvTmc2376Settings *settings,
                 const Input *input, int field)
{
    const SdtvPicture *source = settings->chart ? &converter->chart
                                : input         ? &input->picture
                                                : NULL;
    const SdtvRows rows = sdtv_field_rows(sdtv_layout(converter->picture.height)->order, field);
    if (!source || !window_can_be_stored(settings) ||
        !configure_scaler(converter, settings, input, source)) {
        draw_black(&converter->picture, rows);
        return;
    }
    sdtv_scaler_draw(converter->scaler, source, SDTV_ROWS_ALL, &converter->picture, rows, 1);
    if (settings->alternate_chroma)
        resite_v(&converter->picture, rows);
}

void sdtv_chip_converter_draw(SdtvChipConverter *converter, const SdtvPicture *picture,
                              const SdtvVgaTiming *timing, int field)
{
    g_return_if_fail(converter->picture.height > 0);
    if (sdtv_chip_converter_stores(converter)) {
        converter->stored = converter->now;
        converter->has_stored = picture || converter->now.chart;
    }
    const SdtvTmc2376Settings settings = frozen_settings(&converter->stored, &converter->now);
    draw(converter, &settings, picture ? &(Input){*picture, *timing} : NULL, field);
}

static SdtvEncoder *encoder_for(SdtvChipConverter *converter, SdtvSignal signal,
                                SdtvSampleFormat format)
{
    Output *output = &converter->outputs[signal];
    if (output->encoder && output->standard == converter->now.standard && output->format == format)
        return output->encoder;
    SdtvEncoderParams params;
    sdtv_encoder_params_init(&params);
    params.standard = converter->now.standard;
    params.sample_rate_hz = sdtv_tmc2376_clock_hz(params.standard);
    params.format = format;
    params.signal = signal;
    g_clear_pointer(&output->encoder, sdtv_encoder_free);
    *output = (Output){sdtv_encoder_new(&params, NULL), params.standard, format};
    return output->encoder;
}

/* The composite converter is also green's and Y's, and the two of Y/C are the other components'. */
static bool channel_is_live(const SdtvTmc2376Settings *settings, SdtvSignal signal, int channel)
{
    const SdtvSignal selected = signal == SDTV_SIGNAL_YC ? SDTV_SIGNAL_COMPOSITE : signal;
    if (settings->held_in_reset || selected != settings->signal)
        return false;
    if (signal == SDTV_SIGNAL_RGBS && channel == RGBS_SYNC)
        return true;
    const bool is_composite_converter =
        signal != SDTV_SIGNAL_YC && channel == (signal == SDTV_SIGNAL_RGBS ? RGBS_GREEN : 0);
    return !(is_composite_converter ? settings->composite_off : settings->yc_off);
}

static void mute_dead_channels(const SdtvTmc2376Settings *settings, SdtvSignal signal,
                               SdtvSampleFormat format, uint8_t *out, size_t count)
{
    const size_t bytes = sdtv_sample_bytes(format), channels = (size_t)sdtv_signal_channels(signal);
    for (size_t channel = 0; channel < channels; channel++)
        if (!channel_is_live(settings, signal, (int)channel))
            for (size_t i = 0; i < count; i++)
                memset(out + (i * channels + channel) * bytes, 0, bytes);
}

size_t sdtv_chip_converter_encode(SdtvChipConverter *converter, int64_t number, SdtvSignal signal,
                                  SdtvSampleFormat format, void *out)
{
    g_return_val_if_fail((unsigned)signal < G_N_ELEMENTS(converter->outputs), 0);
    const SdtvTmc2376Settings *settings = &converter->now;
    SdtvEncoder *encoder = encoder_for(converter, signal, format);
    g_return_val_if_fail(encoder, 0);
    SdtvEncoderFrame frame;
    sdtv_encoder_frame_init(&frame);
    frame.number = number;
    frame.picture = converter->picture;
    frame.field_order = sdtv_layout(frame.picture.height)->order;
    frame.luma_notch = settings->luma_notch;
    frame.chroma_bandpass = settings->chroma_band_pass;
    frame.chroma_gain = settings->reduced_chroma ? REDUCED_CHROMA : 1;
    const size_t count = sdtv_encoder_encode(encoder, &frame, out);
    mute_dead_channels(settings, signal, format, out, count);
    return count;
}
