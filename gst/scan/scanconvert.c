/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-scanconvert
 *
 * tvscale and framestore in one step, with the properties of both. It chooses the source frame for
 * each field first, and then computes only that field's rows.
 *
 * |[
 * gst-launch-1.0 videotestsrc ! video/x-raw,width=1024,height=768,framerate=75/1 \
 *     ! scanconvert ! cvbsenc ! fakesink
 * ]|
 *
 * Since: 0.1
 */
#include "scan/elements.h"
#include "scan/framestore.h"

typedef GstSdtvFrameStore GstSdtvScanConvert;
typedef GstSdtvFrameStoreClass GstSdtvScanConvertClass;

GType gst_sdtv_scan_convert_get_type(void);
G_DEFINE_TYPE(GstSdtvScanConvert, gst_sdtv_scan_convert, gst_sdtv_frame_store_get_type())
GST_ELEMENT_REGISTER_DEFINE(scanconvert, "scanconvert", GST_RANK_NONE,
                            gst_sdtv_scan_convert_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SCALER_CAPS));

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvPlayout *playout = &((GstSdtvScanConvert *)object)->pacer.playout;
    gst_sdtv_scale_set_property(&playout->settings.scale, playout->pad, id, value);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    const GstSdtvPlayout *playout = &((GstSdtvScanConvert *)object)->pacer.playout;
    gst_sdtv_scale_get_property(&playout->settings.scale, GST_ELEMENT(object), id, value);
}

static void gst_sdtv_scan_convert_class_init(GstSdtvScanConvertClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    gst_sdtv_scale_install_properties(object_class);

    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &sink_template);
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "Scan converter", "Filter/Converter/Video/Scaler",
        "Makes pictures of any size and rate into interlaced television pictures", GST_SDTV_AUTHOR);
}

static void gst_sdtv_scan_convert_init(GstSdtvScanConvert *self)
{
    self->pacer.playout.scales = true;
}
