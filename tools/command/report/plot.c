/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plot.h"

#include "canvas.h"
#include "report.h"
#include <gst/video/video.h>
#include <math.h>

#define PANEL_WIDTH 640
#define PANEL_HEIGHT 480
#define MARGIN CANVAS_MARGIN
#define SPECTRUM_WIDTH (2 * PANEL_WIDTH + MARGIN)
#define SPECTRUM_HEIGHT 240
#define SPECTRUM_RANGE_DB 80

/* The waveform's range, where white is 1. */
#define LEVEL_BOTTOM (-0.5)
#define LEVEL_TOP 1.4
#define STEPS_A_SAMPLE 4
/* Lines before this are the vertical interval's. */
#define FIRST_PICTURE_ROW 22
/* BT.601's 10-bit codes. */
#define BLACK_CODE 64
#define LUMA_CODES 876.0
#define GREY_CODE 512
#define CHROMA_CODES 896.0
/* The vectorscope's circle, where Cb and Cr run from -0.5 to 0.5. */
#define SCOPE_RADIUS 0.6

/* Hits on each pixel of a panel, shown as a phosphor shows them. */
typedef struct {
    guint32 hits[PANEL_HEIGHT][PANEL_WIDTH];
} Trace;

static void trace_hit(Trace *trace, double x, double y)
{
    if (x >= 0 && x < PANEL_WIDTH && y >= 0 && y < PANEL_HEIGHT)
        trace->hits[(int)y][(int)x]++;
}

static void trace_paint(cairo_t *cairo, const Trace *trace)
{
    cairo_surface_t *mask = cairo_image_surface_create(CAIRO_FORMAT_A8, PANEL_WIDTH, PANEL_HEIGHT);
    guint8 *row = cairo_image_surface_get_data(mask);
    for (int y = 0; row && y < PANEL_HEIGHT; y++, row += cairo_image_surface_get_stride(mask))
        for (int x = 0; x < PANEL_WIDTH; x++)
            row[x] = trace->hits[y][x] ? (guint8)MIN(50 + 28 * log2(trace->hits[y][x]), 255) : 0;
    cairo_surface_mark_dirty(mask);
    cairo_set_source_rgb(cairo, 0.45, 1, 0.55);
    cairo_mask_surface(cairo, mask, 0, 0);
    cairo_surface_destroy(mask);
}

static void rule_down(cairo_t *cairo, double x, double height, double value)
{
    cairo_move_to(cairo, floor(x) + 0.5, 0);
    cairo_rel_line_to(cairo, 0, height);
    canvas_stroke_graticule(cairo);
    canvas_label(cairo, x - 6, height + 15, "%g", value);
}

static void begin_panel(cairo_t *cairo, int column, int row, const char *title)
{
    canvas_begin_panel(cairo, MARGIN + column * (PANEL_WIDTH + MARGIN),
                       MARGIN + row * (PANEL_HEIGHT + MARGIN), PANEL_WIDTH, PANEL_HEIGHT, title);
}

static bool draw_picture(cairo_t *cairo, GstSample *picture, GError **error)
{
    g_autoptr(GstCaps) caps = gst_caps_new_simple(
        "video/x-raw", "format", G_TYPE_STRING, G_BYTE_ORDER == G_LITTLE_ENDIAN ? "BGRx" : "xRGB",
        "width", G_TYPE_INT, PANEL_WIDTH, "height", G_TYPE_INT, PANEL_HEIGHT, NULL);
    g_autoptr(GError) fault = NULL;
    g_autoptr(GstSample) rgb = gst_video_convert_sample(picture, caps, GST_CLOCK_TIME_NONE, &fault);
    GstMapInfo map;
    if (!rgb || !gst_buffer_map(gst_sample_get_buffer(rgb), &map, GST_MAP_READ))
        return fail(error, "cannot draw the picture: %s", fault ? fault->message : "no memory");
    cairo_surface_t *image = cairo_image_surface_create_for_data(
        map.data, CAIRO_FORMAT_RGB24, PANEL_WIDTH, PANEL_HEIGHT, 4 * PANEL_WIDTH);
    cairo_set_source_surface(cairo, image, 0, 0);
    cairo_paint(cairo);
    cairo_surface_finish(image);
    cairo_surface_destroy(image);
    gst_buffer_unmap(gst_sample_get_buffer(rgb), &map);
    return true;
}

static double level_y(double level)
{
    return (LEVEL_TOP - level) / (LEVEL_TOP - LEVEL_BOTTOM) * PANEL_HEIGHT;
}

static void rule_levels(cairo_t *cairo)
{
    for (int percent = -40; percent <= 120; percent += 20)
        canvas_rule_across(cairo, level_y(percent / 100.0), PANEL_WIDTH, percent);
}

static double field_level(const SdtvField *field, int index)
{
    return (double)(field->samples[index] + (field->chroma ? field->chroma[index] : 0)) /
           SDTV_FIELD_WHITE;
}

