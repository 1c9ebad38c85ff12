/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/stream_watch.h"

#include "bins/branch.h"
#include "common/messages.h"

#include <gst/audio/audio.h>
#include <gst/video/video.h>
#include <string.h>

/* A disk loses whole sectors. */
#define SECTOR_BYTES 512
/* No codec begins a packet with this many. */
#define LEADING_ZEROS 32
/* One piece of damage is told once, though several signs of it follow each other. */
#define QUIET_TIME GST_SECOND
#define MAX_FRAMES_IN_DECODER 64
/* More than a Video CD's empty sector. */
#define MAX_ZEROS_BETWEEN_PACKS 2400

typedef enum {
    ZEROS_ARE_DATA,
    ZEROS_NEVER_LEAD,
    ZEROS_NEVER_OCCUR,
} Zeros;

typedef struct {
    GstSdtvDecodeBin *bin;
    GMutex lock;
    GstClockTime last_told;     /* under that */
    atomic_bool is_mpeg_stream; /* whose packets are not frames */
} Watch;

/* One pad's stream. */
typedef struct {
    Watch *watch;
    GstSegment segment;
    GstClockTime end; /* of the last buffer with a stamp */
    bool has_begun, jumps_are_damage, is_sound;
    Zeros zeros;
} Stream;

static GstClockTime stream_time(const Stream *stream, GstClockTime stamp)
{
    return stream->segment.format == GST_FORMAT_TIME
               ? gst_segment_to_stream_time(&stream->segment, GST_FORMAT_TIME, stamp)
               : GST_CLOCK_TIME_NONE;
}

static void tell(const Stream *stream, GstClockTime stamp, const char *what)
{
    Watch *watch = stream->watch;
    const GstClockTime time = stream_time(stream, stamp);
    g_mutex_lock(&watch->lock);
    const GstClockTime known = GST_CLOCK_TIME_IS_VALID(time) ? time : 0;
    const bool is_new = !GST_CLOCK_TIME_IS_VALID(watch->last_told) ||
                        ABS(GST_CLOCK_DIFF(watch->last_told, known)) > QUIET_TIME;
    watch->last_told = known;
    g_mutex_unlock(&watch->lock);
    if (is_new)
        gst_sdtv_tell_damage(GST_ELEMENT(watch->bin), time, "%s %s",
                             stream->is_sound ? "sound is" : "pictures are", what);
}

/* H.264 and H.265 escape their zeros, and in packed Y'CbCr code 0 is kept for syncs. Other codecs
 * may pad with them. */
static Zeros zeros_in(const GstStructure *type, bool is_mpeg_stream)
{
    static const char *const packed[] = {"UYVY", "YUY2", "v210", NULL};
    const char *name = gst_structure_get_name(type);
    const char *format = gst_structure_get_string(type, "format");
    const char *framing = gst_structure_get_string(type, "stream-format");
    if (g_str_equal(name, "video/x-raw"))
        return format && g_strv_contains(packed, format) ? ZEROS_NEVER_OCCUR : ZEROS_ARE_DATA;
    if (g_str_equal(name, "video/x-h264") || g_str_equal(name, "video/x-h265"))
        return framing && !g_str_equal(framing, "byte-stream") ? ZEROS_NEVER_OCCUR : ZEROS_ARE_DATA;
    static const char *const framed[] = {
        "video/x-prores", "video/x-ffv",    "video/x-dv", "video/x-vp8", "video/x-vp9",
        "video/x-av1",    "video/x-dnxhd",  "image/jpeg", "video/mpeg",  "video/x-divx",
        "video/x-xvid",   "video/x-msmpeg", NULL};
    const bool is_aac = g_str_equal(name, "audio/mpeg") && g_strcmp0(framing, "raw") == 0;
    return !is_mpeg_stream && (is_aac || g_strv_contains(framed, name)) ? ZEROS_NEVER_LEAD
                                                                        : ZEROS_ARE_DATA;
}

static bool has_hole(Zeros zeros, GstBuffer *buffer)
{
    static const guint8 nothing[SECTOR_BYTES];
    GstMapInfo map;
    if (zeros == ZEROS_ARE_DATA || !gst_buffer_map(buffer, &map, GST_MAP_READ))
        return false;
    bool found = map.size >= LEADING_ZEROS && memcmp(map.data, nothing, LEADING_ZEROS) == 0;
    /* Any run of a whole sector covers one of these halves. */
    for (gsize at = 0; zeros == ZEROS_NEVER_OCCUR && !found && at + SECTOR_BYTES / 2 <= map.size;
         at += SECTOR_BYTES / 2)
        found = memcmp(map.data + at, nothing, SECTOR_BYTES / 2) == 0;
    gst_buffer_unmap(buffer, &map);
    return found;
}

