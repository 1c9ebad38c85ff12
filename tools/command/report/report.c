/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report.h"

#include "advice.h"

#include <gst/video/video.h>
#include <math.h>

void report_set_text(JsonObject *object, const char *key, const char *text)
{
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    json_object_set_string_member(object, key, valid);
}

static gboolean add_field(GQuark field, const GValue *value, gpointer object)
{
    const char *key = g_quark_to_string(field);
    g_auto(GValue) number = G_VALUE_INIT;
    const bool is_real = G_VALUE_HOLDS_DOUBLE(value) || G_VALUE_HOLDS_FLOAT(value);
    g_value_init(&number, is_real ? G_TYPE_DOUBLE : G_TYPE_INT64);

    if (GST_VALUE_HOLDS_STRUCTURE(value)) {
        JsonObject *inner = json_object_new();
        report_add_structure(inner, gst_value_get_structure(value));
        json_object_set_object_member(object, key, inner);
    } else if (G_VALUE_HOLDS_BOOLEAN(value)) {
        json_object_set_boolean_member(object, key, g_value_get_boolean(value));
    } else if (G_VALUE_HOLDS_STRING(value)) {
        report_set_text(object, key, g_value_get_string(value));
    } else if (G_VALUE_HOLDS_ENUM(value) || !g_value_transform(value, &number)) {
        g_autofree char *text = gst_value_serialize(value);
        report_set_text(object, key, text);
    } else if (!is_real) {
        json_object_set_int_member(object, key, g_value_get_int64(&number));
    } else if (isfinite(g_value_get_double(&number))) {
        json_object_set_double_member(object, key, g_value_get_double(&number));
    } else {
        json_object_set_null_member(object, key);
    }
    return TRUE;
}

void report_add_structure(JsonObject *object, const GstStructure *structure)
{
    gst_structure_foreach(structure, add_field, object);
}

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

/* The key is there for every kind of input. */
static void set_number_or_null(JsonObject *object, const char *key, double number)
{
    if (number > 0)
        json_object_set_double_member(object, key, number);
    else
        json_object_set_null_member(object, key);
}

static gboolean add_child(GQuark field, const GValue *value, gpointer report)
{
    return !GST_VALUE_HOLDS_STRUCTURE(value) || add_field(field, value, report);
}

JsonObject *report_new(const Options *options, const Reader *reader, const GstCaps *caps)
{
    JsonObject *report = json_object_new();
    const GstStructure *stats = reader ? reader_findings(reader)->stats : NULL;
    report_set_text(report, "input", input_name(options->paths[0]));
    report_set_text(report, "kind", stats ? gst_structure_get_string(stats, "kind") : NULL);
    report_set_text(report, "description",
                    stats ? gst_structure_get_string(stats, "description") : NULL);
    if (caps)
        gst_structure_foreach(stats, add_child, report);
    JsonObject *signal = report_object(report, "signal");
    report_set_text(report, "standard", caps ? reader_findings(reader)->standard : NULL);
    report_set_text(report, "sample-format", report_text(signal, "sample-format"));
    set_number_or_null(report, "sample-rate", report_number(signal, "sample-rate"));
    const GstClockTime duration = reader ? reader_duration(reader) : GST_CLOCK_TIME_NONE;
    set_number_or_null(report, "duration",
                       GST_CLOCK_TIME_IS_VALID(duration) ? time_seconds(duration) : 0);
    add_lines(report, caps);
    json_object_set_array_member(report, "advice", advice_for(report));
    return report;
}

char *report_json(JsonNode *node)
{
    g_autofree char *text = json_to_string(node, TRUE);
    json_node_unref(node);
    return g_strconcat(text, "\n", NULL);
}

double report_number(JsonObject *object, const char *key)
{
    JsonNode *node = object ? json_object_get_member(object, key) : NULL;
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_double(node) : 0;
}

bool report_flag(JsonObject *object, const char *key)
{
    return object && json_object_get_boolean_member_with_default(object, key, FALSE);
}

const char *report_text(JsonObject *object, const char *key)
{
    JsonNode *node = object ? json_object_get_member(object, key) : NULL;
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_string(node) : NULL;
}

JsonObject *report_object(JsonObject *object, const char *key)
{
    JsonNode *node = json_object_get_member(object, key);
    return node && JSON_NODE_HOLDS_OBJECT(node) ? json_node_get_object(node) : NULL;
}
