/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/controls.h"

enum {
    PROP_FIT = 1,
    PROP_ASPECT,
    PROP_CHROMA_SITE,
    PROP_REPLICATE,
    PROP_N_THREADS,
    PROP_FIRST_NUMBER,
};

#define AT(member) offsetof(SdtvScalerControls, member)
#define MAX_SIZE SDTV_SCALER_MAX_SIZE

static const struct {
    const char *name, *nick, *blurb;
    size_t offset;
    double lowest, highest;
} numbers[] = {
    {"flicker-filter", "Flicker filter",
     "0 is off, and 1 gives both fields the same light; -1 is 1 when a progressive source is bound "
     "for interlace, else 0",
     AT(flicker_filter), -1, 1},
    {"overscan", "Overscan", "A black margin at each edge, as a fraction of the screen",
     AT(overscan), 0, SDTV_SCALER_MAX_OVERSCAN},
    {"zoom", "Zoom", "Magnification after the fit", AT(zoom), SDTV_SCALER_MIN_ZOOM,
     SDTV_SCALER_MAX_ZOOM},
    {"pan-x", "Horizontal pan", "-1 aligns the picture with the screen's left edge, 1 its right",
     AT(pan_x), -1, 1},
    {"pan-y", "Vertical pan", "-1 aligns the picture with the screen's top, 1 its bottom",
     AT(pan_y), -1, 1},
    {"gain", "Gain", "Multiplies red, green and blue", AT(gain), 0, SDTV_SCALER_MAX_GAIN},
    {"window-x", "Window left", "The first source column to show", AT(window.x), 0, MAX_SIZE},
    {"window-y", "Window top", "The first source row to show", AT(window.y), 0, MAX_SIZE},
    {"window-width", "Window width", "Source columns to show; 0 for the rest", AT(window.width), 0,
     MAX_SIZE},
    {"window-height", "Window height", "Source rows to show; 0 for the rest", AT(window.height), 0,
     MAX_SIZE},
    {"output-x", "Output left", "Moves the screen right by this many output pixels", AT(output.x),
     -MAX_SIZE, MAX_SIZE},
    {"output-y", "Output top", "Moves the screen down by this many output rows", AT(output.y),
     -MAX_SIZE, MAX_SIZE},
    {"output-width", "Output width", "The screen's width in output pixels; 0 for the standard's",
     AT(output.width), 0, MAX_SIZE},
    {"output-height", "Output height", "The screen's height in output rows; 0 for the standard's",
     AT(output.height), 0, MAX_SIZE},
};

// clang-format off
static GST_SDTV_DEFINE_ENUM(fit_get_type, "GstSdtvFit",
    {SDTV_FIT_LETTERBOX, "Show the whole picture, in its own shape", "letterbox"},
    {SDTV_FIT_CROP, "Fill the screen, keeping the shape", "crop"},
    {SDTV_FIT_STRETCH, "Fill the screen with the whole picture", "stretch"});

static GST_SDTV_DEFINE_ENUM(aspect_get_type, "GstSdtvScreenAspect",
    {GST_SDTV_ASPECT_ANY, "4:3, unless downstream or a television source says 16:9", "auto"},
    {GST_SDTV_ASPECT_4_3, "4:3", "4:3"},
    {GST_SDTV_ASPECT_16_9, "16:9", "16:9"});

static GST_SDTV_DEFINE_ENUM(chroma_site_get_type, "GstSdtvChromaSite",
    {SDTV_CHROMA_COSITED, "On the even pixels, as in BT.601", "cosited"},
    {SDTV_CHROMA_CENTRED, "Half way between two pixels", "centred"},
    {SDTV_CHROMA_ALTERNATING, "Cb on the even pixels and Cr on the odd", "alternating"});

static double number(const SdtvScalerControls *controls, size_t index)
// clang-format on
{
    return G_STRUCT_MEMBER(double, controls, numbers[index].offset);
}

void gst_sdtv_scale_settings_init(GstSdtvScaleSettings *settings)
{
    SdtvScalerParams params;
    sdtv_scaler_params_init(&params);
    *settings = (GstSdtvScaleSettings){params.controls, GST_SDTV_ASPECT_ANY, 1};
}

