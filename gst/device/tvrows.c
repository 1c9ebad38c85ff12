/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/tvrows.h"

#include "common/element.h"
#include "common/messages.h"
#include "common/pictures.h"
#include "device/node.h"

#include <unistd.h>

#define ROW_BYTES (2 * SDTV_PICTURE_WIDTH)

/* The 480 rows are lines 285-524 and 23-262, which begin at this row of the 486. */
#define FIRST_OF_486 4

typedef struct {
    GstElement parent;
    GstPad *sink, *source;
    GstSdtvTvRowsParams params;
    GstVideoInfo in, out;
} GstSdtvTvRows;
typedef GstElementClass GstSdtvTvRowsClass;

GType gst_sdtv_tv_rows_get_type(void);
G_DEFINE_TYPE(GstSdtvTvRows, gst_sdtv_tv_rows, GST_TYPE_ELEMENT)

static int device_height(int lines)
{
    return lines == 525 ? 480 : 576;
}

static SdtvFieldOrder device_order(int lines)
{
    return lines == 525 ? SDTV_FIELD_ORDER_BOTTOM_FIRST : SDTV_FIELD_ORDER_TOP_FIRST;
}

GstCaps *gst_sdtv_tv_picture_caps(int lines)
{
    const int heights[] = {device_height(lines ? lines : 525), lines ? 0 : 576, 0};
    GstCaps *caps = gst_sdtv_picture_caps(SDTV_PICTURE_WIDTH, heights, GST_SDTV_ASPECT_ANY);
    gst_caps_set_simple(caps, "format", G_TYPE_STRING, "UYVY", NULL);
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        GstStructure *structure = gst_caps_get_structure(caps, i);
        if (g_value_get_int(gst_structure_get_value(structure, "height")) == 480)
            gst_structure_set(structure, "field-order", G_TYPE_STRING, "bottom-field-first", NULL);
    }
    return caps;
}

GstCaps *gst_sdtv_tv_grabber_caps(int lines, bool other_order_first)
{
    GstCaps *usual = gst_sdtv_tv_picture_caps(lines), *other = gst_caps_copy(usual);
    for (guint i = 0; i < gst_caps_get_size(other); i++) {
        GstStructure *structure = gst_caps_get_structure(other, i);
        const bool is_525 = g_value_get_int(gst_structure_get_value(structure, "height")) == 480;
        gst_structure_set(structure, "field-order", G_TYPE_STRING,
                          is_525 ? "top-field-first" : "bottom-field-first", NULL);
    }
    return other_order_first ? gst_caps_merge(other, usual) : gst_caps_merge(usual, other);
}

static GstCaps *bare_caps(int lines, const int *heights, GstVideoFormat format)
{
    GstCaps *caps = gst_caps_new_empty();
    for (; *heights; heights++) {
        const SdtvLayout *layout = sdtv_layout(*heights);
        if (lines == 0 || lines == layout->lines)
            gst_caps_append_structure(
                caps, gst_structure_new("video/x-raw", "format", G_TYPE_STRING,
                                        gst_video_format_to_string(format), "width", G_TYPE_INT,
                                        SDTV_PICTURE_WIDTH, "height", G_TYPE_INT, *heights,
                                        "framerate", GST_TYPE_FRACTION, (int)layout->frame_rate.num,
                                        (int)layout->frame_rate.den, NULL));
    }
    return caps;
}

GstCaps *gst_sdtv_tv_device_caps(int lines, GstVideoFormat format)
{
    GstCaps *any_colours = bare_caps(lines, (const int[]){480, 576, 0}, format);
    gst_caps_set_simple(any_colours, "interlace-mode", G_TYPE_STRING, "interleaved", NULL);
    GstCaps *caps = gst_caps_copy(any_colours);
    gst_caps_set_simple(caps, "colorimetry", G_TYPE_STRING, GST_VIDEO_COLORIMETRY_BT601, NULL);
    gst_caps_append(caps, any_colours);
    return caps;
}

