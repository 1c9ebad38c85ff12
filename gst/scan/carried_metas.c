/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/carried_metas.h"

#include "common/teletext_meta.h"

#include <math.h>

/* About a second. Past this, captions go out even if they crowd a frame. */
#define MAX_WAITING 30
#define FIELD_1_BIT 0x80
#define TEXT_BITS 0x7f

typedef struct {
    uint64_t number;
    GstVideoCaptionType type;
    unsigned fields; /* a bit for each field that it has CEA-608 for */
    bool padding;
    GstBuffer *teletext; /* in place of data: an empty buffer with the frame's teletext metas */
    size_t size;
    uint8_t data[];
} Caption;

static void classify(Caption *caption)
{
    const bool raw = caption->type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW;
    if (!raw && caption->type != GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A)
        return;
    const size_t step = raw ? 2 : 3;
    caption->padding = true;
    for (size_t at = 0; at + step <= caption->size; at += step) {
        const uint8_t *pair = caption->data + at + step - 2;
        caption->fields |= raw || caption->data[at] & FIELD_1_BIT ? 1 : 2;
        caption->padding &= ((pair[0] | pair[1]) & TEXT_BITS) == 0;
    }
}

static void free_caption(gpointer data)
{
    Caption *caption = data;
    gst_clear_buffer(&caption->teletext);
    g_free(caption);
}

static bool is_teletext(const GstMeta *meta)
{
    return meta->info == gst_meta_get_info(GST_SDTV_TELETEXT_META);
}

static void copy_teletext(GstBuffer *to, GstBuffer *from)
{
    gpointer state = NULL;
    GstMeta *meta;
    GstMetaTransformCopy whole = {.size = (gsize)-1};
    while ((meta = gst_buffer_iterate_meta(from, &state)))
        if (is_teletext(meta))
            meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
}

void gst_sdtv_captions_collect(GQueue *waiting, const GstSdtvStoredFrame *frame)
{
    gpointer state = NULL;
    const GstVideoCaptionMeta *meta;
    while ((meta = (GstVideoCaptionMeta *)gst_buffer_iterate_meta_filtered(
                frame->buffer, &state, GST_VIDEO_CAPTION_META_API_TYPE))) {
        Caption *caption = g_malloc(sizeof(Caption) + meta->size);
        *caption =
            (Caption){.number = frame->number, .type = meta->caption_type, .size = meta->size};
        memcpy(caption->data, meta->data, meta->size);
        classify(caption);
        g_queue_push_tail(waiting, caption);
    }
    state = NULL;
    if (gst_sdtv_buffer_next_teletext(frame->buffer, &state)) {
        Caption *pages = g_malloc(sizeof(Caption));
        *pages = (Caption){.number = frame->number, .teletext = gst_buffer_new()};
        copy_teletext(pages->teletext, frame->buffer);
        g_queue_push_tail(waiting, pages);
    }
}

void gst_sdtv_captions_attach(GQueue *waiting, GstBuffer *output, uint64_t number, bool last)
{
    unsigned taken_fields = 0;
    const Caption *caption;
    while ((caption = g_queue_peek_head(waiting)) && (last || caption->number <= number)) {
        const Caption *behind = g_queue_peek_nth(waiting, 1);
        const bool fits = !(caption->fields & taken_fields);
        /* Leaving out padding is how a backlog shrinks. */
        const bool in_the_way =
            !fits || (behind && behind->number > caption->number && behind->number <= number);
        if (caption->teletext) {
            copy_teletext(output, caption->teletext);
        } else if (!(caption->padding && in_the_way)) {
            if (!fits && !last && waiting->length <= MAX_WAITING)
                return;
            gst_buffer_add_video_caption_meta(output, caption->type, caption->data, caption->size);
            taken_fields |= caption->fields;
        }
        free_caption(g_queue_pop_head(waiting));
    }
}

void gst_sdtv_captions_clear(GQueue *waiting)
{
    g_queue_clear_full(waiting, free_caption);
}

static void copy_time_code(GstBuffer *output, const GstVideoInfo *info,
                           const GstVideoTimeCode *code, int64_t elapsed_ns)
{
    const double from = round((double)code->config.fps_n / MAX(code->config.fps_d, 1));
    const double to = round((double)info->fps_n / info->fps_d);
    if (from == to || from == 0 || !GST_VIDEO_INFO_IS_INTERLACED(info)) {
        gst_buffer_add_video_time_code_meta(output, code);
        return;
    }
    const double second = code->frames / from + (double)MAX(elapsed_ns, 0) / GST_SECOND;
    const bool drops =
        info->fps_d == 1001 && (code->config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME) != 0;
    const double lowest = drops && code->seconds == 0 && code->minutes % 10 != 0 ? 2 : 0;
    gst_buffer_add_video_time_code_meta_full(
        output, (guint)info->fps_n, (guint)info->fps_d, code->config.latest_daily_jam,
        drops ? GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME : GST_VIDEO_TIME_CODE_FLAGS_NONE, code->hours,
        code->minutes, code->seconds, (guint)fmin(fmax(floor(second * to + 0.01), lowest), to - 1),
        0);
}

static bool still_holds(const GstMeta *meta, bool same_geometry)
{
    const GType api = meta->info->api;
    if (api == GST_VIDEO_CAPTION_META_API_TYPE || is_teletext(meta) ||
        !meta->info->transform_func || gst_meta_api_type_has_tag(api, GST_META_TAG_MEMORY))
        return false;
    const char *const *tags = gst_meta_api_type_get_tags(api);
    for (; !same_geometry && tags && *tags; tags++)
        if (!g_str_equal(*tags, GST_META_TAG_VIDEO_STR))
            return false;
    return true;
}

void gst_sdtv_copy_metas(GstBuffer *output, const GstVideoInfo *output_info,
                         const GstSdtvStoredFrame *frame, int64_t elapsed_ns, bool same_geometry)
{
    gpointer state = NULL;
    GstMeta *meta;
    while ((meta = gst_buffer_iterate_meta(frame->buffer, &state))) {
        GstMetaTransformCopy whole = {.size = (gsize)-1};
        if (meta->info->api == GST_VIDEO_TIME_CODE_META_API_TYPE)
            copy_time_code(output, output_info, &((GstVideoTimeCodeMeta *)meta)->tc, elapsed_ns);
        else if (still_holds(meta, same_geometry))
            meta->info->transform_func(output, meta, frame->buffer, _gst_meta_transform_copy,
                                       &whole);
    }
}
