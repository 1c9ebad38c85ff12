/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tvsink
 *
 * Sends television pictures to an analogue V4L2 output, with their fields in the order that it
 * expects. In software it encodes them to composite, decodes that, and shows what a TV would.
 *
 * |[
 * gst-launch-1.0 videotestsrc ! scanconvert ! tvsink standard=pal
 * ]|
 */
#include "device/bin.h"
#include "device/elements.h"
#include "device/tvrows.h"
#include "device/v4l2.h"

typedef struct {
    GstSdtvDeviceBin parent;
    gint connector, standard; /* atomic */
    GstElement *video_sink;   /* under the object lock */
    GstSdtvV4l2 *output;
    GstElement *v4l2sink;
} GstSdtvTvSink;
typedef GstSdtvDeviceBinClass GstSdtvTvSinkClass;

enum {
    PROP_OUTPUT = 1,
    PROP_STANDARD,
    PROP_VIDEO_SINK
};

GType gst_sdtv_tv_sink_get_type(void);
G_DEFINE_TYPE(GstSdtvTvSink, gst_sdtv_tv_sink, GST_TYPE_SDTV_DEVICE_BIN)
GST_ELEMENT_REGISTER_DEFINE(tvsink, "tvsink", GST_RANK_NONE, gst_sdtv_tv_sink_get_type())

static int lines_of(SdtvStandard standard)
{
    return standard == SDTV_STANDARD_AUTO ? 0 : sdtv_standard_info(standard)->raster->lines;
}

static bool set_standard(GstSdtvTvSink *self, SdtvStandard standard, GError **error)
{
    if (!gst_sdtv_v4l2_set_standard(self->output, standard, error))
        return false;
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "output", G_TYPE_UINT, self->output->connector,
                               "standard", G_TYPE_STRING, gst_sdtv_v4l2_standard_name(self->output),
                               NULL);
    return true;
}

/* v4l2sink learns what the device takes when it is first asked, which is after this, but it takes
 * the frame rate from the standard that it found on opening. */
static bool follow_pictures(GstElement *element, int lines, GError **error)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)element;
    if (lines == gst_sdtv_v4l2_lines(self->output))
        return true;
    if (!set_standard(self, lines == 525 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL, error))
        return false;
    gst_util_set_object_arg(G_OBJECT(self->v4l2sink), "norm", lines == 525 ? "NTSC-M" : "PAL");
    return true;
}

/* v4l2sink forgets what it learnt only when it is closed, and the next stream may differ. */
static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)element;
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_tv_sink_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY && self->v4l2sink)
        gst_element_set_state(self->v4l2sink, GST_STATE_NULL);
    return result;
}

static bool build_hardware(GstSdtvDeviceBin *bin, const char *path, GError **error)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)bin;
    const SdtvStandard standard = (SdtvStandard)g_atomic_int_get(&self->standard);
    GstSdtvV4l2 *output = self->output = gst_sdtv_v4l2_open(path, true, error);
    GstVideoFormat format;
    if (!output || !gst_sdtv_v4l2_select(output, g_atomic_int_get(&self->connector), error) ||
        !set_standard(self, standard, error) || !gst_sdtv_v4l2_pick_format(output, &format, error))
        return false;
    GstCaps *takes = gst_caps_merge(gst_sdtv_tv_input_caps(gst_sdtv_v4l2_lines(output)),
                                    gst_sdtv_tv_input_caps(lines_of(standard)));
    const GstSdtvTvRowsParams params = {takes, gst_sdtv_tv_device_caps(0, format), false, false,
                                        follow_pictures};
    gst_sdtv_device_bin_append(bin, gst_sdtv_tv_rows_new(&params));
    self->v4l2sink = gst_sdtv_device_bin_make(bin, error, "v4l2sink", "device", path, NULL);
    return self->v4l2sink;
}

static bool append_display(GstSdtvTvSink *self, GError **error)
{
    g_autoptr(GstElement) sink = NULL;
    g_object_get(self, "video-sink", &sink, NULL);
    if (!sink)
        return gst_sdtv_device_bin_make(&self->parent, error, "autovideosink", NULL, NULL);
    gst_sdtv_device_bin_append(&self->parent, sink);
    return true;
}

