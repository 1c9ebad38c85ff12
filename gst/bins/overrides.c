/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/overrides.h"

#include "common/element.h"
#include "demod/rf_stats.h"

/* A property of the bin, described as that of the first of its owners is. */
typedef struct {
    const char *name, *name_in_child;
    const char *owners[7];
} Passed;

static const Passed passed[] = {
    {"standard", "standard", {"cvbsgenlock", "cvbsenc", "tvsrc", "cvbsdemod"}},
    {"sample-format", "format", {"cvbsparse", "cvbssrc"}},
    {"sample-rate", "sample-rate", {"cvbsparse", "cvbssrc"}},
    {"excerpt", "excerpt", {"cvbsparse"}},
    {"setup", "setup", {"cvbsdec"}},
    {"comb", "comb", {"cvbsdec"}},
    {"conceal-dropouts", "conceal-dropouts", {"cvbsdec"}},
    {"teletext-page", "teletext-page", {"cvbsdec"}},
    {"brightness", "brightness", {"cvbsdec"}},
    {"contrast", "contrast", {"cvbsdec"}},
    {"saturation", "saturation", {"cvbsdec"}},
    {"hue", "hue", {"cvbsdec"}},
    {"field-order", "field-order", {"tvsrc"}},
    {"frame-start", "frame-start", {"framestore", "scanconvert"}},
    {"fit", "fit", {"scanconvert"}},
    {"overscan", "overscan", {"scanconvert"}},
    {"flicker-filter", "flicker-filter", {"scanconvert"}},
    {"n-threads", "n-threads", {"cvbsdec", "cvbsgenlock", "scanconvert", "cvbsdemod"}},
    {"tape-speed", "tape-speed", {"cvbsdemod"}},
    {"low-latency", "low-latency", {"scanconvert", "framestore", "cvbsgenlock"}},
};

static GST_SDTV_DEFINE_ENUM(shape_get_type, "GstSdtvDecodeAspect",
                            {GST_SDTV_SHAPE_AUTO, "As the file says", "auto"},
                            {GST_SDTV_SHAPE_4_3, "4:3", "4:3"},
                            {GST_SDTV_SHAPE_16_9, "16:9", "16:9"});

GType gst_sdtv_decode_source_get_type(void)
{
    static gsize type;
    if (g_once_init_enter(&type)) {
        const GEnumClass *carriers = g_type_class_ref(gst_sdtv_source_get_type());
        GEnumValue *values = g_new0(GEnumValue, carriers->n_values + 2);
        for (guint i = 0; i < carriers->n_values; i++)
            values[i] = carriers->values[i];
        values[carriers->n_values] =
            (GEnumValue){GST_SDTV_SOURCE_BASEBAND, "The video output", "baseband"};
        g_once_init_leave(&type, gst_sdtv_register_enum("GstSdtvDecodeSource", values));
    }
    return type;
}

static GParamSpec *copy_spec(const char *name, GParamSpec *model)
{
    const char *nick = g_param_spec_get_nick(model), *blurb = g_param_spec_get_blurb(model);
    const GParamFlags flags = model->flags & (GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE)
                                  ? GST_SDTV_PARAM_PLAYING
                                  : GST_SDTV_PARAM_READY;
    const GValue *fallback = g_param_spec_get_default_value(model);
    if (G_IS_PARAM_SPEC_ENUM(model))
        return g_param_spec_enum(name, nick, blurb, model->value_type, g_value_get_enum(fallback),
                                 flags);
    if (G_IS_PARAM_SPEC_DOUBLE(model))
        return g_param_spec_double(name, nick, blurb, G_PARAM_SPEC_DOUBLE(model)->minimum,
                                   G_PARAM_SPEC_DOUBLE(model)->maximum,
                                   g_value_get_double(fallback), flags);
    if (G_IS_PARAM_SPEC_UINT(model))
        return g_param_spec_uint(name, nick, blurb, 0, G_PARAM_SPEC_UINT(model)->maximum,
                                 g_value_get_uint(fallback), flags);
    if (G_IS_PARAM_SPEC_UINT64(model))
        return g_param_spec_uint64(name, nick, blurb, 0, G_MAXUINT64, g_value_get_uint64(fallback),
                                   flags);
    return g_param_spec_boolean(name, nick, blurb, g_value_get_boolean(fallback), flags);
}

