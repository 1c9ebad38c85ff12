/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/transform.h"

SdtvPicture gst_sdtv_picture_within(const GstVideoFrame *frame, const GstVideoInfo *info)
{
    SdtvPicture picture = gst_sdtv_picture_from_frame(frame);
    picture.width = info->width;
    picture.height = info->height;
    return picture;
}

bool gst_sdtv_input_is_whole(GstElement *element, const GstVideoInfo *info, GstBuffer *buffer)
{
    const GstVideoMeta *meta = gst_buffer_get_video_meta(buffer);
    if (meta ? meta->format == GST_VIDEO_INFO_FORMAT(info) && meta->width >= (guint)info->width &&
                   meta->height >= (guint)info->height
             : gst_buffer_get_size(buffer) >= info->size)
        return true;
    GST_ELEMENT_ERROR(
        element, STREAM, FORMAT,
        ("A buffer of %zu bytes does not hold the %dx%d picture that its caps describe",
         gst_buffer_get_size(buffer), info->width, info->height),
        (NULL));
    return false;
}

bool gst_sdtv_input_map(GstElement *element, GstVideoFrame *frame, const GstVideoInfo *info,
                        GstBuffer *buffer)
{
    if (!gst_sdtv_input_is_whole(element, info, buffer))
        return false;
    if (gst_video_frame_map(frame, info, buffer, GST_MAP_READ))
        return true;
    GST_ELEMENT_ERROR(element, RESOURCE, READ, ("Cannot read an input frame"), (NULL));
    return false;
}

void gst_sdtv_filter_sync_controls(GstBaseTransform *filter, GstBuffer *buffer)
{
    if (filter->segment.format != GST_FORMAT_TIME)
        return;
    const GstClockTime time =
        gst_segment_to_stream_time(&filter->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    if (GST_CLOCK_TIME_IS_VALID(time))
        gst_object_sync_values(GST_OBJECT(filter), time);
}

static const GstBaseTransformClass *base_class(void)
{
    return g_type_class_peek(GST_TYPE_BASE_TRANSFORM);
}

static bool is_about_bytes(GstQuery *query)
{
    const GstQueryType type = GST_QUERY_TYPE(query);
    GstFormat from = GST_FORMAT_UNDEFINED, to = GST_FORMAT_UNDEFINED;
    if (type == GST_QUERY_POSITION)
        gst_query_parse_position(query, &from, NULL);
    else if (type == GST_QUERY_DURATION)
        gst_query_parse_duration(query, &from, NULL);
    else if (type == GST_QUERY_SEEKING)
        gst_query_parse_seeking(query, &from, NULL, NULL, NULL);
    else if (type == GST_QUERY_CONVERT)
        gst_query_parse_convert(query, &from, NULL, &to, NULL);
    return type == GST_QUERY_SCHEDULING || from == GST_FORMAT_BYTES || to == GST_FORMAT_BYTES;
}

gboolean gst_sdtv_filter_query(GstBaseTransform *filter, GstPadDirection direction, GstQuery *query)
{
    return !is_about_bytes(query) && base_class()->query(filter, direction, query);
}

gboolean gst_sdtv_filter_src_event(GstBaseTransform *filter, GstEvent *event)
{
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
        gst_event_parse_seek(event, NULL, &format, NULL, NULL, NULL, NULL, NULL);
    if (format != GST_FORMAT_BYTES)
        return base_class()->src_event(filter, event);
    gst_event_unref(event);
    return FALSE;
}
