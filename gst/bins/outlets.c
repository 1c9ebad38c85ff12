/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/outlets.h"

#include "bins/caption_tap.h"
#include "common/locked.h"

#include <gst/video/video.h>

#define CAPTION_QUEUE_BYTES (1 << 16)

struct GstSdtvOutlets {
    GstSdtvDecodeBin *bin;
    guint group_id;
    atomic_uint n_audio;
    atomic_bool is_complete;

    GMutex seeking;
    GPtrArray *seek_pads; /* one downstream of each source; under the bin's object lock */
    guint32 seek_seqnum;
    gboolean seek_result;
};

static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE(
    "video", GST_PAD_SRC, GST_PAD_SOMETIMES, GST_STATIC_CAPS("video/x-raw; " GST_SDTV_LOCKED_CAPS));
static GstStaticPadTemplate fields_template = GST_STATIC_PAD_TEMPLATE(
    "fields", GST_PAD_SRC, GST_PAD_SOMETIMES, GST_STATIC_CAPS(GST_SDTV_LOCKED_CAPS));
static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE(
    "audio_%u", GST_PAD_SRC, GST_PAD_SOMETIMES, GST_STATIC_CAPS("audio/x-raw"));
static GstStaticPadTemplate text_template = GST_STATIC_PAD_TEMPLATE(
    "text_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS(GST_SDTV_CAPTION_CAPS "; text/x-raw, format = (string) utf8"));

void gst_sdtv_outlets_add_templates(GstElementClass *klass)
{
    gst_element_class_add_static_pad_template(klass, &video_template);
    gst_element_class_add_static_pad_template(klass, &fields_template);
    gst_element_class_add_static_pad_template(klass, &audio_template);
    gst_element_class_add_static_pad_template(klass, &text_template);
}

GstSdtvOutlets *gst_sdtv_outlets_new(GstSdtvDecodeBin *bin)
{
    GstSdtvOutlets *outlets = g_new0(GstSdtvOutlets, 1);
    outlets->bin = bin;
    outlets->group_id = gst_util_group_id_next();
    outlets->seek_pads = g_ptr_array_new();
    g_mutex_init(&outlets->seeking);
    return outlets;
}

void gst_sdtv_outlets_free(GstSdtvOutlets *outlets)
{
    GstElement *element = GST_ELEMENT(outlets->bin);
    while (element->srcpads)
        gst_element_remove_pad(element, element->srcpads->data);
    g_ptr_array_unref(outlets->seek_pads);
    g_mutex_clear(&outlets->seeking);
    g_free(outlets);
}

/* The first is the pictures', and the others follow it. */
static gboolean seek_sources(GstSdtvOutlets *outlets, GstEvent *seek)
{
    GST_OBJECT_LOCK(outlets->bin);
    g_autoptr(GPtrArray) pads = g_ptr_array_copy(outlets->seek_pads, NULL, NULL);
    GST_OBJECT_UNLOCK(outlets->bin);
    if (pads->len == 0 || !gst_pad_send_event(pads->pdata[0], gst_event_ref(seek)))
        return FALSE;
    for (guint i = 1; i < pads->len; i++)
        gst_pad_send_event(pads->pdata[i], gst_event_ref(seek));
    return TRUE;
}

/* Each sink sends the same seek. */
static gboolean outlet_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    GstSdtvOutlets *outlets = ((GstSdtvDecodeBin *)parent)->outlets;
    g_autoptr(GstEvent) seek = event;
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&outlets->seeking);
    if (gst_event_get_seqnum(seek) != outlets->seek_seqnum || !outlets->seek_result) {
        GST_DEBUG_OBJECT(parent, "%" GST_PTR_FORMAT, (void *)seek);
        outlets->seek_seqnum = gst_event_get_seqnum(seek);
        outlets->seek_result = seek_sources(outlets, seek);
    }
    return outlets->seek_result;
}

static GstEvent *own_stream_start(const GstSdtvOutlets *outlets, GstPad *pad, GstEvent *inner)
{
    GstStreamFlags flags = GST_STREAM_FLAG_NONE;
    gst_event_parse_stream_flags(inner, &flags);
    /* Players take the streams in the order of their IDs. */
    g_autofree char *id = g_strdup_printf("sdtv-%u/%s", outlets->group_id, GST_PAD_NAME(pad));
    GstEvent *event = gst_event_new_stream_start(id);
    gst_event_set_group_id(event, outlets->group_id);
    gst_event_set_stream_flags(event, flags);
    return event;
}

static bool is_another_linked(GstPad *outlet)
{
    GstElement *element = GST_PAD_PARENT(outlet);
    bool is_linked = false;
    GST_OBJECT_LOCK(element);
    for (GList *each = element->srcpads; each; each = each->next)
        is_linked |= each->data != outlet && gst_pad_is_linked(each->data);
    GST_OBJECT_UNLOCK(element);
    return is_linked;
}

