/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/y4m_parse.h"

#include "common/element.h"
#include "common/messages.h"

#include <gst/base/gstbaseparse.h>
#include <string.h>

#define FRAME_MARK "FRAME"
#define MARK_BYTES (sizeof FRAME_MARK - 1)
#define MAX_LINE_BYTES 65536

G_DECLARE_FINAL_TYPE(GstSdtvY4mParse, gst_sdtv_y4m_parse, GST_SDTV, Y4M_PARSE, GstBaseParse)

struct _GstSdtvY4mParse {
    GstBaseParse parent;
    GstSdtvY4mHeader header;
    guint64 first_offset; /* 0 until the header is read */
    guint64 frame_stride; /* the first frame's, with its line; 0 until that is read */
    guint64 next_offset, n_fields;
    bool is_lost;
};

G_DEFINE_TYPE(GstSdtvY4mParse, gst_sdtv_y4m_parse, GST_TYPE_BASE_PARSE)

static GstClockTime time_of(const GstSdtvY4mParse *self, guint64 field)
{
    const GstVideoInfo *info = &self->header.info;
    return gst_util_uint64_scale(field, GST_SECOND * (guint64)info->fps_d,
                                 2 * (guint64)info->fps_n);
}

static guint64 frame_at(const GstSdtvY4mParse *self, guint64 offset)
{
    const guint64 stride = self->frame_stride;
    return stride && offset > self->first_offset
               ? (offset - self->first_offset + stride / 2) / stride
               : 0;
}

static GstFlowReturn refuse(GstSdtvY4mParse *self, const char *reason)
{
    GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("%s", reason), (NULL));
    return GST_FLOW_ERROR;
}

/* Another header may follow the frames, where files have been put end to end. */
static GstFlowReturn take_header(GstSdtvY4mParse *self, GstBaseParseFrame *frame, const char *line,
                                 int *skip)
{
    GstSdtvY4mHeader header;
    g_autofree char *fault = gst_sdtv_y4m_header_parse(&header, line);
    if (fault)
        return refuse(self, fault);
    *skip = (int)strlen(line) + 1;
    self->next_offset += frame->offset == self->next_offset ? (guint64)*skip : 0;
    if (self->first_offset)
        return header.bits == self->header.bits && header.n_planes == self->header.n_planes &&
                       gst_video_info_is_equal(&header.info, &self->header.info)
                   ? GST_FLOW_OK
                   : refuse(self, "A second Y4M header follows, for pictures of another kind.");
    self->header = header;
    self->first_offset = (guint64)*skip;
    if (!header.states_rate)
        GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                            ("Its Y4M header gives no frame rate, so %d/%d is assumed.",
                             header.info.fps_n, header.info.fps_d),
                            (NULL));
    g_autoptr(GstCaps) caps = gst_sdtv_y4m_header_caps(&header);
    return gst_pad_set_caps(GST_BASE_PARSE_SRC_PAD(self), caps) ? GST_FLOW_OK
                                                                : GST_FLOW_NOT_NEGOTIATED;
}

/* From a frame's own tag, as in " Itpp": its presentation, then its sampling in time. Returns the
 * fields that the frame lasts. */
static guint flag_frame(const GstVideoInfo *info, const char *line, GstBuffer *picture)
{
    const char *tag = strstr(line, " I");
    if (info->interlace_mode != GST_VIDEO_INTERLACE_MODE_MIXED) {
        if (GST_VIDEO_INFO_FIELD_ORDER(info) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST)
            GST_BUFFER_FLAG_SET(picture, GST_VIDEO_BUFFER_FLAG_TFF);
        return 2;
    }
    if (!tag || !tag[2])
        return 2;
    const bool repeats_field = tag[2] == 'T' || tag[2] == 'B';
    GST_BUFFER_FLAG_SET(picture,
                        (tag[3] == 'i' ? GST_VIDEO_BUFFER_FLAG_INTERLACED : 0) |
                            (g_ascii_tolower(tag[2]) == 't' ? GST_VIDEO_BUFFER_FLAG_TFF : 0) |
                            (repeats_field ? GST_VIDEO_BUFFER_FLAG_RFF : 0));
    return repeats_field ? 3 : tag[2] == '2' ? 4 : tag[2] == '3' ? 6 : 2;
}

static void take_frame(GstSdtvY4mParse *self, GstBaseParseFrame *frame, const char *line,
                       const guint8 *samples, gsize size)
{
    if (!self->frame_stride) {
        GST_OBJECT_LOCK(self);
        self->frame_stride = size;
        GST_OBJECT_UNLOCK(self);
    }
    if (frame->offset != self->next_offset)
        self->n_fields = 2 * frame_at(self, frame->offset);
    self->next_offset = frame->offset + size;
    self->is_lost = false;

    guint8 *data = g_malloc(self->header.info.size);
    gst_sdtv_y4m_unpack(&self->header, samples, data);
    GstBuffer *picture = frame->out_buffer = gst_buffer_new_wrapped(data, self->header.info.size);
    GST_BUFFER_PTS(picture) = GST_BUFFER_DTS(picture) = time_of(self, self->n_fields);
    self->n_fields += flag_frame(&self->header.info, line, picture);
    GST_BUFFER_DURATION(picture) = time_of(self, self->n_fields) - GST_BUFFER_PTS(picture);
}

