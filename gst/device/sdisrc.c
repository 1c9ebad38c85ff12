/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdisrc
 *
 * SDI rasters from a Linsys receiver, or from a FIFO or file in its packing, or live colour bars in
 * software.
 *
 * |[
 * gst-launch-1.0 sdisrc ! sdidec ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "device/bars.h"
#include "device/elements.h"
#include "device/linsys.h"
#include "sdi/caps.h"

typedef struct {
    GstSdtvDeviceSrc parent;
    gint standard; /* atomic */
} GstSdtvSdiSrc;
typedef GstSdtvDeviceSrcClass GstSdtvSdiSrcClass;

enum {
    PROP_STANDARD = 1,
    PROP_SIGNAL
};

GType gst_sdtv_sdi_src_get_type(void);
G_DEFINE_TYPE(GstSdtvSdiSrc, gst_sdtv_sdi_src, GST_TYPE_SDTV_DEVICE_SRC)
GST_ELEMENT_REGISTER_DEFINE(sdisrc, "sdisrc", GST_RANK_NONE, gst_sdtv_sdi_src_get_type())

static bool build_hardware(GstSdtvDeviceBin *bin, const char *path, GError **error)
{
    const bool is_card = gst_sdtv_linsys_is_node(path);
    if (is_card)
        gst_sdtv_device_bin_append(bin, gst_sdtv_linsys_reader_new(path));
    gst_sdtv_device_bin_set_signal(GST_ELEMENT(bin), !is_card);
    return (is_card || gst_sdtv_device_bin_read_stream(bin, path, error)) &&
           gst_sdtv_device_bin_make(bin, error, "sdiparse", NULL, NULL);
}

static bool build_software(GstSdtvDeviceBin *bin, GError **error)
{
    gst_sdtv_device_bin_set_signal(GST_ELEMENT(bin), true);
    return gst_sdtv_bars_sdi(bin, (SdtvStandard)g_atomic_int_get(&((GstSdtvSdiSrc *)bin)->standard),
                             error);
}

static void set_property(GObject *object, guint id G_GNUC_UNUSED, const GValue *value,
                         GParamSpec *spec G_GNUC_UNUSED)
{
    g_atomic_int_set(&((GstSdtvSdiSrc *)object)->standard, g_value_get_enum(value));
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec G_GNUC_UNUSED)
{
    if (id == PROP_STANDARD)
        g_value_set_enum(value, g_atomic_int_get(&((GstSdtvSdiSrc *)object)->standard));
    else
        g_value_set_boolean(value, gst_sdtv_device_bin_has_signal(GST_SDTV_DEVICE_BIN(object)));
}

static void gst_sdtv_sdi_src_init(GstSdtvSdiSrc *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_sdi_src_class_init(GstSdtvSdiSrcClass *class)
{
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    class->build_hardware = build_hardware;
    class->build_software = build_software;
    g_object_class_install_property(
        object_class, PROP_STANDARD,
        g_param_spec_enum("standard", "Standard",
                          "Sets the line count of the software signal; auto is 525",
                          gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_NULL));
    g_object_class_install_property(object_class, PROP_SIGNAL, gst_sdtv_param_spec_signal());
    gst_sdtv_device_bin_class_set_kind(class, GST_SDTV_KIND_SDI_RECEIVER,
                                       gst_caps_from_string(GST_SDTV_SDI_FRAME_CAPS));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(class), "SDI source", "Source/Video",
        "Rasters from a Linsys SDI receiver, a FIFO or a file, or colour bars", GST_SDTV_AUTHOR);
}