/* A stream that nobody takes is dropped, unless nobody takes any. */
static GstFlowReturn outlet_chain(GstPad *pad, GstObject *outlet, GstBuffer *buffer)
{
    GstSdtvDecodeBin *bin = (GstSdtvDecodeBin *)GST_OBJECT_PARENT(outlet);
    const GstFlowReturn flow = gst_proxy_pad_chain_default(pad, outlet, buffer);
    return flow == GST_FLOW_NOT_LINKED &&
                   (!bin->outlets->is_complete || is_another_linked(GST_PAD(outlet)))
               ? GST_FLOW_OK
               : flow;
}

static GstPadProbeReturn on_leaving(G_GNUC_UNUSED GstPad *inner, GstPadProbeInfo *info,
                                    gpointer outlet)
{
    GstSdtvDecodeBin *bin = (GstSdtvDecodeBin *)GST_PAD_PARENT(outlet);
    /* An autoplugger holds such a query until no-more-pads, which waits for the first picture. */
    if (info->type & GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM)
        return GST_QUERY_IS_SERIALIZED((GstQuery *)info->data) && !bin->outlets->is_complete
                   ? GST_PAD_PROBE_DROP
                   : GST_PAD_PROBE_OK;
    GstEvent *event = info->data;
    if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
        info->data = own_stream_start(bin->outlets, outlet, event);
        gst_event_unref(event);
    }
    return GST_EVENT_TYPE(info->data) == GST_EVENT_STREAM_COLLECTION ? GST_PAD_PROBE_DROP
                                                                     : GST_PAD_PROBE_OK;
}

static void expose(GstSdtvBranch *branch, GstStaticPadTemplate *template, const char *name,
                   bool takes_seeks)
{
    if (branch->has_failed)
        return;
    GstElement *element = GST_ELEMENT(branch->bin);
    GstPad *pad = gst_ghost_pad_new_from_template(
        name, branch->tail, gst_element_get_pad_template(element, template->name_template));
    g_autoptr(GstPad) inside = GST_PAD(gst_proxy_pad_get_internal(GST_PROXY_PAD(pad)));
    gst_pad_set_chain_function(inside, outlet_chain);
    gst_pad_set_event_function(pad, outlet_event);
    gst_pad_add_probe(branch->tail,
                      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
                      on_leaving, pad, NULL);
    GST_OBJECT_LOCK(element);
    if (takes_seeks)
        g_ptr_array_insert(branch->bin->outlets->seek_pads, template == &video_template ? 0 : -1,
                           branch->tail);
    GST_OBJECT_UNLOCK(element);
    GST_DEBUG_OBJECT(element, "adding the pad %s", name);
    gst_pad_set_active(pad, TRUE);
    gst_element_add_pad(element, pad);
}

void gst_sdtv_outlets_complete(GstSdtvOutlets *outlets)
{
    if (atomic_exchange(&outlets->is_complete, true))
        return;
    gst_element_no_more_pads(GST_ELEMENT(outlets->bin));
    gst_sdtv_decode_bin_finish_preroll(outlets->bin);
}

static void on_first_picture(GstPad *captions, gpointer data)
{
    GstSdtvOutlets *outlets = data;
    if (captions) {
        GstSdtvBranch branch = gst_sdtv_branch_begin(outlets->bin, captions);
        gst_sdtv_branch_add_queue(&branch, CAPTION_QUEUE_BYTES);
        expose(&branch, &text_template, "text_0", false);
        gst_sdtv_branch_start(&branch);
    }
    gst_sdtv_outlets_complete(outlets);
}

static GstPadProbeReturn note_time_code(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                        gpointer bin)
{
    const GstVideoTimeCodeMeta *meta = gst_buffer_get_video_time_code_meta((GstBuffer *)info->data);
    if (!meta || !gst_video_time_code_is_valid(&meta->tc))
        return GST_PAD_PROBE_OK;
    g_autofree char *text = g_strdup_printf(
        "%02u:%02u:%02u%c%02u", meta->tc.hours, meta->tc.minutes, meta->tc.seconds,
        meta->tc.config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME ? ';' : ':', meta->tc.frames);
    gst_sdtv_decode_bin_note(bin, "first-time-code", G_TYPE_STRING, text, NULL);
    return GST_PAD_PROBE_REMOVE;
}

void gst_sdtv_outlets_add_video(GstSdtvBranch *branch)
{
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_BUFFER, note_time_code, branch->bin, NULL);
    gst_sdtv_branch_append(branch,
                           gst_sdtv_caption_tap_new(on_first_picture, branch->bin->outlets));
    expose(branch, &video_template, "video", true);
}

void gst_sdtv_outlets_add_fields(GstSdtvBranch *branch)
{
    expose(branch, &fields_template, "fields", false);
}

void gst_sdtv_outlets_add_audio(GstSdtvBranch *branch, bool has_own_source)
{
    const guint number = branch->bin->outlets->n_audio++;
    g_autofree char *name = g_strdup_printf("audio_%u", number);
    expose(branch, &audio_template, name,
           has_own_source || (branch->bin->plan.sound_only && number == 0));
}

guint gst_sdtv_outlets_count_audio(GstSdtvOutlets *outlets)
{
    return outlets->n_audio;
}