static void follow_event(Stream *stream, const GstPadProbeInfo *info)
{
    const GstCaps *caps = gst_sdtv_probed_caps(info);
    if (caps) {
        const GstStructure *type = gst_caps_get_structure(caps, 0);
        const char *name = gst_structure_get_name(type);
        stream->zeros = zeros_in(type, stream->watch->is_mpeg_stream);
        stream->is_sound = g_str_has_prefix(name, "audio/");
        stream->jumps_are_damage &= stream->is_sound || g_str_has_prefix(name, "video/") ||
                                    g_str_has_prefix(name, "image/");
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_SEGMENT) {
        gst_event_copy_segment(info->data, &stream->segment);
        stream->has_begun = false;
        stream->end = GST_CLOCK_TIME_NONE;
    }
}

static GstPadProbeReturn on_packet(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Stream *stream = data;
    if (!(info->type & GST_PAD_PROBE_TYPE_BUFFER)) {
        follow_event(stream, info);
        return GST_PAD_PROBE_OK;
    }
    GstBuffer *packet = info->data;
    const bool is_plain_play =
        stream->segment.rate > 0 && !(stream->segment.flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS);
    if (stream->jumps_are_damage && stream->has_begun && is_plain_play &&
        GST_BUFFER_IS_DISCONT(packet))
        tell(stream, stream->end, "missing");
    else if (has_hole(stream->zeros, packet))
        tell(stream, GST_BUFFER_PTS_IS_VALID(packet) ? packet->pts : stream->end, "blanked out");
    if (GST_BUFFER_PTS_IS_VALID(packet) &&
        !GST_BUFFER_FLAG_IS_SET(packet, GST_BUFFER_FLAG_HEADER)) {
        stream->has_begun = true;
        stream->end = packet->pts + (GST_BUFFER_DURATION_IS_VALID(packet) ? packet->duration : 0);
        stream->watch->bin->position = stream_time(stream, stream->end);
    }
    return GST_PAD_PROBE_OK;
}

static Stream new_stream(Watch *watch)
{
    Stream stream = {.watch = watch, .end = GST_CLOCK_TIME_NONE};
    gst_segment_init(&stream.segment, GST_FORMAT_UNDEFINED);
    return stream;
}

/* Others mark a jump where nothing is wrong: at a frame that a capture dropped, or a new cell. */
static bool jumps_only_at_damage(GstElement *element)
{
    static const char *const names[] = {"matroskademux", "oggdemux", "flacparse", "mpegaudioparse",
                                        NULL};
    return g_strv_contains(names, GST_OBJECT_NAME(gst_element_get_factory(element)));
}

static gboolean replay_event(GstPad *pad, GstEvent **event, gpointer stream)
{
    on_packet(pad, &(GstPadProbeInfo){.data = *event}, stream);
    return TRUE;
}

static void watch_packets(GstElement *element, GstPad *pad, Watch *watch)
{
    Stream *stream = g_new(Stream, 1);
    *stream = new_stream(watch);
    stream->jumps_are_damage = jumps_only_at_damage(element);
    gst_pad_sticky_events_foreach(pad, replay_event, stream);
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                      on_packet, stream, g_free);
}

/* A program stream has no counter, and its demuxer steps over zeros. They may pad its end. */
typedef struct {
    Watch *watch;
    guint64 next_offset;
    gsize n_zeros;
} Packs;

static GstPadProbeReturn on_program_stream(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                           gpointer data)
{
    Packs *packs = data;
    GstSdtvDecodeBin *bin = packs->watch->bin;
    GstMapInfo map;
    if (!info->data || !GST_CLOCK_TIME_IS_VALID(bin->position) ||
        !gst_buffer_map(info->data, &map, GST_MAP_READ))
        return GST_PAD_PROBE_OK;
    if (info->type & GST_PAD_PROBE_TYPE_PULL && info->offset != packs->next_offset)
        packs->n_zeros = 0;
    packs->next_offset = info->offset + map.size;
    for (gsize i = 0; i < map.size; i++) {
        if (map.data[i] && packs->n_zeros > MAX_ZEROS_BETWEEN_PACKS)
            gst_sdtv_tell_damage(GST_ELEMENT(bin), bin->position, "packets are blanked out");
        packs->n_zeros = map.data[i] ? 0 : packs->n_zeros + 1;
    }
    gst_buffer_unmap(info->data, &map);
    return GST_PAD_PROBE_OK;
}

/* Where every frame is a key frame, each that goes into the decoder must come out. */
typedef struct {
    Stream stream;
    GMutex lock;
    GArray *awaited; /* stamps */
    bool has_delta_frames;
} Decoding;

static GstPadProbeReturn on_coded(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Decoding *decoding = data;
    GstBuffer *frame = info->data;
    g_mutex_lock(&decoding->lock);
    decoding->has_delta_frames |= GST_BUFFER_FLAG_IS_SET(frame, GST_BUFFER_FLAG_DELTA_UNIT);
    if (GST_BUFFER_PTS_IS_VALID(frame) && gst_buffer_get_size(frame) > 0 &&
        decoding->awaited->len < MAX_FRAMES_IN_DECODER)
        g_array_append_val(decoding->awaited, frame->pts);
    g_mutex_unlock(&decoding->lock);
    return GST_PAD_PROBE_OK;
}

