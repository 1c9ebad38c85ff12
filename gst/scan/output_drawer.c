/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/output_drawer.h"

#include "common/transform.h"

#include <math.h>

static void drop_pool(GstSdtvOutputDrawer *drawer)
{
    if (drawer->pool)
        gst_buffer_pool_set_active(drawer->pool, FALSE);
    gst_clear_object(&drawer->pool);
}

/* Takes ownership of `pool`. */
static bool use_pool(GstSdtvOutputDrawer *drawer, GstBufferPool *pool, GstQuery *query, guint min,
                     guint max)
{
    GstCaps *caps;
    gst_query_parse_allocation(query, &caps, NULL);
    GstStructure *config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_set_params(config, caps, (guint)drawer->info.size, min, max);
    if (gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL))
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    if (gst_buffer_pool_set_config(pool, config) && gst_buffer_pool_set_active(pool, TRUE))
        drawer->pool = pool;
    else
        gst_object_unref(pool);
    return drawer->pool != NULL;
}

bool gst_sdtv_output_drawer_start(GstSdtvOutputDrawer *drawer, GstPad *source_pad, GstCaps *caps)
{
    drop_pool(drawer);
    gst_video_info_from_caps(&drawer->info, caps);
    g_autoptr(GstQuery) query = gst_query_new_allocation(caps, TRUE);
    GstBufferPool *theirs = NULL;
    guint min = 0, max = 0;
    if (gst_pad_peer_query(source_pad, query) && gst_query_get_n_allocation_pools(query) > 0)
        gst_query_parse_nth_allocation_pool(query, 0, &theirs, NULL, &min, &max);
    if ((theirs && use_pool(drawer, theirs, query, min, max)) ||
        use_pool(drawer, gst_video_buffer_pool_new(), query, 0, 0))
        return true;
    GST_ELEMENT_ERROR(drawer->element, RESOURCE, FAILED, ("No memory for output frames"), (NULL));
    return false;
}

void gst_sdtv_output_drawer_stop(GstSdtvOutputDrawer *drawer)
{
    drop_pool(drawer);
    gst_sdtv_scaling_stop(&drawer->scaling);
}

static bool has_plain_layout(const GstSdtvStoredFrame *frame)
{
    const GstVideoMeta *meta = gst_buffer_get_video_meta(frame->buffer);
    for (guint plane = 0; meta && plane < meta->n_planes; plane++)
        if (meta->stride[plane] != frame->info.stride[plane] ||
            meta->offset[plane] != frame->info.offset[plane])
            return false;
    return gst_buffer_get_size(frame->buffer) == frame->info.size;
}

/* Whether both fields are the whole of one source frame, in its own order. */
static bool is_one_frame(const GstSdtvOutputDrawer *drawer, const GstSdtvScene *scene)
{
    const SdtvCadenceChoice *first = &scene->fields[0], *second = &scene->fields[1];
    const GstSdtvStoredFrame *frame = first->picture.handle;
    if (frame != second->picture.handle || first->next_share > 0 || second->next_share > 0)
        return false;
    return frame->order == SDTV_FIELD_ORDER_PROGRESSIVE ||
           (frame->order == gst_sdtv_field_order(&drawer->info, NULL) &&
            first->picture.field == 0 && second->picture.field == 1);
}

static bool can_share_memory(const GstSdtvOutputDrawer *drawer, const GstSdtvScene *scene)
{
    const GstSdtvStoredFrame *frame = scene->fields[0].picture.handle;
    const SdtvScalerSource source = gst_sdtv_scan_source(&frame->info, frame->buffer);
    return !scene->frozen && is_one_frame(drawer, scene) &&
           frame->info.finfo == drawer->info.finfo && source.width == drawer->info.width &&
           source.height == drawer->info.height && !source.full_range &&
           fabs(source.kr - SDTV_BT601_KR) < 1e-4 && has_plain_layout(frame);
}