/* NULL if this build lacks the owner. */
static GParamSpec *passed_spec(const Passed *property)
{
    g_autoptr(GstElementFactory) factory = gst_element_factory_find(property->owners[0]);
    const GType type = factory ? gst_element_factory_get_element_type(factory) : 0;
    if (!type)
        return NULL;
    /* The class is kept, since the copy borrows its texts. */
    return copy_spec(property->name,
                     g_object_class_find_property(g_type_class_ref(type), property->name_in_child));
}

void gst_sdtv_overrides_install(GObjectClass *klass, guint id)
{
    GParamSpec *const own[] = {
        g_param_spec_enum("aspect", "Aspect",
                          "The shape of the screen that a video file is made for", shape_get_type(),
                          GST_SDTV_SHAPE_AUTO, GST_SDTV_PARAM_READY),
        g_param_spec_enum("source", "Source", "What a capture is of",
                          gst_sdtv_decode_source_get_type(), 0, GST_SDTV_PARAM_READY),
        g_param_spec_int("rows", "Rows",
                         "The height that a video file is given; 0 suits its rate and downstream",
                         0, 625, 0, GST_SDTV_PARAM_READY),
        g_param_spec_boolean("fields", "Fields", "Give locked fields in place of pictures", FALSE,
                             GST_SDTV_PARAM_READY),
        g_param_spec_boolean("fields-pad", "Fields pad",
                             "Give locked fields as well as pictures, on a pad of their own", FALSE,
                             GST_SDTV_PARAM_READY),
        g_param_spec_boolean("constant-rate", "Constant rate",
                             "Drop or repeat frames to give exactly the standard's rate", FALSE,
                             GST_SDTV_PARAM_READY),
        g_param_spec_boolean("sound-only", "Sound only",
                             "The input is sound, or a video file whose sound alone is wanted",
                             FALSE, GST_SDTV_PARAM_READY),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(own); i++)
        g_object_class_install_property(klass, id++, own[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(passed); i++) {
        GParamSpec *spec = passed_spec(&passed[i]);
        if (spec)
            g_object_class_install_property(klass, id++, spec);
    }
}

static void pass_on(GQuark name, const GValue *value, GstElement *child)
{
    GstElementFactory *factory = gst_element_get_factory(child);
    for (size_t i = 0; factory && i < G_N_ELEMENTS(passed); i++)
        if (g_str_equal(passed[i].name, g_quark_to_string(name)) &&
            g_strv_contains(passed[i].owners, GST_OBJECT_NAME(factory)) &&
            g_object_class_find_property(G_OBJECT_GET_CLASS(child), passed[i].name_in_child))
            g_object_set_property(G_OBJECT(child), passed[i].name_in_child, value);
}

void gst_sdtv_overrides_set(GstSdtvDecodeBin *self, const GValue *value, GParamSpec *spec)
{
    GST_OBJECT_LOCK(self);
    if (g_param_value_defaults(spec, (GValue *)value))
        gst_structure_remove_field(self->settings, spec->name);
    else
        gst_structure_set_value(self->settings, spec->name, value);
    GList *children =
        g_list_copy_deep(GST_BIN_CHILDREN(self), (GCopyFunc)(GCallback)gst_object_ref, NULL);
    GST_OBJECT_UNLOCK(self);
    for (GList *each = children; each && spec->flags & GST_PARAM_MUTABLE_PLAYING; each = each->next)
        pass_on(g_quark_from_string(spec->name), value, each->data);
    g_list_free_full(children, gst_object_unref);
}

void gst_sdtv_overrides_get(GstSdtvDecodeBin *self, GValue *value, GParamSpec *spec)
{
    GST_OBJECT_LOCK(self);
    const GValue *set = gst_structure_get_value(self->settings, spec->name);
    g_value_copy(set ? set : g_param_spec_get_default_value(spec), value);
    GST_OBJECT_UNLOCK(self);
}

static gboolean pass_setting(GQuark name, const GValue *value, gpointer child)
{
    pass_on(name, value, child);
    return TRUE;
}

void gst_sdtv_overrides_apply(GstSdtvDecodeBin *self, GstElement *child)
{
    GST_OBJECT_LOCK(self);
    g_autoptr(GstStructure) settings = gst_structure_copy(self->settings);
    GST_OBJECT_UNLOCK(self);
    gst_structure_foreach(settings, pass_setting, child);
}

bool gst_sdtv_overrides_has(GstSdtvDecodeBin *self, const char *name)
{
    GST_OBJECT_LOCK(self);
    const bool has = gst_structure_has_field(self->settings, name);
    GST_OBJECT_UNLOCK(self);
    return has;
}
