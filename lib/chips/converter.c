/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/converter.h"

#include "base/base.h"
#include "dsp/rows.h"
#include "scan/geometry.h"

#include <math.h>
#include <string.h>

#define IHO_BIAS 42
#define IVO_BIAS 1
#define COEFFICIENT_UNIT 64.0
#define MAX_VSC 32
#define HIGH_GAIN 1.43
#define REDUCED_CHROMA 0.75f
#define MAX_ROWS 576
#define CHART_SIZE SDTV_TMC2376_CHART_SIZE
#define CHART_BAR_WIDTH 64
#define CHART_IMPULSE_SPACING 32

struct SdtvConverter {
    SdtvEncoder *encoder;
    size_t sample_bytes; /* of every channel */
    SdtvScaler *scaler;
    SdtvPicture picture;
    SdtvPicture chart;
};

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

SdtvConverter *sdtv_converter_new(SdtvStandard standard, SdtvSampleFormat format, SdtvSignal signal)
{
    SdtvEncoderParams params;
    sdtv_encoder_params_init(&params);
    params.standard = standard;
    params.sample_rate_hz = sdtv_tmc2376_clock_hz(standard);
    params.format = format;
    params.signal = signal;

    SdtvConverter *converter = g_new0(SdtvConverter, 1);
    converter->encoder = sdtv_encoder_new(&params, NULL);
    converter->sample_bytes = sdtv_sample_bytes(format) * (size_t)sdtv_signal_channels(signal);
    converter->picture = (SdtvPicture){SDTV_PIXEL_I422_10,
                                       SDTV_PICTURE_WIDTH,
                                       standard == SDTV_STANDARD_PAL ? 576 : 486,
                                       {NULL},
                                       {0}};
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

void sdtv_converter_free(SdtvConverter *converter)
{
    sdtv_encoder_free(converter->encoder);
    g_clear_pointer(&converter->scaler, sdtv_scaler_free);
    for (int plane = 0; plane < 3; plane++)
        sdtv_free(converter->picture.planes[plane]);
    sdtv_free(converter->chart.planes[0]);
    g_free(converter);
}

bool sdtv_converter_can_store(const SdtvTmc2376Settings *settings)
{
    return settings->window.iho <= settings->window.ihs;
}

SdtvTmc2376Settings sdtv_converter_frozen_settings(const SdtvTmc2376Settings *then,
                                                   const SdtvTmc2376Settings *now)
{
    SdtvTmc2376Settings settings = *then;
    settings.window.oho = now->window.oho;
    settings.window.ovo = now->window.ovo;
    settings.window.hsc = now->window.hsc;
    settings.standard = now->standard;
    return settings;
}

static Span horizontal_span(const SdtvTmc2376Settings *settings, const SdtvConverterInput *input)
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

static Span vertical_span(const SdtvTmc2376Settings *settings, const SdtvConverterInput *input)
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
static bool configure_scaler(SdtvConverter *converter, const SdtvTmc2376Settings *settings,
                             const SdtvConverterInput *input, const SdtvPicture *source)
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
        sdtv_picture_write_row(picture, row, (SdtvRow){luma, chroma, chroma});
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

void sdtv_converter_draw(SdtvConverter *converter, const SdtvTmc2376Settings *settings,
                         const SdtvConverterInput *input, int field)
{
    const SdtvPicture *source = settings->chart ? &converter->chart
                                : input         ? &input->picture
                                                : NULL;
    const SdtvRows rows = sdtv_field_rows(sdtv_layout(converter->picture.height)->order, field);
    if (!source || !sdtv_converter_can_store(settings) ||
        !configure_scaler(converter, settings, input, source)) {
        draw_black(&converter->picture, rows);
        return;
    }
    sdtv_scaler_draw(converter->scaler, source, SDTV_ROWS_ALL, &converter->picture, rows, 1);
    if (settings->alternate_chroma)
        resite_v(&converter->picture, rows);
}

size_t sdtv_converter_encode(SdtvConverter *converter, const SdtvTmc2376Settings *settings,
                             int64_t number, void *out)
{
    SdtvEncoderFrame frame;
    sdtv_encoder_frame_init(&frame);
    frame.number = number;
    frame.picture = converter->picture;
    frame.field_order = sdtv_layout(frame.picture.height)->order;
    frame.luma_notch = settings->luma_notch;
    frame.chroma_bandpass = settings->chroma_band_pass;
    frame.chroma_gain = settings->reduced_chroma ? REDUCED_CHROMA : 1;
    const size_t count = sdtv_encoder_encode(converter->encoder, &frame, out);
    if (settings->held_in_reset)
        memset(out, 0, count * converter->sample_bytes);
    return count;
}
