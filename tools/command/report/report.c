/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report.h"

#include "advice.h"

#include <gst/video/video.h>
#include <math.h>

static void set_ratio(JsonObject *object, const char *key, int numerator, int denominator)
{
    g_autofree char *text = g_strdup_printf("%d/%d", numerator, denominator);
    json_object_set_string_member(object, key, text);
}

static bool is_picture(const GstCaps *caps, GstVideoInfo *info)
{
    return caps && gst_structure_has_name(gst_caps_get_structure(caps, 0), "video/x-raw") &&
           gst_video_info_from_caps(info, caps);
}

void report_add_picture(JsonObject *object, const GstCaps *caps)
{
    GstVideoInfo info;
    if (!is_picture(caps, &info))
        return;
    json_object_set_int_member(object, "width", info.width);
    json_object_set_int_member(object, "height", info.height);
    set_ratio(object, "frame-rate", info.fps_n, info.fps_d);
    set_ratio(object, "pixel-aspect", info.par_n, info.par_d);
    const GstVideoFieldOrder order = GST_VIDEO_INFO_FIELD_ORDER(&info);
    json_object_set_string_member(object, "field-order",
                                  !GST_VIDEO_INFO_IS_INTERLACED(&info) ? "progressive"
                                  : order ? gst_video_field_order_to_string(order)
                                          : "interlaced");
}

void report_add_input_picture(JsonObject *report, const Reader *reader, const GstCaps *caps)
{
    const GValue *file_caps =
        caps ? gst_structure_get_value(reader_findings(reader)->stats, "input-caps") : NULL;
    report_add_picture(report, file_caps ? gst_value_get_caps(file_caps) : caps);
}

static void add_lines(JsonObject *report, const GstCaps *caps)
{
    GstVideoInfo info;
    int lines = 0;
    if (is_picture(caps, &info) && sdtv_layout(info.height))
        lines = sdtv_layout(info.height)->lines;
    else if (caps)
        gst_structure_get_int(gst_caps_get_structure(caps, 0), "lines", &lines);
    if (lines && g_strcmp0(report_text(report, "kind"), "video") != 0)
        json_object_set_int_member(report, "lines", lines);
}

/* The key is there for every kind of input, and null if the figure is unknown. */
static void set_figure(JsonObject *object, const char *key, double figure)
{
    if (isfinite(figure))
        json_object_set_double_member(object, key, figure);
    else
        json_object_set_null_member(object, key);
}

static gboolean add_child(GQuark field, const GValue *value, gpointer report)
{
    return !GST_VALUE_HOLDS_STRUCTURE(value) || report_add_field(field, value, report);
}

static void add_command(JsonObject *report, const Options *options)
{
    JsonArray *words = json_array_new();
    for (char **word = options->arguments; word && *word; word++) {
        g_autofree char *valid = g_utf8_make_valid(*word, -1);
        json_array_add_string_element(words, valid);
    }
    report_set_text(report, "version", SDTV_VERSION);
    json_object_set_array_member(report, "options", words);
}

/* The genlock sees what the demodulator made, or what the reader made of raw samples. */
static void add_samples(JsonObject *report)
{
    JsonObject *signal = report_object(report, "signal"),
               *capture = report_object(report, "capture");
    JsonObject *rf = report_object(report, "demod");
    JsonObject *stored =
        rf || g_strcmp0(report_text(capture, "container"), "raw") == 0 ? capture : signal;
    const double rate_hz = report_number(rf ? rf : signal, "sample-rate");
    report_set_text(report, "source",
                    rf            ? report_text(rf, "source")
                    : rate_hz > 0 ? "baseband"
                                  : NULL);
    report_set_text(report, "sample-format", report_text(stored, "sample-format"));
    set_figure(report, "sample-rate", rate_hz > 0 ? rate_hz : NAN);
}

static void add_levels(JsonObject *report)
{
    JsonObject *decoder = report_object(report, "decoder");
    const SdtvRaster *raster = sdtv_raster((int)report_number(report, "lines"));
    const double line_rate_hz = report_figure(report_object(report, "signal"), "line-rate");
    set_figure(report, "black-level", report_figure(decoder, "black-level"));
    set_figure(report, "white-level", report_figure(decoder, "white-level"));
    set_figure(report, "speed-error",
               raster && line_rate_hz > 0 ? line_rate_hz / sdtv_ratio_value(raster->line_rate) - 1
                                          : NAN);
}

static void add_chapters(JsonObject *report)
{
    JsonObject *rf = report_object(report, "demod");
    if (!rf || !json_object_has_member(rf, "chapters"))
        return;
    JsonArray *found = json_object_get_array_member(rf, "chapters"), *chapters = json_array_new();
    for (guint i = 0; i < json_array_get_length(found); i++) {
        JsonObject *mark = json_array_get_object_element(found, i), *chapter = json_object_new();
        json_object_set_int_member(chapter, "number", (gint64)report_number(mark, "number"));
        json_object_set_double_member(chapter, "start",
                                      report_number(mark, "timestamp") / GST_SECOND);
        if (report_figure(mark, "picture") >= 0)
            json_object_set_int_member(chapter, "picture", (gint64)report_number(mark, "picture"));
        json_array_add_object_element(chapters, chapter);
    }
    json_object_set_array_member(report, "chapters", chapters);
}

JsonObject *report_new(const Options *options, const Reader *reader, const GstCaps *caps)
{
    JsonObject *report = json_object_new();
    const GstStructure *stats = reader ? reader_findings(reader)->stats : NULL;
    report_set_text(report, "input", input_name(options->paths[0]));
    const char *const texts[] = {"kind", "description", "first-time-code"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        report_set_text(report, texts[i], stats ? gst_structure_get_string(stats, texts[i]) : NULL);
    add_command(report, options);
    if (caps)
        gst_structure_foreach(stats, add_child, report);
    report_set_text(report, "standard", caps ? reader_findings(reader)->standard : NULL);
    add_samples(report);
    const GstClockTime duration = reader ? reader_duration(reader) : GST_CLOCK_TIME_NONE;
    set_figure(report, "duration",
               GST_CLOCK_TIME_IS_VALID(duration) ? time_seconds(duration) : NAN);
    add_lines(report, caps);
    add_levels(report);
    add_chapters(report);
    json_object_set_array_member(report, "advice", json_array_new());
    advice_add(report, options);
    return report;
}
