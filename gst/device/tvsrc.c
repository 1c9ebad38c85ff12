/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tvsrc
 *
 * Pictures from an analogue V4L2 grabber, with the right aspect and field order and with its lock
 * status. In software it decodes our own composite colour bars.
 *
 * |[
 * gst-launch-1.0 tvsrc input=1 standard=pal ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "device/bars.h"
#include "device/elements.h"
#include "device/tvrows.h"
#include "device/v4l2.h"

#include <errno.h>

#define STATUS_PERIOD (100 * GST_MSECOND)

typedef struct {
    GstSdtvDeviceSrc parent;
    gint input, standard, field_order; /* atomic */
    GstSdtvV4l2 *grabber;

    /* The status has a thread of its own: some grabbers send no frames without a signal, and
     * asking one on USB takes milliseconds. */
    GThread *watcher;
    GstPoll *timer;
} GstSdtvTvSrc;
typedef GstSdtvDeviceSrcClass GstSdtvTvSrcClass;

enum {
    PROP_INPUT = 1,
    PROP_STANDARD,
    PROP_FIELD_ORDER,
    PROP_SIGNAL
};

GType gst_sdtv_tv_src_get_type(void);
G_DEFINE_TYPE(GstSdtvTvSrc, gst_sdtv_tv_src, GST_TYPE_SDTV_DEVICE_SRC)
GST_ELEMENT_REGISTER_DEFINE(tvsrc, "tvsrc", GST_RANK_NONE, gst_sdtv_tv_src_get_type())

// clang-format off
static GST_SDTV_DEFINE_ENUM(field_order_get_type, "GstSdtvGrabberFieldOrder",
    {SDTV_FIELD_ORDER_PROGRESSIVE, "By the driver and the standard", "auto"},
    {SDTV_FIELD_ORDER_TOP_FIRST, "Top field first", "top-first"},
    {SDTV_FIELD_ORDER_BOTTOM_FIRST, "Bottom field first", "bottom-first"});
// clang-format on

static void announce(GstSdtvTvSrc *self, GstSdtvV4l2Status status)
{
    GstElement *element = GST_ELEMENT(self);
    const char *reason = status.line_lock ? "locked" : status.signal ? "no-line-sync" : "no-signal";
    gst_sdtv_device_bin_set_signal(element, status.line_lock);
    GstStructure *lock = gst_structure_new(
        "cvbs-lock", "locked", G_TYPE_BOOLEAN, status.line_lock, "reason", G_TYPE_STRING, reason,
        "standard", G_TYPE_STRING, gst_sdtv_v4l2_standard_name(self->grabber), "lines", G_TYPE_INT,
        gst_sdtv_v4l2_lines(self->grabber), "burst-locked", G_TYPE_BOOLEAN, status.colour, NULL);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT(self), lock));
}

static gpointer watch_status(gpointer data)
{
    GstSdtvTvSrc *self = data;
    GstSdtvV4l2Status told = gst_sdtv_v4l2_status(self->grabber);
    announce(self, told);
    while (gst_poll_wait(self->timer, STATUS_PERIOD) >= 0 || errno != EBUSY) {
        const GstSdtvV4l2Status status = gst_sdtv_v4l2_status(self->grabber);
        if (memcmp(&status, &told, sizeof status) != 0)
            announce(self, told = status);
    }
    return NULL;
}

static void stop_watching(GstSdtvTvSrc *self)
{
    if (!self->watcher)
        return;
    gst_poll_set_flushing(self->timer, TRUE);
    g_clear_pointer(&self->watcher, g_thread_join);
    g_clear_pointer(&self->timer, gst_poll_free);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvTvSrc *self = (GstSdtvTvSrc *)element;
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        stop_watching(self);
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_tv_src_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && result != GST_STATE_CHANGE_FAILURE &&
        self->grabber) {
        self->timer = gst_poll_new(TRUE);
        self->watcher = g_thread_new("tvsrc-status", watch_status, self);
    }
    return result;
}

static bool has_other_order(GstSdtvTvSrc *self, int lines)
{
    const SdtvFieldOrder given = (SdtvFieldOrder)g_atomic_int_get(&self->field_order);
    const SdtvFieldOrder order = given ? given : self->grabber->driver_order;
    return order == (lines == 525 ? SDTV_FIELD_ORDER_TOP_FIRST : SDTV_FIELD_ORDER_BOTTOM_FIRST);
}

