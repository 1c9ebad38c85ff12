/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/flaws.h"

#include "common/element.h"

enum {
    PROP_EDH = GST_SDTV_SDI_FLAWS_FIRST_PROPERTY,
    PROP_INJECT,
    PROP_INJECT_EVERY,
};

static GType errors_get_type(void)
{
    static const GFlagsValue values[] = {
        {SDTV_SDI_FLAW_CRC, "A picture word that both CRCs disagree with", "crc"},
        {SDTV_SDI_FLAW_TRS, "A timing reference with two wrong bits", "trs"},
        {SDTV_SDI_FLAW_CHECKSUM, "An ancillary packet with a wrong checksum", "checksum"},
        {0, NULL, NULL}};
    static gsize type;
    if (g_once_init_enter(&type)) {
        const GType registered = g_flags_register_static("GstSdtvSdiErrors", values);
        gst_type_mark_as_plugin_api(registered, 0);
        g_once_init_leave(&type, registered);
    }
    return type;
}

void gst_sdtv_sdi_flaws_install(GObjectClass *object_class)
{
    g_object_class_install_property(
        object_class, PROP_EDH,
        g_param_spec_boolean("edh", "EDH", "Send EDH packets", TRUE, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_INJECT,
        g_param_spec_flags("inject", "Inject", "Errors to put on line 100, to test a receiver",
                           errors_get_type(), 0, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_INJECT_EVERY,
        g_param_spec_uint("inject-every", "Inject every",
                          "Only the last of each so many frames has the errors", 1, G_MAXUINT, 1,
                          GST_SDTV_PARAM_PLAYING));
}

void gst_sdtv_sdi_flaws_set(GstSdtvSdiFlaws *flaws, GObject *element, guint id, const GValue *value)
{
    GST_OBJECT_LOCK(element);
    if (id == PROP_EDH)
        flaws->omits_edh = !g_value_get_boolean(value);
    else if (id == PROP_INJECT)
        flaws->errors = g_value_get_flags(value);
    else
        flaws->frames_between = g_value_get_uint(value) - 1;
    GST_OBJECT_UNLOCK(element);
}

void gst_sdtv_sdi_flaws_get(const GstSdtvSdiFlaws *flaws, GObject *element, guint id, GValue *value)
{
    GST_OBJECT_LOCK(element);
    if (id == PROP_EDH)
        g_value_set_boolean(value, !flaws->omits_edh);
    else if (id == PROP_INJECT)
        g_value_set_flags(value, flaws->errors);
    else
        g_value_set_uint(value, flaws->frames_between + 1);
    GST_OBJECT_UNLOCK(element);
}

void gst_sdtv_sdi_flaws_apply(const GstSdtvSdiFlaws *flaws, GstElement *element,
                              SdtvSdiEncoder *encoder, guint64 number)
{
    GST_OBJECT_LOCK(element);
    const bool is_due = number % (flaws->frames_between + 1) == flaws->frames_between;
    sdtv_sdi_encoder_set_flaws(encoder, (is_due ? flaws->errors : 0) |
                                            (flaws->omits_edh ? SDTV_SDI_FLAW_NO_EDH : 0));
    GST_OBJECT_UNLOCK(element);
}
