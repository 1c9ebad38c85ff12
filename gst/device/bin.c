/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/bin.h"

#include "common/messages.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define READ_BYTES (1 << 20)
#define DRAIN_LIMIT (5 * GST_SECOND)

typedef struct {
    GstPad *pad;
    GstElement *first, *last;
    char *path;                /* NULL in software */
    int stream_fd;             /* lent to an fdsrc */
    gpointer streaming_thread; /* atomic; the last to have pushed a buffer */
    int buffers_left;          /* the streaming thread's; -1 for no limit */

    /* Under the object lock. */
    char *device;
    int num_buffers;
    GstStructure *stats;
} GstSdtvDeviceBinPrivate;

enum {
    PROP_DEVICE = 1,
    PROP_STATS,
    PROP_NUM_BUFFERS
};

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(GstSdtvDeviceBin, gst_sdtv_device_bin, GST_TYPE_BIN)

#define PRIVATE(self)                                                                              \
    ((GstSdtvDeviceBinPrivate *)gst_sdtv_device_bin_get_instance_private(GST_SDTV_DEVICE_BIN(self)))

static const GstSdtvKindInfo *kind_of(GstSdtvDeviceBin *self)
{
    return gst_sdtv_kind_info(GST_SDTV_DEVICE_BIN_GET_CLASS(self)->kind);
}

void gst_sdtv_device_bin_append(GstSdtvDeviceBin *self, GstElement *element)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(self);
    if (!gst_bin_add(GST_BIN(self), element))
        return;
    if (priv->last)
        gst_element_link_pads_full(priv->last, NULL, element, NULL, GST_PAD_LINK_CHECK_NOTHING);
    else
        priv->first = element;
    priv->last = element;
}

GstElement *gst_sdtv_device_bin_make(GstSdtvDeviceBin *self, GError **error, const char *factory,
                                     const char *property, ...)
{
    GstElement *element = gst_element_factory_make(factory, NULL);
    if (!element) {
        g_set_error(error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
                    "%s needs the element %s, which is not installed", kind_of(self)->element,
                    factory);
        return NULL;
    }
    va_list values;
    va_start(values, property);
    g_object_set_valist(G_OBJECT(element), property, values);
    va_end(values);
    gst_sdtv_device_bin_append(self, element);
    return element;
}

bool gst_sdtv_device_bin_filter(GstSdtvDeviceBin *self, GstCaps *caps, GError **error)
{
    g_autoptr(GstCaps) owned = caps;
    return gst_sdtv_device_bin_make(self, error, "capsfilter", "caps", owned, NULL);
}

bool gst_sdtv_device_bin_read_stream(GstSdtvDeviceBin *self, const char *path, GError **error)
{
    if (!gst_sdtv_check_stream(path, error))
        return false;
    /* A blocking open of a FIFO would wait for its writer, where nothing can interrupt it. */
    const int fd = PRIVATE(self)->stream_fd =
        open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status;
    if (fd < 0 || fstat(fd, &status) < 0)
        return gst_sdtv_node_fail(error, "open", path, errno);
    if (S_ISDIR(status.st_mode))
        return gst_sdtv_node_fail(error, "read", path, EISDIR);
    if (S_ISREG(status.st_mode))
        return gst_sdtv_device_bin_make(self, error, "filesrc", "location", path, NULL);
    /* A pipe holds two milliseconds of samples by default. A refusal costs only speed. */
    fcntl(fd, F_SETPIPE_SZ, READ_BYTES);
    return gst_sdtv_device_bin_make(self, error, "fdsrc", "fd", fd, "blocksize", READ_BYTES, NULL);
}

static GstSdtvDeviceBin *owner_of(GstElement *element)
{
    return GST_SDTV_DEVICE_BIN(GST_SDTV_IS_DEVICE_BIN(element) ? GST_OBJECT(element)
                                                               : GST_OBJECT_PARENT(element));
}

void gst_sdtv_device_bin_report(GstElement *element, const char *field, ...)
{
    GstSdtvDeviceBin *self = owner_of(element);
    va_list values;
    va_start(values, field);
    GST_OBJECT_LOCK(self);
    gst_structure_set_valist(PRIVATE(self)->stats, field, values);
    GST_OBJECT_UNLOCK(self);
    va_end(values);
}

GParamSpec *gst_sdtv_param_spec_signal(void)
{
    return g_param_spec_boolean("signal", "Signal", "Whether the input is locked to a signal",
                                FALSE, GST_SDTV_PARAM_READ);
}