GstCaps *gst_sdtv_tv_input_caps(int lines)
{
    GstCaps *caps = gst_sdtv_tv_picture_caps(lines);
    gst_caps_append(caps, bare_caps(lines, (const int[]){480, 576, 486, 0}, GST_VIDEO_FORMAT_UYVY));
    return caps;
}

static bool negotiate(GstSdtvTvRows *self)
{
    const int lines = sdtv_layout(self->in.height)->lines;
    GError *error = NULL;
    gst_pad_check_reconfigure(self->source);
    if (self->params.prepare && !self->params.prepare(GST_ELEMENT_PARENT(self), lines, &error)) {
        gst_sdtv_post_error(GST_ELEMENT(self), error);
        return false;
    }
    g_autoptr(GstCaps) size =
        gst_caps_new_simple("video/x-raw", "height", G_TYPE_INT, device_height(lines), NULL);
    g_autoptr(GstCaps) caps = gst_sdtv_picture_caps_choose(
        self->source, gst_caps_intersect_full(self->params.gives, size, GST_CAPS_INTERSECT_FIRST));
    g_autoptr(GstCaps) present = gst_pad_get_current_caps(self->source);
    if (caps && gst_video_info_from_caps(&self->out, caps) &&
        ((present && gst_caps_is_equal(caps, present)) || gst_pad_set_caps(self->source, caps)))
        return true;
    gst_pad_mark_reconfigure(self->source);
    return false;
}

static SdtvFieldOrder order_in(const GstSdtvTvRows *self, GstBuffer *buffer, int lines)
{
    if (!self->params.from_device)
        return gst_sdtv_field_order(&self->in, buffer);
    return self->params.other_order ? device_order(lines == 525 ? 625 : 525) : device_order(lines);
}

/* A device's own caps state no order. */
static SdtvFieldOrder order_out(const GstSdtvTvRows *self, int lines)
{
    return self->params.from_device ? gst_sdtv_field_order(&self->out, NULL) : device_order(lines);
}

/* A move by one row makes the other field the top one, and keeps both in their order in time. */
static int first_row(const GstSdtvTvRows *self, GstBuffer *buffer, int lines)
{
    const SdtvFieldOrder order = order_in(self, buffer, lines);
    const int row = self->in.height == 486 ? FIRST_OF_486 : 0;
    if (order == SDTV_FIELD_ORDER_PROGRESSIVE || order == order_out(self, lines))
        return row;
    return order == SDTV_FIELD_ORDER_TOP_FIRST ? row - 1 : row + 1;
}

static void copy_rows(const GstVideoFrame *in, guint8 *out, int n_rows, int first, bool swapped)
{
    for (int row = first; row < first + n_rows; row++, out += ROW_BYTES) {
        /* Past an edge, the nearest row of the same field stands in. */
        const int source_row = row + 2 * (row < 0) - 2 * (row >= GST_VIDEO_FRAME_HEIGHT(in));
        const guint8 *source = (const guint8 *)GST_VIDEO_FRAME_PLANE_DATA(in, 0) +
                               (ptrdiff_t)source_row * GST_VIDEO_FRAME_PLANE_STRIDE(in, 0);
        if (swapped)
            swab(source, out, ROW_BYTES);
        else
            memcpy(out, source, ROW_BYTES);
    }
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvTvRows *self = (GstSdtvTvRows *)parent;
    g_autoptr(GstBuffer) in = buffer;
    if (!gst_pad_has_current_caps(pad) ||
        (gst_sdtv_pad_needs_caps(self->source) && !negotiate(self)))
        return GST_PAD_IS_FLUSHING(self->source) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &self->in, in, GST_MAP_READ)) {
        /* USB grabbers deliver a short frame now and then. */
        if (self->params.from_device)
            return GST_FLOW_OK;
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("A frame is shorter than its caps say"), (NULL));
        return GST_FLOW_ERROR;
    }
    const int lines = sdtv_layout(self->in.height)->lines;
    guint8 *rows = g_malloc(self->out.size);
    copy_rows(&frame, rows, self->out.height, first_row(self, in, lines),
              self->in.finfo != self->out.finfo);
    gst_video_frame_unmap(&frame);

    GstBuffer *out = gst_buffer_new_wrapped(rows, self->out.size);
    gst_buffer_copy_into(out, in, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, G_MAXSIZE);
    gst_sdtv_buffer_set_field_order(out, order_out(self, lines));
    gst_clear_buffer(&in);
    const GstFlowReturn flow = gst_pad_push(self->source, out);
    /* v4l2sink can fail without a word, and then nothing would name the device. */
    if (flow == GST_FLOW_ERROR && !self->params.from_device)
        GST_ELEMENT_FLOW_ERROR(self, flow);
    return flow;
}

