/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints the plugin's elements as JSON, for interface.py. */
#include <gst/gst.h>
#include <json-glib/json-glib.h>
#include <stdio.h>

static void add_text(JsonBuilder *json, const char *key, const char *text)
{
    json_builder_set_member_name(json, key);
    json_builder_add_string_value(json, text);
}

static void add_flag(JsonBuilder *json, const char *key, gboolean flag)
{
    json_builder_set_member_name(json, key);
    json_builder_add_boolean_value(json, flag);
}

static void begin_list(JsonBuilder *json, const char *key)
{
    json_builder_set_member_name(json, key);
    json_builder_begin_array(json);
}

static void add_value(JsonBuilder *json, const char *key, const GValue *value)
{
    g_autofree char *text = G_VALUE_HOLDS_STRING(value) ? g_value_dup_string(value)
                            : G_VALUE_HOLDS_ENUM(value) || G_VALUE_HOLDS_FLAGS(value) ||
                                    G_VALUE_HOLDS_BOOLEAN(value) || GST_VALUE_HOLDS_FRACTION(value)
                                ? gst_value_serialize(value)
                            : g_value_type_transformable(G_VALUE_TYPE(value), G_TYPE_DOUBLE)
                                ? g_strdup_value_contents(value)
                                : NULL;
    add_text(json, key, text);
}

#define ADD_RANGE(TYPE, format)                                                                    \
    if (G_IS_PARAM_SPEC_##TYPE(spec))                                                              \
        range = g_strdup_printf(format " " format, G_PARAM_SPEC_##TYPE(spec)->minimum,             \
                                G_PARAM_SPEC_##TYPE(spec)->maximum);

static void add_limits(JsonBuilder *json, GParamSpec *spec)
{
    g_autofree char *range = NULL;
    ADD_RANGE(INT, "%d")
    ADD_RANGE(UINT, "%u")
    ADD_RANGE(INT64, "%" G_GINT64_FORMAT)
    ADD_RANGE(UINT64, "%" G_GUINT64_FORMAT)
    ADD_RANGE(FLOAT, "%g")
    ADD_RANGE(DOUBLE, "%g")
    add_text(json, "range", range);

    begin_list(json, "choices");
    if (G_IS_PARAM_SPEC_ENUM(spec))
        for (guint i = 0; i < G_PARAM_SPEC_ENUM(spec)->enum_class->n_values; i++)
            json_builder_add_string_value(
                json, G_PARAM_SPEC_ENUM(spec)->enum_class->values[i].value_nick);
    if (G_IS_PARAM_SPEC_FLAGS(spec))
        for (guint i = 0; i < G_PARAM_SPEC_FLAGS(spec)->flags_class->n_values; i++)
            json_builder_add_string_value(
                json, G_PARAM_SPEC_FLAGS(spec)->flags_class->values[i].value_nick);
    json_builder_end_array(json);
}

static gboolean is_ours(GType type)
{
    return g_str_has_prefix(g_type_name(type), "GstSdtv");
}

static void add_properties(JsonBuilder *json, GstElement *element)
{
    guint count;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
    begin_list(json, "properties");
    for (guint i = 0; i < count; i++) {
        GParamSpec *spec = specs[i];
        if (!is_ours(spec->owner_type))
            continue;
        const gboolean has_choices = G_IS_PARAM_SPEC_ENUM(spec) || G_IS_PARAM_SPEC_FLAGS(spec);
        json_builder_begin_object(json);
        add_text(json, "name", spec->name);
        add_text(
            json, "type",
            g_type_name(has_choices ? G_TYPE_FUNDAMENTAL(spec->value_type) : spec->value_type));
        add_text(json, "text", g_param_spec_get_blurb(spec));
        add_value(json, "default", g_param_spec_get_default_value(spec));
        add_limits(json, spec);
        add_flag(json, "writable", (spec->flags & G_PARAM_WRITABLE) != 0);
        add_flag(json, "playing", (spec->flags & GST_PARAM_MUTABLE_PLAYING) != 0);
        add_flag(json, "controllable", (spec->flags & GST_PARAM_CONTROLLABLE) != 0);
        json_builder_end_object(json);
    }
    json_builder_end_array(json);
}

static void add_signals(JsonBuilder *json, GstElement *element)
{
    begin_list(json, "signals");
    for (GType type = G_OBJECT_TYPE(element); is_ours(type); type = g_type_parent(type)) {
        guint count;
        g_autofree guint *ids = g_signal_list_ids(type, &count);
        for (guint i = 0; i < count; i++) {
            GSignalQuery query;
            g_signal_query(ids[i], &query);
            g_autoptr(GString) text = g_string_new(NULL);
            g_string_printf(text, "%s %s(", g_type_name(query.return_type), query.signal_name);
            for (guint n = 0; n < query.n_params; n++)
                g_string_append_printf(
                    text, "%s%s", n ? ", " : "",
                    g_type_name(query.param_types[n] & ~G_SIGNAL_TYPE_STATIC_SCOPE));
            json_builder_add_string_value(json, g_string_append_c(text, ')')->str);
        }
    }
    json_builder_end_array(json);
}

static void add_pads(JsonBuilder *json, GstElementFactory *factory)
{
    begin_list(json, "pads");
    for (const GList *each = gst_element_factory_get_static_pad_templates(factory); each;
         each = each->next) {
        GstStaticPadTemplate *pad = each->data;
        json_builder_begin_object(json);
        add_text(json, "name", pad->name_template);
        add_flag(json, "always", pad->presence == GST_PAD_ALWAYS);
        add_text(json, "caps", pad->static_caps.string);
        json_builder_end_object(json);
    }
    json_builder_end_array(json);
}

static void add_element(JsonBuilder *json, GstElementFactory *factory)
{
    g_autoptr(GstElement) element = gst_object_ref_sink(gst_element_factory_create(factory, NULL));
    json_builder_set_member_name(json, GST_OBJECT_NAME(factory));
    json_builder_begin_object(json);
    add_text(json, "text", gst_element_get_metadata(element, GST_ELEMENT_METADATA_DESCRIPTION));
    add_pads(json, factory);
    add_properties(json, element);
    add_signals(json, element);
    json_builder_end_object(json);
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);
    g_autoptr(JsonBuilder) json = json_builder_begin_object(json_builder_new());
    GList *features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), "sdtv");
    for (const GList *each = features; each; each = each->next)
        if (GST_IS_ELEMENT_FACTORY(each->data))
            add_element(json, each->data);
    gst_plugin_feature_list_free(features);
    g_autoptr(JsonNode) root = json_builder_get_root(json_builder_end_object(json));
    g_autofree char *text = json_to_string(root, FALSE);
    return puts(text) < 0;
}
