/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdisink
 *
 * Sends SDI rasters to a Linsys transmitter, or to a FIFO in its packing. In software it takes them
 * at their own rate and discards them.
 *
 * |[
 * gst-launch-1.0 videotestsrc ! scanconvert ! sdienc ! sdisink
 * ]|
 */
#include "device/bin.h"
#include "device/card_writer.h"
#include "device/elements.h"
#include "device/linsys.h"
#include "sdi/caps.h"

typedef GstSdtvDeviceBin GstSdtvSdiSink;
typedef GstSdtvDeviceBinClass GstSdtvSdiSinkClass;

GType gst_sdtv_sdi_sink_get_type(void);
G_DEFINE_TYPE(GstSdtvSdiSink, gst_sdtv_sdi_sink, GST_TYPE_SDTV_DEVICE_BIN)
GST_ELEMENT_REGISTER_DEFINE(sdisink, "sdisink", GST_RANK_NONE, gst_sdtv_sdi_sink_get_type())

static bool build_hardware(GstSdtvDeviceBin *bin, const char *path, GError **error)
{
    /* The cards run at 270 Mb/s only. */
    const char *rasters = gst_sdtv_linsys_is_node(path) ? GST_SDTV_SDI_FRAMES_OF("\"525\", \"625\"")
                                                        : GST_SDTV_SDI_FRAME_CAPS;
    if (!gst_sdtv_device_bin_filter(bin, gst_caps_from_string(rasters), error) ||
        !gst_sdtv_device_bin_make(bin, error, "sdiserialize", NULL, NULL))
        return false;
    gst_sdtv_device_bin_append(bin, gst_sdtv_writer_new(path));
    return true;
}

static bool build_software(GstSdtvDeviceBin *bin, GError **error)
{
    return gst_sdtv_device_bin_filter(bin, gst_caps_from_string(GST_SDTV_SDI_FRAME_CAPS), error) &&
           gst_sdtv_device_bin_make(bin, error, "fakesink", "sync", TRUE, NULL);
}

static void gst_sdtv_sdi_sink_init(GstSdtvSdiSink *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_sdi_sink_class_init(GstSdtvSdiSinkClass *class)
{
    class->build_hardware = build_hardware;
    class->build_software = build_software;
    gst_sdtv_device_bin_class_set_kind(class, GST_SDTV_KIND_SDI_TRANSMITTER,
                                       gst_caps_from_string(GST_SDTV_SDI_FRAME_CAPS));
    gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(class), "SDI sink", "Sink/Video",
                                          "Sends rasters to a Linsys SDI transmitter or a FIFO",
                                          GST_SDTV_AUTHOR);
}