static gboolean handle_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvTvRows *self = (GstSdtvTvRows *)parent;
    if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS && GST_EVENT_TYPE(event) != GST_EVENT_RECONFIGURE)
        return gst_pad_event_default(pad, parent, event);
    g_autoptr(GstEvent) owned = event;
    /* What we take never changes, so upstream has nothing to reconsider. */
    if (GST_EVENT_TYPE(owned) == GST_EVENT_RECONFIGURE)
        return TRUE;
    GstCaps *caps;
    gst_event_parse_caps(owned, &caps);
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps) || info.width != SDTV_PICTURE_WIDTH ||
        !sdtv_layout(info.height))
        return FALSE;
    self->in = info;
    return negotiate(self);
}

static gboolean answer_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstSdtvTvRows *self = (GstSdtvTvRows *)parent;
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) {
        gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
        return TRUE;
    }
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return gst_pad_query_default(pad, parent, query);
    GstCaps *filter, *ours = pad == self->sink ? self->params.takes : self->params.gives;
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) result =
        filter ? gst_caps_intersect_full(filter, ours, GST_CAPS_INTERSECT_FIRST)
               : gst_caps_ref(ours);
    gst_query_set_caps_result(query, result);
    return TRUE;
}

static GstPad *add_pad(GstSdtvTvRows *self, const char *name)
{
    GstPad *pad =
        gst_pad_new_from_template(gst_element_get_pad_template(GST_ELEMENT(self), name), name);
    gst_pad_set_event_function(pad, handle_event);
    gst_pad_set_query_function(pad, answer_query);
    gst_element_add_pad(GST_ELEMENT(self), pad);
    return pad;
}

static void finalize(GObject *object)
{
    GstSdtvTvRows *self = (GstSdtvTvRows *)object;
    gst_clear_caps(&self->params.takes);
    gst_clear_caps(&self->params.gives);
    G_OBJECT_CLASS(gst_sdtv_tv_rows_parent_class)->finalize(object);
}

static void gst_sdtv_tv_rows_init(GstSdtvTvRows *self)
{
    self->sink = add_pad(self, "sink");
    self->source = add_pad(self, "src");
    gst_pad_set_chain_function(self->sink, chain);
    GST_PAD_SET_ACCEPT_INTERSECT(self->sink);
}

static void gst_sdtv_tv_rows_class_init(GstSdtvTvRowsClass *class)
{
    static GstStaticPadTemplate templates[] = {
        GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                GST_STATIC_CAPS("video/x-raw")),
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-raw")),
    };
    G_OBJECT_CLASS(class)->finalize = finalize;
    for (size_t i = 0; i < G_N_ELEMENTS(templates); i++)
        gst_element_class_add_static_pad_template(class, &templates[i]);
}

GstElement *gst_sdtv_tv_rows_new(const GstSdtvTvRowsParams *params)
{
    GstSdtvTvRows *self = g_object_new(gst_sdtv_tv_rows_get_type(), "name", "rows", NULL);
    self->params = *params;
    return GST_ELEMENT(self);
}