/* With no controls, screen maps to screen, and only a frozen picture is filtered. */
static SdtvScaler *plain_scaler(GstSdtvOutputDrawer *drawer, SdtvScalerSource source, bool frozen)
{
    GstSdtvScaleSettings settings;
    gst_sdtv_scale_settings_init(&settings);
    settings.controls.fit = SDTV_FIT_STRETCH;
    settings.controls.flicker_filter = frozen ? -1 : 0;
    source.chroma_centred_x = false;
    source.pixel_aspect = sdtv_layout(source.height)->pixel_aspect[0];
    source.pixel_aspect.num *= SDTV_PICTURE_WIDTH;
    source.pixel_aspect.den *= source.width;
    return gst_sdtv_scaling_prepare(&drawer->scaling, drawer->element, &source, &drawer->info,
                                    &settings);
}

typedef struct {
    GstSdtvOutputDrawer *drawer;
    const GstSdtvScene *scene;
    const GstSdtvScaleSettings *settings;
    SdtvPicture picture;
} Canvas;

static bool draw(const Canvas *canvas, SdtvCadencePicture picture, SdtvRows rows, double opacity)
{
    GstSdtvOutputDrawer *drawer = canvas->drawer;
    const GstSdtvStoredFrame *frame = picture.handle;
    SdtvScalerSource source = gst_sdtv_scan_source(&frame->info, frame->buffer);
    source.field_order = frame->order;
    SdtvScaler *scaler = canvas->settings
                             ? gst_sdtv_scaling_prepare(&drawer->scaling, drawer->element, &source,
                                                        &drawer->info, canvas->settings)
                             : plain_scaler(drawer, source, canvas->scene->frozen);
    GstVideoFrame mapped;
    if (!scaler || !gst_sdtv_input_map(drawer->element, &mapped, &frame->info, frame->buffer))
        return false;
    const SdtvPicture in = gst_sdtv_picture_within(&mapped, &frame->info);
    sdtv_scaler_draw(scaler, &in, sdtv_field_rows(frame->order, picture.field), &canvas->picture,
                     rows, opacity);
    gst_video_frame_unmap(&mapped);
    return true;
}

static bool draw_scene(const Canvas *canvas)
{
    const GstSdtvScene *scene = canvas->scene;
    const GstSdtvStoredFrame *frame = scene->fields[0].picture.handle;
    if (!frame) {
        sdtv_picture_fill(&canvas->picture, scene->bars);
        return true;
    }
    if (frame->order == SDTV_FIELD_ORDER_PROGRESSIVE && is_one_frame(canvas->drawer, scene))
        return draw(canvas, scene->fields[0].picture, SDTV_ROWS_ALL, 1);
    const SdtvFieldOrder order = gst_sdtv_field_order(&canvas->drawer->info, NULL);
    for (int field = 0; field < (order == SDTV_FIELD_ORDER_PROGRESSIVE ? 1 : 2); field++) {
        const SdtvCadenceChoice *choice = &scene->fields[field];
        const SdtvRows rows = sdtv_field_rows(order, field);
        if (!draw(canvas, choice->picture, rows, 1) ||
            (choice->next_share > 0 && !draw(canvas, choice->next, rows, choice->next_share)))
            return false;
    }
    return true;
}

GstFlowReturn gst_sdtv_output_drawer_draw(GstSdtvOutputDrawer *drawer, const GstSdtvScene *scene,
                                          const GstSdtvScaleSettings *settings, GstBuffer **output)
{
    const GstSdtvStoredFrame *frame = scene->fields[0].picture.handle;
    if (frame && !settings && can_share_memory(drawer, scene)) {
        *output = gst_buffer_copy_region(frame->buffer, GST_BUFFER_COPY_MEMORY, 0, (gsize)-1);
        return GST_FLOW_OK;
    }
    g_autoptr(GstBuffer) buffer = NULL;
    const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(drawer->pool, &buffer, NULL);
    if (flow != GST_FLOW_OK)
        return flow;
    GstVideoFrame mapped;
    if (!gst_video_frame_map(&mapped, &drawer->info, buffer, GST_MAP_READWRITE)) {
        GST_ELEMENT_ERROR(drawer->element, RESOURCE, WRITE, ("Cannot write to an output frame"),
                          (NULL));
        return GST_FLOW_ERROR;
    }
    const bool drawn = draw_scene(
        &(Canvas){drawer, scene, settings, gst_sdtv_picture_within(&mapped, &drawer->info)});
    gst_video_frame_unmap(&mapped);
    if (!drawn)
        return GST_FLOW_ERROR;
    *output = g_steal_pointer(&buffer);
    return GST_FLOW_OK;
}