/* The first frame that was due within the segment and before `stamp`. */
static GstClockTime take_overdue(Decoding *decoding, GstClockTime stamp)
{
    const GstSegment *segment = &decoding->stream.segment;
    GstClockTime overdue = GST_CLOCK_TIME_NONE;
    g_mutex_lock(&decoding->lock);
    for (GArray *awaited = decoding->awaited;
         awaited->len > 0 && g_array_index(awaited, GstClockTime, 0) <= stamp;
         g_array_remove_index(awaited, 0)) {
        const GstClockTime due = g_array_index(awaited, GstClockTime, 0);
        if (due < stamp && due >= segment->start && due < segment->stop && segment->rate > 0 &&
            !decoding->has_delta_frames)
            overdue = MIN(overdue, due);
    }
    g_mutex_unlock(&decoding->lock);
    return overdue;
}

static GstPadProbeReturn on_decoded(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Decoding *decoding = data;
    GstClockTime overdue = GST_CLOCK_TIME_NONE;
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
        GstBuffer *picture = info->data;
        if (GST_BUFFER_PTS_IS_VALID(picture))
            overdue = take_overdue(decoding, picture->pts);
        /* Those that lead a stream which starts between key frames are no fault of the file's. */
        const bool is_corrupt = GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_CORRUPTED);
        if (is_corrupt && decoding->stream.has_begun)
            overdue = MIN(overdue, picture->pts);
        decoding->stream.has_begun |= !is_corrupt;
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_EOS) {
        overdue = take_overdue(decoding, GST_CLOCK_TIME_NONE);
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_FLUSH_STOP) {
        take_overdue(decoding, GST_CLOCK_TIME_NONE);
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_SEGMENT) {
        follow_event(&decoding->stream, info);
    }
    if (GST_CLOCK_TIME_IS_VALID(overdue))
        tell(&decoding->stream, overdue, "corrupt");
    return GST_PAD_PROBE_OK;
}

static void free_decoding(gpointer data)
{
    Decoding *decoding = data;
    g_array_unref(decoding->awaited);
    g_mutex_clear(&decoding->lock);
    g_free(decoding);
}

static void watch_decoding(GstVideoDecoder *decoder, Watch *watch)
{
    Decoding *decoding = g_new0(Decoding, 1);
    decoding->stream = new_stream(watch);
    decoding->awaited = g_array_new(FALSE, FALSE, sizeof(GstClockTime));
    g_mutex_init(&decoding->lock);
    g_object_set_data_full(G_OBJECT(decoder), "sdtv-decoding", decoding, free_decoding);
    /* A frame that was dropped for being late would look lost. */
    g_object_set(decoder, "qos", FALSE, "max-errors", -1, NULL);
    gst_pad_add_probe(decoder->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, on_coded, decoding, NULL);
    gst_pad_add_probe(decoder->srcpad,
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                          GST_PAD_PROBE_TYPE_EVENT_FLUSH,
                      on_decoded, decoding, NULL);
}

static void on_element_added(G_GNUC_UNUSED GstBin *decodebin, GstElement *element, Watch *watch)
{
    GstElementFactory *factory = gst_element_get_factory(element);
    if (!factory)
        return;
    if (g_str_equal(GST_OBJECT_NAME(factory), "flacparse"))
        g_object_set(element, "check-frame-checksums", TRUE, NULL);
    if (g_strv_contains((const char *[]){"mpegpsdemux", "tsdemux", NULL}, GST_OBJECT_NAME(factory)))
        watch->is_mpeg_stream = true;
    if (g_str_equal(GST_OBJECT_NAME(factory), "mpegpsdemux"))
        gst_pad_add_probe(element->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, on_program_stream,
                          g_memdup2(&(Packs){.watch = watch}, sizeof(Packs)), g_free);
    if (GST_IS_VIDEO_DECODER(element))
        watch_decoding(GST_VIDEO_DECODER(element), watch);
    else if (GST_IS_AUDIO_DECODER(element))
        gst_audio_decoder_set_max_errors(GST_AUDIO_DECODER(element), -1);
    else if (gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DEMUXER) &&
             !element->srcpads)
        g_signal_connect(element, "pad-added", G_CALLBACK(watch_packets), watch);
    else if (jumps_only_at_damage(element) && watch->bin->plan.sound_only)
        watch_packets(element, element->srcpads->data, watch);
}

static void free_watch(gpointer data)
{
    g_mutex_clear(&((Watch *)data)->lock);
    g_free(data);
}

void gst_sdtv_stream_watch_attach(GstSdtvDecodeBin *bin, GstElement *decodebin)
{
    Watch *watch = g_new(Watch, 1);
    *watch = (Watch){.bin = bin, .last_told = GST_CLOCK_TIME_NONE};
    g_mutex_init(&watch->lock);
    g_object_set_data_full(G_OBJECT(decodebin), "sdtv-watch", watch, free_watch);
    g_signal_connect(decodebin, "element-added", G_CALLBACK(on_element_added), watch);
}
