/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/merge.h"

#include "report/report.h"

#include <math.h>

/* Spans of one reason that are nearer than this meet at a cut. */
#define SEAM_S 0.05

/* What one part has under a key, and how many frames that stands for. */
typedef struct {
    JsonNode *node;
    double weight;
} Value;

#define FOR_EACH_VALUE(each, values)                                                               \
    for (const Value *each = (const Value *)(values)->data;                                        \
         each < (const Value *)(values)->data + (values)->len; each++)

static JsonObject *merge_objects(const GArray *objects, bool is_stats);

static bool is_one_of(const char *key, const char *const *keys)
{
    return g_strv_contains(keys, key);
}

static bool is_number(JsonNode *node)
{
    const GType type = json_node_get_value_type(node);
    return type == G_TYPE_INT64 || type == G_TYPE_DOUBLE;
}

static JsonNode *commonest(const GArray *values)
{
    JsonNode *best = NULL;
    double most = -1;
    FOR_EACH_VALUE(value, values)
    {
        double weight = 0;
        FOR_EACH_VALUE(other, values)
        {
            weight += json_node_equal(value->node, other->node) ? other->weight : 0;
        }
        if (weight > most) {
            most = weight;
            best = value->node;
        }
    }
    return json_node_copy(best);
}

/* Among a stage's figures, whole numbers are counts and others are means. */
static JsonNode *merge_numbers(const GArray *values, const char *key, bool is_stats)
{
    const bool is_whole =
        json_node_get_value_type(g_array_index(values, Value, 0).node) == G_TYPE_INT64;
    const bool is_count = is_whole && is_stats &&
                          !is_one_of(key, (const char *const[]){"lines", "channels", "rate",
                                                                "width", "height", NULL});
    if (is_whole && !is_count)
        return commonest(values);
    const double first = json_node_get_double(g_array_index(values, Value, 0).node);
    double sum = 0, weighted_excess = 0, weight = 0, least = first, most = first;
    FOR_EACH_VALUE(value, values)
    {
        sum += json_node_get_double(value->node);
        least = fmin(least, json_node_get_double(value->node));
        most = fmax(most, json_node_get_double(value->node));
        weighted_excess += (json_node_get_double(value->node) - first) * value->weight;
        weight += value->weight;
    }
    if (g_str_equal(key, "black-level") || g_str_equal(key, "white-level"))
        return json_node_init_double(json_node_alloc(), *key == 'b' ? least : most);
    if (is_count)
        return json_node_init_int(json_node_alloc(), llround(sum));
    return json_node_init_double(json_node_alloc(), g_str_equal(key, "seconds-taken")
                                                        ? sum
                                                        : first + weighted_excess / weight);
}

/* Lengthens the span in `list` that `span` goes on from, if there is one. */
static bool extend_span(JsonArray *list, JsonObject *span)
{
    const char *reason = report_text(span, "reason");
    for (guint i = json_array_get_length(list); reason && i-- > 0;) {
        JsonNode *node = json_array_get_element(list, i);
        JsonObject *before = JSON_NODE_HOLDS_OBJECT(node) ? json_node_get_object(node) : NULL;
        if (g_strcmp0(report_text(before, "reason"), reason) != 0)
            continue;
        if (report_number(span, "start") > report_number(before, "end") + SEAM_S)
            return false;
        json_object_set_double_member(before, "end", report_number(span, "end"));
        return true;
    }
    return false;
}

static bool holds(JsonArray *list, JsonNode *node)
{
    for (guint i = 0; i < json_array_get_length(list); i++)
        if (json_node_equal(json_array_get_element(list, i), node))
            return true;
    return false;
}

/* A part that begins within a chapter lists it again. */
static bool repeats_chapter(JsonArray *list, JsonObject *object)
{
    const guint length = json_array_get_length(list);
    JsonNode *last = length ? json_array_get_element(list, length - 1) : NULL;
    return object && json_object_has_member(object, "number") && last &&
           JSON_NODE_HOLDS_OBJECT(last) &&
           report_number(json_node_get_object(last), "number") == report_number(object, "number");
}

/* json_node_copy() would share an object's members. */
static JsonNode *own_copy(JsonNode *node)
{
    g_autofree char *text = json_to_string(node, FALSE);
    return JSON_NODE_HOLDS_OBJECT(node) ? json_from_string(text, NULL) : json_node_copy(node);
}