static bool build_hardware(GstSdtvDeviceBin *bin, const char *path, GError **error)
{
    GstSdtvTvSrc *self = (GstSdtvTvSrc *)bin;
    GstSdtvV4l2 *grabber = self->grabber = gst_sdtv_v4l2_open(path, false, error);
    GstVideoFormat format;
    if (!grabber || !gst_sdtv_v4l2_select(grabber, g_atomic_int_get(&self->input), error) ||
        !gst_sdtv_v4l2_set_standard(grabber, (SdtvStandard)g_atomic_int_get(&self->standard),
                                    error) ||
        !gst_sdtv_v4l2_pick_format(grabber, &format, error) ||
        !gst_sdtv_device_bin_make(bin, error, "v4l2src", "device", path, NULL))
        return false;
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "input", G_TYPE_UINT, grabber->connector,
                               "standard", G_TYPE_STRING, gst_sdtv_v4l2_standard_name(grabber),
                               NULL);
    const int lines = gst_sdtv_v4l2_lines(grabber);
    const bool other_order = has_other_order(self, lines);
    gst_sdtv_device_bin_append(bin, gst_sdtv_tv_rows_new(&(GstSdtvTvRowsParams){
                                        .takes = gst_sdtv_tv_device_caps(lines, format),
                                        .gives = gst_sdtv_tv_grabber_caps(lines, other_order),
                                        .from_device = true,
                                        .other_order = other_order}));
    return true;
}

static bool build_software(GstSdtvDeviceBin *bin, GError **error)
{
    const SdtvStandard standard = (SdtvStandard)g_atomic_int_get(&((GstSdtvTvSrc *)bin)->standard);
    const SdtvStandardInfo *info = sdtv_standard_info(standard ? standard : SDTV_STANDARD_NTSC);
    if (!gst_sdtv_bars_composite(bin, info->standard, error) ||
        !gst_sdtv_device_bin_make(bin, error, "cvbsgenlock", "standard", info->standard, NULL) ||
        !gst_sdtv_device_bin_make(bin, error, "cvbsdec", NULL, NULL))
        return false;
    const int lines = info->raster->lines;
    gst_sdtv_device_bin_append(bin, gst_sdtv_tv_rows_new(&(GstSdtvTvRowsParams){
                                        .takes = gst_sdtv_tv_input_caps(lines),
                                        .gives = gst_sdtv_tv_picture_caps(lines)}));
    gst_sdtv_device_bin_report(GST_ELEMENT(bin), "standard", G_TYPE_STRING, info->name, NULL);
    gst_sdtv_device_bin_set_signal(GST_ELEMENT(bin), true);
    return true;
}

static bool check(GstSdtvDeviceBin *bin, GError **error)
{
    return gst_sdtv_v4l2_check(((GstSdtvTvSrc *)bin)->grabber, error);
}

static void release(GstSdtvDeviceBin *bin)
{
    GstSdtvTvSrc *self = (GstSdtvTvSrc *)bin;
    stop_watching(self);
    g_clear_pointer(&self->grabber, gst_sdtv_v4l2_close);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvTvSrc *self = (GstSdtvTvSrc *)object;
    if (id == PROP_INPUT)
        g_atomic_int_set(&self->input, g_value_get_int(value));
    else if (id == PROP_FIELD_ORDER)
        g_atomic_int_set(&self->field_order, g_value_get_enum(value));
    else
        g_atomic_int_set(&self->standard, g_value_get_enum(value));
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvTvSrc *self = (GstSdtvTvSrc *)object;
    if (id == PROP_INPUT)
        g_value_set_int(value, g_atomic_int_get(&self->input));
    else if (id == PROP_FIELD_ORDER)
        g_value_set_enum(value, g_atomic_int_get(&self->field_order));
    else if (id == PROP_STANDARD)
        g_value_set_enum(value, g_atomic_int_get(&self->standard));
    else
        g_value_set_boolean(value, gst_sdtv_device_bin_has_signal(&self->parent));
}

static void gst_sdtv_tv_src_init(GstSdtvTvSrc *self)
{
    self->input = -1;
}

static void gst_sdtv_tv_src_class_init(GstSdtvTvSrcClass *class)
{
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    GST_ELEMENT_CLASS(class)->change_state = change_state;
    class->build_hardware = build_hardware;
    class->build_software = build_software;
    class->check = check;
    class->release = release;

    GParamSpec *specs[] = {
        [PROP_INPUT] = g_param_spec_int(
            "input", "Input", "The grabber's input; -1 for the present or else the first analogue",
            -1, G_MAXUINT8, -1, GST_SDTV_PARAM_NULL),
        [PROP_STANDARD] = g_param_spec_enum(
            "standard", "Standard", "The signal's standard; auto asks the grabber at the start",
            gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_NULL),
        [PROP_FIELD_ORDER] = g_param_spec_enum(
            "field-order", "Field order", "Which field the grabber gives first",
            field_order_get_type(), SDTV_FIELD_ORDER_PROGRESSIVE, GST_SDTV_PARAM_NULL),
        [PROP_SIGNAL] = gst_sdtv_param_spec_signal(),
    };
    g_object_class_install_properties(object_class, G_N_ELEMENTS(specs), specs);
    gst_sdtv_device_bin_class_set_kind(class, GST_SDTV_KIND_GRABBER,
                                       gst_sdtv_tv_grabber_caps(0, false));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(class), "Analogue TV source", "Source/Video",
        "Pictures from an analogue V4L2 grabber, or decoded colour bars", GST_SDTV_AUTHOR);
}