bool gst_sdtv_device_bin_has_signal(GstSdtvDeviceBin *self)
{
    gboolean present = FALSE;
    GST_OBJECT_LOCK(self);
    gst_structure_get_boolean(PRIVATE(self)->stats, "signal", &present);
    GST_OBJECT_UNLOCK(self);
    return present;
}

void gst_sdtv_device_bin_set_signal(GstElement *element, bool present)
{
    GstSdtvDeviceBin *self = owner_of(element);
    const bool changed = gst_sdtv_device_bin_has_signal(self) != present;
    gst_sdtv_device_bin_report(element, "signal", G_TYPE_BOOLEAN, present, NULL);
    if (changed)
        g_object_notify(G_OBJECT(self), "signal");
}

/* Leaves the path NULL for software. */
static bool choose_device(GstSdtvDeviceBin *self, const char *device, GError **error)
{
    if (strcmp(device, "auto") != 0) {
        PRIVATE(self)->path = strcmp(device, "none") == 0 ? NULL : g_strdup(device);
        return true;
    }
    g_autoptr(GError) doubt = NULL;
    g_autoptr(GPtrArray) found = gst_sdtv_find(GST_SDTV_DEVICE_BIN_GET_CLASS(self)->kind, &doubt);
    if (found->len > 0) {
        PRIVATE(self)->path = g_strdup(((GstSdtvFound *)found->pdata[0])->path);
    } else if (doubt) {
        g_propagate_error(error, g_steal_pointer(&doubt));
        return false;
    } else {
        GST_ELEMENT_WARNING(self, RESOURCE, NOT_FOUND,
                            ("No %s was found, so %s runs in software", kind_of(self)->noun,
                             kind_of(self)->element),
                            ("device=none asks for software without this warning"));
    }
    return true;
}

static bool build(GstSdtvDeviceBin *self, GError **error)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(self);
    GstSdtvDeviceBinClass *class = GST_SDTV_DEVICE_BIN_GET_CLASS(self);
    GST_OBJECT_LOCK(self);
    g_autofree char *device = g_strdup(priv->device);
    gst_structure_remove_all_fields(priv->stats);
    GST_OBJECT_UNLOCK(self);

    if (!choose_device(self, device, error))
        return false;
    g_autofree char *name = g_filename_display_name(priv->path ? priv->path : "none");
    GST_INFO_OBJECT(self, "the device is %s", name);
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "device", G_TYPE_STRING, name, "software",
                               G_TYPE_BOOLEAN, !priv->path, NULL);
    if (!(priv->path ? class->build_hardware(self, priv->path, error)
                     : class->build_software(self, error)))
        return false;

    const bool is_sink = kind_of(self)->is_sink;
    g_autoptr(GstPad) target =
        gst_element_get_static_pad(is_sink ? priv->first : priv->last, is_sink ? "sink" : "src");
    gst_ghost_pad_set_target(GST_GHOST_PAD(priv->pad), target);
    return true;
}

static void tear_down(GstSdtvDeviceBin *self)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(self);
    gst_ghost_pad_set_target(GST_GHOST_PAD(priv->pad), NULL);
    priv->first = priv->last = NULL;
    while (GST_BIN_CHILDREN(self)) {
        GstElement *child = GST_BIN_CHILDREN(self)->data;
        gst_element_set_state(child, GST_STATE_NULL);
        gst_bin_remove(GST_BIN(self), child);
    }
    if (GST_SDTV_DEVICE_BIN_GET_CLASS(self)->release)
        GST_SDTV_DEVICE_BIN_GET_CLASS(self)->release(self);
    if (priv->stream_fd >= 0)
        close(priv->stream_fd);
    priv->stream_fd = -1;
    g_clear_pointer(&priv->path, g_free);
    if (gst_sdtv_device_bin_has_signal(self))
        gst_sdtv_device_bin_set_signal(GST_ELEMENT(self), false);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvDeviceBin *self = GST_SDTV_DEVICE_BIN(element);
    const bool opening = transition == GST_STATE_CHANGE_NULL_TO_READY;
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        GST_OBJECT_LOCK(self);
        PRIVATE(self)->buffers_left = PRIVATE(self)->num_buffers;
        GST_OBJECT_UNLOCK(self);
    }
    GError *error = NULL;
    GstStateChangeReturn result = GST_STATE_CHANGE_FAILURE;
    if (opening && !build(self, &error))
        gst_sdtv_post_error(element, error);
    else
        result =
            GST_ELEMENT_CLASS(gst_sdtv_device_bin_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        g_atomic_pointer_set(&PRIVATE(self)->streaming_thread, NULL);
    if (opening ? result == GST_STATE_CHANGE_FAILURE : transition == GST_STATE_CHANGE_READY_TO_NULL)
        tear_down(self);
    return result;
}