/* Spans of time follow each other, and anything else is listed once. */
static JsonNode *merge_lists(const GArray *values)
{
    g_autoptr(JsonArray) merged = json_array_new();
    FOR_EACH_VALUE(value, values)
    {
        JsonArray *list = json_node_get_array(value->node);
        for (guint i = 0; i < json_array_get_length(list); i++) {
            JsonNode *node = json_array_get_element(list, i);
            JsonObject *object = JSON_NODE_HOLDS_OBJECT(node) ? json_node_get_object(node) : NULL;
            const bool is_span = object && json_object_has_member(object, "end");
            if (is_span ? !extend_span(merged, object)
                        : !holds(merged, node) && !repeats_chapter(merged, object))
                json_array_add_element(merged, own_copy(node));
        }
    }
    return json_node_init_array(json_node_alloc(), merged);
}

static JsonNode *merge_values(const GArray *values, const char *key, bool is_stats)
{
    if (values->len == 0)
        return json_node_new(JSON_NODE_NULL);
    JsonNode *first = g_array_index(values, Value, 0).node;
    if (is_one_of(key, (const char *const[]){"start", "first-time-code", "options", "sound-tracks",
                                             NULL}))
        return json_node_copy(first);
    if (g_str_equal(key, "end"))
        return json_node_copy(g_array_index(values, Value, values->len - 1).node);
    if (JSON_NODE_HOLDS_OBJECT(first)) {
        g_autoptr(JsonObject) object = merge_objects(values, true);
        return json_node_init_object(json_node_alloc(), object);
    }
    if (JSON_NODE_HOLDS_ARRAY(first))
        return merge_lists(values);
    return is_number(first) ? merge_numbers(values, key, is_stats) : commonest(values);
}

/* Those that are known, and of one kind. */
static GArray *values_of(const GArray *objects, const char *key)
{
    GArray *values = g_array_new(FALSE, FALSE, sizeof(Value));
    FOR_EACH_VALUE(object, objects)
    {
        const Value value = {json_object_get_member(json_node_get_object(object->node), key),
                             object->weight};
        if (value.node && !JSON_NODE_HOLDS_NULL(value.node) &&
            (values->len == 0 ||
             JSON_NODE_TYPE(value.node) == JSON_NODE_TYPE(g_array_index(values, Value, 0).node)))
            g_array_append_val(values, value);
    }
    return values;
}

static JsonObject *merge_objects(const GArray *objects, bool is_stats)
{
    JsonObject *merged = json_object_new();
    FOR_EACH_VALUE(object, objects)
    {
        g_autoptr(GList) keys = json_object_get_members(json_node_get_object(object->node));
        for (const GList *key = keys; key; key = key->next) {
            if (json_object_has_member(merged, key->data))
                continue;
            g_autoptr(GArray) values = values_of(objects, key->data);
            json_object_set_member(merged, key->data, merge_values(values, key->data, is_stats));
        }
    }
    return merged;
}

static JsonNode *first_output(JsonNode *report)
{
    JsonNode *list = json_object_get_member(json_node_get_object(report), "outputs");
    JsonArray *outputs = list && JSON_NODE_HOLDS_ARRAY(list) ? json_node_get_array(list) : NULL;
    JsonNode *output =
        outputs && json_array_get_length(outputs) ? json_array_get_element(outputs, 0) : NULL;
    return output && JSON_NODE_HOLDS_OBJECT(output) ? output : NULL;
}

JsonObject *report_merge(JsonArray *parts, const char *path)
{
    g_autoptr(GArray) reports = g_array_new(FALSE, FALSE, sizeof(Value));
    g_autoptr(GArray) outputs = g_array_new(FALSE, FALSE, sizeof(Value));
    for (guint i = 0; i < json_array_get_length(parts); i++) {
        JsonNode *report = json_array_get_element(parts, i), *output = first_output(report);
        const double weight =
            fmax(output ? report_number(json_node_get_object(output), "frames") : 0, 1);
        g_array_append_vals(reports, &(Value){report, weight}, 1);
        g_array_append_vals(outputs, &(Value){output, weight}, output != NULL);
    }
    JsonObject *merged = merge_objects(reports, false), *output = merge_objects(outputs, true);
    report_set_text(output, "path", path);
    json_object_set_boolean_member(output, "whole", TRUE);
    JsonArray *files = json_array_new();
    json_array_add_object_element(files, output);
    json_object_set_array_member(merged, "outputs", files);
    json_object_set_array_member(merged, "parts", json_array_ref(parts));

    /* The parts' own files are gone from `outputs`, so their checksums stay under `parts`. */
    if (json_object_has_member(merged, "checksums"))
        json_object_remove_member(merged, "checksums");

    /* One part that met damage makes the whole a failure. */
    const char *error = report_text(merged, "error");
    report_set_text(merged, "result", error ? "failed" : "done");
    return merged;
}