void gst_sdtv_scale_install_properties(GObjectClass *object_class)
{
    GstSdtvScaleSettings defaults;
    gst_sdtv_scale_settings_init(&defaults);
    g_object_class_install_property(
        object_class, PROP_FIT,
        g_param_spec_enum("fit", "Fit", "What to do when picture and screen differ in shape",
                          fit_get_type(), (int)defaults.controls.fit, GST_SDTV_PARAM_CONTROLLABLE));
    g_object_class_install_property(object_class, PROP_ASPECT,
                                    g_param_spec_enum("aspect", "Aspect", "The screen's shape",
                                                      aspect_get_type(), (int)defaults.aspect,
                                                      GST_SDTV_PARAM_CONTROLLABLE));
    g_object_class_install_property(
        object_class, PROP_CHROMA_SITE,
        g_param_spec_enum("chroma-site", "Chroma site", "Where the output's chroma is sampled",
                          chroma_site_get_type(), (int)defaults.controls.chroma_site,
                          GST_SDTV_PARAM_CONTROLLABLE));
    g_object_class_install_property(
        object_class, PROP_REPLICATE,
        g_param_spec_boolean("replicate", "Replicate",
                             "Enlarge pixels as blocks, rather than smoothly", FALSE,
                             GST_SDTV_PARAM_CONTROLLABLE));
    g_object_class_install_property(object_class, PROP_N_THREADS, gst_sdtv_param_spec_n_threads());
    for (guint i = 0; i < G_N_ELEMENTS(numbers); i++)
        g_object_class_install_property(
            object_class, PROP_FIRST_NUMBER + i,
            g_param_spec_double(numbers[i].name, numbers[i].nick, numbers[i].blurb,
                                numbers[i].lowest, numbers[i].highest,
                                number(&defaults.controls, i), GST_SDTV_PARAM_CONTROLLABLE));
}

void gst_sdtv_scale_set_property(GstSdtvScaleSettings *settings, GstPad *source_pad, guint id,
                                 const GValue *value)
{
    GstObject *element = GST_OBJECT_PARENT(source_pad);
    GST_OBJECT_LOCK(element);
    const GstSdtvScaleSettings before = *settings;
    if (id == PROP_FIT)
        settings->controls.fit = (SdtvFit)g_value_get_enum(value);
    else if (id == PROP_ASPECT)
        settings->aspect = (GstSdtvAspects)g_value_get_enum(value);
    else if (id == PROP_CHROMA_SITE)
        settings->controls.chroma_site = (SdtvChromaSite)g_value_get_enum(value);
    else if (id == PROP_REPLICATE)
        settings->controls.replicate = g_value_get_boolean(value);
    else if (id == PROP_N_THREADS)
        settings->n_threads = g_value_get_uint(value);
    else
        G_STRUCT_MEMBER(double, &settings->controls, numbers[id - PROP_FIRST_NUMBER].offset) =
            g_value_get_double(value);
    const bool alters_caps = settings->aspect != before.aspect ||
                             settings->controls.chroma_site != before.controls.chroma_site;
    GST_OBJECT_UNLOCK(element);
    if (alters_caps)
        gst_pad_mark_reconfigure(source_pad);
}

void gst_sdtv_scale_get_property(const GstSdtvScaleSettings *settings, GstElement *element,
                                 guint id, GValue *value)
{
    GST_OBJECT_LOCK(element);
    if (id == PROP_FIT)
        g_value_set_enum(value, (int)settings->controls.fit);
    else if (id == PROP_ASPECT)
        g_value_set_enum(value, (int)settings->aspect);
    else if (id == PROP_CHROMA_SITE)
        g_value_set_enum(value, (int)settings->controls.chroma_site);
    else if (id == PROP_REPLICATE)
        g_value_set_boolean(value, settings->controls.replicate);
    else if (id == PROP_N_THREADS)
        g_value_set_uint(value, settings->n_threads);
    else
        g_value_set_double(value, number(&settings->controls, id - PROP_FIRST_NUMBER));
    GST_OBJECT_UNLOCK(element);
}

bool gst_sdtv_scale_controls_equal(const SdtvScalerControls *a, const SdtvScalerControls *b)
{
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        if (number(a, i) != number(b, i))
            return false;
    return a->fit == b->fit && a->replicate == b->replicate && a->chroma_site == b->chroma_site;
}