static int skip_to_mark(GstSdtvY4mParse *self, const GstBaseParseFrame *frame,
                        const GstMapInfo *map)
{
    if (!self->is_lost && frame->offset == self->next_offset)
        gst_sdtv_tell_damage(GST_ELEMENT(self), time_of(self, self->n_fields),
                             "a Y4M frame is missing or has the wrong length");
    self->is_lost = true;
    const guint8 *mark = memmem(map->data + 1, map->size - 1, FRAME_MARK, MARK_BYTES);
    return (int)(mark ? (gsize)(mark - map->data) : MAX(map->size, MARK_BYTES + 1) - MARK_BYTES);
}

static GstFlowReturn wait_for(GstSdtvY4mParse *self, gsize bytes, const GstMapInfo *map, int *skip)
{
    if (!GST_BASE_PARSE_DRAINING(self)) {
        gst_base_parse_set_min_frame_size(GST_BASE_PARSE(self), (guint)bytes);
        return GST_FLOW_OK;
    }
    if (!self->first_offset)
        return refuse(self, "Its Y4M header has no end.");
    if (!self->is_lost)
        gst_sdtv_tell_damage(GST_ELEMENT(self), time_of(self, self->n_fields), "it is cut short");
    self->is_lost = true;
    *skip = (int)map->size;
    return GST_FLOW_OK;
}

/* `size` gets the bytes of a frame that was taken. */
static GstFlowReturn parse(GstSdtvY4mParse *self, GstBaseParseFrame *frame, const GstMapInfo *map,
                           int *skip, gsize *size)
{
    const guint8 *end = memchr(map->data, '\n', MIN(map->size, MAX_LINE_BYTES));
    if (!end && map->size < MAX_LINE_BYTES)
        return wait_for(self, map->size + 1, map, skip);
    g_autofree char *line = g_strndup((const char *)map->data, end ? (gsize)(end - map->data) : 0);
    if (!self->first_offset || g_str_has_prefix(line, GST_SDTV_Y4M_MAGIC))
        return end ? take_header(self, frame, line, skip)
                   : refuse(self, "Its Y4M header is longer than 64 kB.");
    if (!end || !g_str_has_prefix(line, FRAME_MARK)) {
        *skip = skip_to_mark(self, frame, map);
        return GST_FLOW_OK;
    }
    const gsize needed = (gsize)(end + 1 - map->data) + gst_sdtv_y4m_frame_bytes(&self->header);
    if (map->size < needed)
        return wait_for(self, needed, map, skip);
    take_frame(self, frame, line, end + 1, *size = needed);
    return GST_FLOW_OK;
}

static GstFlowReturn handle_frame(GstBaseParse *base, GstBaseParseFrame *frame, gint *skip)
{
    GstMapInfo map;
    if (!gst_buffer_map(frame->buffer, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    gsize size = 0;
    const GstFlowReturn flow = parse(GST_SDTV_Y4M_PARSE(base), frame, &map, skip, &size);
    gst_buffer_unmap(frame->buffer, &map);
    return size ? gst_base_parse_finish_frame(base, frame, (int)size) : flow;
}

static gboolean convert(GstBaseParse *base, GstFormat from, gint64 value, GstFormat to,
                        gint64 *result)
{
    GstSdtvY4mParse *self = GST_SDTV_Y4M_PARSE(base);
    GST_OBJECT_LOCK(self);
    const guint64 stride = self->frame_stride;
    GST_OBJECT_UNLOCK(self);
    const GstVideoInfo *info = &self->header.info;
    if (from == to || value < 0)
        *result = value;
    else if (stride && from == GST_FORMAT_BYTES && to == GST_FORMAT_TIME)
        *result = (gint64)time_of(self, 2 * frame_at(self, (guint64)value));
    else if (stride && from == GST_FORMAT_TIME && to == GST_FORMAT_BYTES)
        *result = (gint64)(self->first_offset +
                           stride * gst_util_uint64_scale((guint64)value + 1, (guint64)info->fps_n,
                                                          GST_SECOND * (guint64)info->fps_d));
    else
        return FALSE;
    return TRUE;
}

/* convert() is exact. Asked for accuracy, the base class would read its way there instead. */
static gboolean source_event(GstBaseParse *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK) {
        g_autoptr(GstEvent) asked = event;
        double rate;
        GstFormat format;
        GstSeekFlags flags;
        GstSeekType start_type, stop_type;
        gint64 start, stop;
        gst_event_parse_seek(asked, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
        event = gst_event_new_seek(rate, format, flags & ~(guint)GST_SEEK_FLAG_ACCURATE, start_type,
                                   start, stop_type, stop);
        gst_event_set_seqnum(event, gst_event_get_seqnum(asked));
    }
    return GST_BASE_PARSE_CLASS(gst_sdtv_y4m_parse_parent_class)->src_event(base, event);
}

static void gst_sdtv_y4m_parse_class_init(GstSdtvY4mParseClass *klass)
{
    static GstStaticPadTemplate templates[] = {
        GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY),
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-raw")),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(templates); i++)
        gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &templates[i]);
    gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(klass), "Y4M parser",
                                          "Codec/Parser/Video", "Reads YUV4MPEG2", GST_SDTV_AUTHOR);
    GST_BASE_PARSE_CLASS(klass)->handle_frame = handle_frame;
    GST_BASE_PARSE_CLASS(klass)->convert = convert;
    GST_BASE_PARSE_CLASS(klass)->src_event = source_event;
}

static void gst_sdtv_y4m_parse_init(G_GNUC_UNUSED GstSdtvY4mParse *self)
{
}

GstElement *gst_sdtv_y4m_parse_new(void)
{
    return g_object_new(gst_sdtv_y4m_parse_get_type(), NULL);
}