/* Buffers are counted as they leave: the reads of a file or a card bear no relation to them. */
static GstFlowReturn pass_buffer(GstPad *pad, GstObject *ghost, GstBuffer *buffer)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(GST_OBJECT_PARENT(ghost));
    g_atomic_pointer_set(&priv->streaming_thread, g_thread_self());
    if (priv->buffers_left == 0) {
        gst_buffer_unref(buffer);
        return GST_FLOW_EOS;
    }
    priv->buffers_left -= priv->buffers_left > 0;
    const GstFlowReturn flow = gst_proxy_pad_chain_default(pad, ghost, buffer);
    return flow == GST_FLOW_OK && priv->buffers_left == 0 ? GST_FLOW_EOS : flow;
}

typedef struct {
    GstBin *bin;
    GstMessage *message; /* atomic; NULL once it has been passed on */
} HeldError;

static gboolean pass_on(GstClock *clock G_GNUC_UNUSED, GstClockTime time G_GNUC_UNUSED,
                        GstClockID id G_GNUC_UNUSED, gpointer data)
{
    HeldError *held = data;
    GstMessage *message = g_atomic_pointer_get(&held->message);
    if (message && g_atomic_pointer_compare_and_exchange(&held->message, message, NULL))
        GST_BIN_CLASS(gst_sdtv_device_bin_parent_class)->handle_message(held->bin, message);
    return TRUE;
}

static void free_held_error(gpointer data)
{
    gst_object_unref(((HeldError *)data)->bin);
    g_free(data);
}

/* Most applications stop at the first error, so what has been captured should reach the sinks
 * before it does. But a sink that is paused, or that nobody empties, must not hide the error. */
static void drain_then_pass_on(GstBin *bin, GstMessage *message)
{
    HeldError *held = g_new(HeldError, 1);
    *held = (HeldError){gst_object_ref(bin), message};
    g_autoptr(GstClock) clock = gst_system_clock_obtain();
    GstClockID limit = gst_clock_new_single_shot_id(clock, gst_clock_get_time(clock) + DRAIN_LIMIT);
    gst_clock_id_wait_async(limit, pass_on, held, free_held_error);
    g_autoptr(GstQuery) query = gst_query_new_drain();
    gst_pad_peer_query(PRIVATE(bin)->pad, query);
    pass_on(clock, 0, limit, held);
    gst_clock_id_unschedule(limit);
    gst_clock_id_unref(limit);
}

/* Stock elements often name neither the device nor its fate. NULL if it is not at fault. */
static GstMessage *explain(GstSdtvDeviceBin *self, GstMessage *message)
{
    GstSdtvDeviceBinClass *class = GST_SDTV_DEVICE_BIN_GET_CLASS(self);
    g_autoptr(GError) cause = NULL;
    g_autoptr(GError) error = NULL;
    g_autofree char *details = NULL;
    gst_message_parse_error(message, &cause, &details);
    if (!class->check || class->check(self, &error)) {
        /* A source posts this on behalf of whatever stopped it. */
        if (g_error_matches(cause, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED))
            return NULL;
        g_autofree char *name = g_filename_display_name(PRIVATE(self)->path);
        if (!strstr(cause->message, name))
            g_prefix_error(&cause, "%s: ", name);
    }
    return gst_message_new_error(GST_OBJECT(self), error ? error : cause, details);
}

static void handle_message(GstBin *bin, GstMessage *message)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(bin);
    GstMessage *explained = GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR && priv->path
                                ? explain(GST_SDTV_DEVICE_BIN(bin), message)
                                : NULL;
    if (explained) {
        gst_message_unref(message);
        message = explained;
    }
    if (explained &&
        g_atomic_pointer_compare_and_exchange(&priv->streaming_thread, g_thread_self(), NULL))
        drain_then_pass_on(bin, message);
    else
        GST_BIN_CLASS(gst_sdtv_device_bin_parent_class)->handle_message(bin, message);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(object);
    GST_OBJECT_LOCK(object);
    if (id == PROP_DEVICE) {
        g_free(priv->device);
        priv->device = g_value_get_string(value) ? g_value_dup_string(value) : g_strdup("auto");
    } else {
        priv->num_buffers = g_value_get_int(value);
    }
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvDeviceBinPrivate *priv = PRIVATE(object);
    GST_OBJECT_LOCK(object);
    if (id == PROP_DEVICE)
        g_value_set_string(value, priv->device);
    else if (id == PROP_STATS)
        g_value_set_boxed(value, priv->stats);
    else
        g_value_set_int(value, priv->num_buffers);
    GST_OBJECT_UNLOCK(object);
}