static void draw_waveform(cairo_t *cairo, const SdtvField *field, const SdtvRaster *raster)
{
    const int width = field->samples_per_line;
    const double line_us = 1e6 / sdtv_ratio_value(raster->line_rate);
    g_autofree Trace *trace = g_new0(Trace, 1);
    rule_levels(cairo);
    for (int us = 0; us < line_us; us += 10)
        rule_down(cairo, us / line_us * PANEL_WIDTH, PANEL_HEIGHT, us);
    for (int i = FIRST_PICTURE_ROW * width; i < (raster->field_rows - 4) * width; i++) {
        const double from = field_level(field, i), to = field_level(field, i + 1);
        for (int step = 0; step < STEPS_A_SAMPLE; step++) {
            /* Staggered from line to line, so that the dots join. */
            const double part = (step + fmod(i * G_SQRT2, 1)) / STEPS_A_SAMPLE;
            trace_hit(trace, (i % width + part) * PANEL_WIDTH / width,
                      level_y(from + part * (to - from)));
        }
    }
    trace_paint(cairo, trace);
}

static const guint16 *plane_row(const GstVideoFrame *frame, int plane, int row)
{
    return (const guint16 *)((const guint8 *)GST_VIDEO_FRAME_PLANE_DATA(frame, plane) +
                             row * GST_VIDEO_FRAME_PLANE_STRIDE(frame, plane));
}

static void draw_luma(cairo_t *cairo, const GstVideoFrame *frame)
{
    g_autofree Trace *trace = g_new0(Trace, 1);
    rule_levels(cairo);
    for (int row = 0; row < frame->info.height; row++)
        for (int x = 0; x < frame->info.width; x++)
            trace_hit(trace, (double)x * PANEL_WIDTH / frame->info.width,
                      level_y((plane_row(frame, 0, row)[x] - BLACK_CODE) / LUMA_CODES));
    trace_paint(cairo, trace);
}

#define SCOPE_SCALE (PANEL_HEIGHT / 2.0 / SCOPE_RADIUS)
#define SCOPE_X(cb) (PANEL_WIDTH / 2.0 + (cb)*SCOPE_SCALE)
#define SCOPE_Y(cr) (PANEL_HEIGHT / 2.0 - (cr)*SCOPE_SCALE)

static void draw_bar_targets(cairo_t *cairo)
{
    const char *const names[] = {NULL, "B", "R", "Mg", "G", "Cy", "Yl"};
    for (int bar = 1; bar <= 6; bar++) {
        const double blue = 0.75 * (bar & 1), red = 0.75 * (bar >> 1 & 1),
                     green = 0.75 * (bar >> 2);
        const double luma = 0.299 * red + 0.587 * green + 0.114 * blue;
        const double x = SCOPE_X((blue - luma) / 1.772), y = SCOPE_Y((red - luma) / 1.402);
        cairo_rectangle(cairo, round(x) - 9.5, round(y) - 9.5, 19, 19);
        canvas_stroke_graticule(cairo);
        canvas_label(cairo, x + 14, y + 4, "%s", names[bar]);
    }
}

static void draw_vectorscope(cairo_t *cairo, const GstVideoFrame *frame)
{
    cairo_arc(cairo, SCOPE_X(0), SCOPE_Y(0), PANEL_HEIGHT / 2.0 - 1, 0, 2 * G_PI);
    cairo_move_to(cairo, SCOPE_X(-SCOPE_RADIUS), SCOPE_Y(0) + 0.5);
    cairo_rel_line_to(cairo, PANEL_HEIGHT, 0);
    cairo_move_to(cairo, SCOPE_X(0) + 0.5, 0);
    cairo_rel_line_to(cairo, 0, PANEL_HEIGHT);
    canvas_stroke_graticule(cairo);
    draw_bar_targets(cairo);

    g_autofree Trace *trace = g_new0(Trace, 1);
    for (int row = 0; row < frame->info.height; row++)
        for (int x = 0; x < frame->info.width / 2; x++)
            trace_hit(trace, SCOPE_X((plane_row(frame, 1, row)[x] - GREY_CODE) / CHROMA_CODES),
                      SCOPE_Y((plane_row(frame, 2, row)[x] - GREY_CODE) / CHROMA_CODES));
    trace_paint(cairo, trace);
}

static double timing_range_ns(const SdtvLineInfo *lines, int n_lines)
{
    double peak_ns = 10;
    for (int row = 0; row < n_lines; row++)
        peak_ns = fmax(peak_ns, fabsf(lines[row].timing_error_ns));
    return canvas_round_up(MIN(peak_ns, 1e6));
}

static void draw_timing(cairo_t *cairo, const SdtvLineInfo *lines, int n_lines)
{
    const double range_ns = timing_range_ns(lines, n_lines), middle = PANEL_HEIGHT / 2.0;
    const double x_scale = (double)PANEL_WIDTH / n_lines, y_scale = 0.95 * middle / range_ns;
    for (int step = -2; step <= 2; step++)
        canvas_rule_across(cairo, middle - step * range_ns / 2 * y_scale, PANEL_WIDTH,
                           step * range_ns / 2);
    for (int row = 0; row < n_lines; row += 50)
        rule_down(cairo, row * x_scale, PANEL_HEIGHT, row);
    for (int row = 0; row < n_lines; row++)
        cairo_line_to(cairo, row * x_scale, middle - lines[row].timing_error_ns * y_scale);
    canvas_stroke_trace(cairo);
    for (int row = 0; row < n_lines; row++)
        if (!(lines[row].flags & SDTV_LINE_SYNC))
            cairo_rectangle(cairo, row * x_scale, PANEL_HEIGHT - 8, x_scale, 8);
    cairo_set_source_rgb(cairo, 1, 0.3, 0.3);
    cairo_fill(cairo);
}