static bool build_software(GstSdtvDeviceBin *bin, GError **error)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)bin;
    const SdtvStandard standard = (SdtvStandard)g_atomic_int_get(&self->standard);
    return gst_sdtv_device_bin_filter(bin, gst_sdtv_tv_input_caps(lines_of(standard)), error) &&
           gst_sdtv_device_bin_make(bin, error, "cvbsenc", "standard", standard, NULL) &&
           gst_sdtv_device_bin_make(bin, error, "cvbsgenlock", "standard", standard, NULL) &&
           gst_sdtv_device_bin_make(bin, error, "cvbsdec", NULL, NULL) &&
           gst_sdtv_device_bin_make(bin, error, "videoconvertscale", NULL, NULL) &&
           append_display(self, error);
}

static bool check(GstSdtvDeviceBin *bin, GError **error)
{
    return gst_sdtv_v4l2_check(((GstSdtvTvSink *)bin)->output, error);
}

static void release(GstSdtvDeviceBin *bin)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)bin;
    g_clear_pointer(&self->output, gst_sdtv_v4l2_close);
    self->v4l2sink = NULL;
}

static void set_video_sink(GstSdtvTvSink *self, GstElement *sink)
{
    if (sink)
        gst_object_ref_sink(sink);
    GST_OBJECT_LOCK(self);
    GstElement *previous = self->video_sink;
    self->video_sink = sink;
    GST_OBJECT_UNLOCK(self);
    gst_clear_object(&previous);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)object;
    if (id == PROP_OUTPUT)
        g_atomic_int_set(&self->connector, g_value_get_int(value));
    else if (id == PROP_STANDARD)
        g_atomic_int_set(&self->standard, g_value_get_enum(value));
    else
        set_video_sink(self, g_value_get_object(value));
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvTvSink *self = (GstSdtvTvSink *)object;
    GST_OBJECT_LOCK(self);
    if (id == PROP_OUTPUT)
        g_value_set_int(value, g_atomic_int_get(&self->connector));
    else if (id == PROP_STANDARD)
        g_value_set_enum(value, g_atomic_int_get(&self->standard));
    else
        g_value_set_object(value, self->video_sink);
    GST_OBJECT_UNLOCK(self);
}

static void dispose(GObject *object)
{
    set_video_sink((GstSdtvTvSink *)object, NULL);
    G_OBJECT_CLASS(gst_sdtv_tv_sink_parent_class)->dispose(object);
}

static void gst_sdtv_tv_sink_init(GstSdtvTvSink *self)
{
    self->connector = -1;
}

static void gst_sdtv_tv_sink_class_init(GstSdtvTvSinkClass *class)
{
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->dispose = dispose;
    GST_ELEMENT_CLASS(class)->change_state = change_state;
    class->build_hardware = build_hardware;
    class->build_software = build_software;
    class->check = check;
    class->release = release;

    GParamSpec *specs[] = {
        [PROP_OUTPUT] =
            g_param_spec_int("output", "Output",
                             "The device's output; -1 for the present or else the first analogue",
                             -1, G_MAXUINT8, -1, GST_SDTV_PARAM_NULL),
        [PROP_STANDARD] = g_param_spec_enum(
            "standard", "Standard",
            "The standard to send; auto keeps the device's if the pictures' height suits it",
            gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_NULL),
        [PROP_VIDEO_SINK] = g_param_spec_object(
            "video-sink", "Video sink", "Shows the picture in software; autovideosink if unset",
            GST_TYPE_ELEMENT, GST_SDTV_PARAM_NULL),
    };
    g_object_class_install_properties(object_class, G_N_ELEMENTS(specs), specs);
    gst_sdtv_device_bin_class_set_kind(class, GST_SDTV_KIND_TV_OUTPUT, gst_sdtv_tv_input_caps(0));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(class), "Analogue TV sink", "Sink/Video",
        "Sends pictures to an analogue V4L2 output, or shows what a TV would", GST_SDTV_AUTHOR);
}