static void constructed(GObject *object)
{
    G_OBJECT_CLASS(gst_sdtv_device_bin_parent_class)->constructed(object);
    GstSdtvDeviceBinPrivate *priv = PRIVATE(object);
    const GstSdtvKindInfo *kind = kind_of(GST_SDTV_DEVICE_BIN(object));
    g_autofree char *stats_name = g_strconcat(kind->element, "-stats", NULL);
    priv->stats = gst_structure_new_empty(stats_name);
    const bool is_sink = kind->is_sink;
    const char *name = is_sink ? "sink" : "src";
    priv->pad = gst_ghost_pad_new_no_target_from_template(
        name, gst_element_get_pad_template(GST_ELEMENT(object), name));
    gst_element_add_pad(GST_ELEMENT(object), priv->pad);
    g_autoptr(GstPad) inner = GST_PAD(gst_proxy_pad_get_internal(GST_PROXY_PAD(priv->pad)));
    if (!is_sink)
        gst_pad_set_chain_function(inner, pass_buffer);
    gst_bin_set_suppressed_flags(GST_BIN(object), GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK);
    GST_OBJECT_FLAG_SET(object, is_sink ? GST_ELEMENT_FLAG_SINK : GST_ELEMENT_FLAG_SOURCE);
}

static void finalize(GObject *object)
{
    g_free(PRIVATE(object)->device);
    gst_structure_free(PRIVATE(object)->stats);
    G_OBJECT_CLASS(gst_sdtv_device_bin_parent_class)->finalize(object);
}

static void gst_sdtv_device_bin_init(GstSdtvDeviceBin *self)
{
    *PRIVATE(self) =
        (GstSdtvDeviceBinPrivate){.stream_fd = -1, .device = g_strdup("auto"), .num_buffers = -1};
}

static void gst_sdtv_device_bin_class_init(GstSdtvDeviceBinClass *class)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdtvdevice", 0,
                            "The choice of a device or of software");
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->constructed = constructed;
    object_class->finalize = finalize;
    GST_ELEMENT_CLASS(class)->change_state = change_state;
    GST_BIN_CLASS(class)->handle_message = handle_message;
    g_object_class_install_property(
        object_class, PROP_DEVICE,
        g_param_spec_string("device", "Device",
                            "A path; auto for the first fitting device, or software if there is "
                            "none; none for software",
                            "auto", GST_SDTV_PARAM_NULL));
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());
    gst_type_mark_as_plugin_api(GST_TYPE_SDTV_DEVICE_BIN, 0);
}

void gst_sdtv_device_bin_class_set_kind(GstSdtvDeviceBinClass *class, GstSdtvKind kind,
                                        GstCaps *caps)
{
    g_autoptr(GstCaps) owned = caps;
    const bool is_sink = gst_sdtv_kind_info(kind)->is_sink;
    class->kind = kind;
    GST_MINI_OBJECT_FLAG_SET(owned, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(GST_ELEMENT_CLASS(class),
                                       gst_pad_template_new(is_sink ? "sink" : "src",
                                                            is_sink ? GST_PAD_SINK : GST_PAD_SRC,
                                                            GST_PAD_ALWAYS, owned));
}

G_DEFINE_ABSTRACT_TYPE(GstSdtvDeviceSrc, gst_sdtv_device_src, GST_TYPE_SDTV_DEVICE_BIN)

static void gst_sdtv_device_src_init(GstSdtvDeviceSrc *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_device_src_class_init(GstSdtvDeviceSrcClass *class)
{
    G_OBJECT_CLASS(class)->set_property = set_property;
    G_OBJECT_CLASS(class)->get_property = get_property;
    g_object_class_install_property(
        G_OBJECT_CLASS(class), PROP_NUM_BUFFERS,
        g_param_spec_int("num-buffers", "Buffers",
                         "Buffers to give before ending the stream; -1 for no limit", -1, G_MAXINT,
                         -1, GST_SDTV_PARAM_READY));
    gst_type_mark_as_plugin_api(GST_TYPE_SDTV_DEVICE_SRC, 0);
}
