/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "members.h"

#include <math.h>

void report_set_text(JsonObject *object, const char *key, const char *text)
{
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    json_object_set_string_member(object, key, valid);
}

static JsonNode *node_of(const GValue *value)
{
    JsonNode *node = json_node_alloc();
    g_auto(GValue) number = G_VALUE_INIT;
    const bool is_real = G_VALUE_HOLDS_DOUBLE(value) || G_VALUE_HOLDS_FLOAT(value);
    g_value_init(&number, is_real ? G_TYPE_DOUBLE : G_TYPE_INT64);

    if (GST_VALUE_HOLDS_STRUCTURE(value)) {
        g_autoptr(JsonObject) inner = json_object_new();
        report_add_structure(inner, gst_value_get_structure(value));
        return json_node_init_object(node, inner);
    }
    if (GST_VALUE_HOLDS_ARRAY(value)) {
        g_autoptr(JsonArray) array = json_array_new();
        for (guint i = 0; i < gst_value_array_get_size(value); i++)
            json_array_add_element(array, node_of(gst_value_array_get_value(value, i)));
        return json_node_init_array(node, array);
    }
    if (G_VALUE_HOLDS_BOOLEAN(value))
        return json_node_init_boolean(node, g_value_get_boolean(value));
    if (G_VALUE_HOLDS_STRING(value))
        return g_value_get_string(value) ? json_node_init_string(node, g_value_get_string(value))
                                         : json_node_init_null(node);
    if (G_VALUE_HOLDS_ENUM(value) || !g_value_transform(value, &number)) {
        g_autofree char *text = gst_value_serialize(value);
        return json_node_init_string(node, text);
    }
    if (!is_real)
        return json_node_init_int(node, g_value_get_int64(&number));
    return isfinite(g_value_get_double(&number))
               ? json_node_init_double(node, g_value_get_double(&number))
               : json_node_init_null(node);
}

gboolean report_add_field(GQuark field, const GValue *value, gpointer object)
{
    json_object_set_member(object, g_quark_to_string(field), node_of(value));
    return TRUE;
}

void report_add_structure(JsonObject *object, const GstStructure *structure)
{
    gst_structure_foreach(structure, report_add_field, object);
}

void report_add_stats(JsonObject *object, const char *key, GstElement *element)
{
    g_autoptr(GstStructure) stats = NULL;
    if (!element)
        return;
    g_object_get(element, "stats", &stats, NULL);
    JsonObject *inner = json_object_new();
    report_add_structure(inner, stats);
    json_object_set_object_member(object, key, inner);
}

void report_add_advice(JsonObject *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    json_array_add_string_element(json_object_get_array_member(report, "advice"), valid);
}

char *report_json(JsonNode *node)
{
    g_autofree char *text = json_to_string(node, TRUE);
    json_node_unref(node);
    return g_strconcat(text, "\n", NULL);
}

double report_figure(JsonObject *object, const char *key)
{
    JsonNode *node = object ? json_object_get_member(object, key) : NULL;
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_double(node) : NAN;
}

double report_number(JsonObject *object, const char *key)
{
    const double figure = report_figure(object, key);
    return isnan(figure) ? 0 : figure;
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