static bool draw_field(cairo_t *cairo, GstSample *sample)
{
    GstMapInfo map;
    SdtvField field = {0};
    int lines = 0, planes = 1;
    if (!sample || !gst_buffer_map(gst_sample_get_buffer(sample), &map, GST_MAP_READ))
        return false;
    gst_structure_get(gst_caps_get_structure(gst_sample_get_caps(sample), 0), "lines", G_TYPE_INT,
                      &lines, "samples-per-line", G_TYPE_INT, &field.samples_per_line, "planes",
                      G_TYPE_INT, &planes, NULL);
    const SdtvRaster *raster = sdtv_raster(lines);
    field.info = field_info_of(gst_sample_get_buffer(sample));
    field.samples = (int16_t *)map.data;
    if (planes == 2)
        field.chroma = field.samples + raster->field_rows * field.samples_per_line;
    begin_panel(cairo, 1, 0, "Waveform: % of white, by microseconds after sync");
    draw_waveform(cairo, &field, raster);
    begin_panel(cairo, 1, 1, "Line timing: ns late, by line of the field; red lines had no sync");
    draw_timing(cairo, field.info->lines, raster->field_rows - 1);
    gst_buffer_unmap(gst_sample_get_buffer(sample), &map);
    return true;
}

static bool draw(cairo_t *cairo, GstSample *picture, GstSample *field, GError **error)
{
    GstVideoInfo info;
    GstVideoFrame frame;
    if (!gst_video_info_from_caps(&info, gst_sample_get_caps(picture)) ||
        !gst_video_frame_map(&frame, &info, gst_sample_get_buffer(picture), GST_MAP_READ))
        return fail(error, "cannot read the picture");
    begin_panel(cairo, 0, 1, "Vectorscope: the boxes are 75 % bars");
    draw_vectorscope(cairo, &frame);
    if (!draw_field(cairo, field)) {
        begin_panel(cairo, 1, 0, "Waveform: luma, % of white");
        draw_luma(cairo, &frame);
        begin_panel(cairo, 1, 1, "Line timing: none, as the input is digital");
    }
    gst_video_frame_unmap(&frame);
    begin_panel(cairo, 0, 0, "Picture");
    return draw_picture(cairo, picture, error);
}

static void draw_spectrum(cairo_t *cairo, JsonObject *rf)
{
    JsonArray *levels = json_object_get_array_member(rf, "spectrum");
    const guint n_levels = json_array_get_length(levels);
    const double start_mhz = report_number(rf, "spectrum-start-hz") / 1e6,
                 end_mhz = report_number(rf, "spectrum-end-hz") / 1e6;
    const double y_scale = -(double)SPECTRUM_HEIGHT / SPECTRUM_RANGE_DB;
    canvas_begin_panel(cairo, MARGIN, MARGIN + 2 * (PANEL_HEIGHT + MARGIN), SPECTRUM_WIDTH,
                       SPECTRUM_HEIGHT, "Spectrum of the RF: dB under full scale, by MHz");
    for (int db = 0; db >= -SPECTRUM_RANGE_DB; db -= 20)
        canvas_rule_across(cairo, db * y_scale, SPECTRUM_WIDTH, db);
    for (int mhz = (int)ceil(start_mhz); mhz < end_mhz; mhz++)
        rule_down(cairo, (mhz - start_mhz) / (end_mhz - start_mhz) * SPECTRUM_WIDTH,
                  SPECTRUM_HEIGHT, mhz);
    for (guint i = 0; i < n_levels; i++) {
        const double db = json_array_get_null_element(levels, i)
                              ? -SPECTRUM_RANGE_DB
                              : json_array_get_double_element(levels, i);
        cairo_line_to(cairo, (i + 0.5) / n_levels * SPECTRUM_WIDTH,
                      CLAMP(db, -SPECTRUM_RANGE_DB, 0) * y_scale);
    }
    canvas_stroke_trace(cairo);
}

GByteArray *plot_draw(GstSample *picture, GstSample *field, JsonObject *rf, GError **error)
{
    const bool has_spectrum = rf && json_object_has_member(rf, "spectrum");
    cairo_t *cairo =
        canvas_new(2 * PANEL_WIDTH + 3 * MARGIN,
                   2 * PANEL_HEIGHT + 3 * MARGIN + (has_spectrum ? SPECTRUM_HEIGHT + MARGIN : 0));
    if (has_spectrum)
        draw_spectrum(cairo, rf);
    const bool drawn = draw(cairo, picture, field, error);
    g_autoptr(GByteArray) png = canvas_finish(cairo, error);
    return drawn ? g_steal_pointer(&png) : NULL;
}
