/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/flac_links.h"

#define READ_BYTES (64 << 10)
/* Bisection ends at this distance. */
#define NEAR_BYTES (128 << 10)
/* A probe gives up after this much that is no frame. */
#define MAX_PROBE_BYTES (4 << 20)
#define MAX_LINKS 1000

typedef struct {
    const GstSdtvFile *file;
    GstSdtvFlacStream stream;
    GstSdtvBytes input;
} Prober;

/* The first frame that reading from `offset` gives. */
typedef struct {
    guint64 offset, number;
    int serial;
} Probe;

static void prober_init(Prober *self, const GstSdtvFile *file, bool is_ogg)
{
    *self = (Prober){.file = file, .input.adapter = gst_adapter_new()};
    gst_sdtv_flac_stream_init(&self->stream, is_ogg);
}

static void prober_clear(Prober *self)
{
    gst_sdtv_flac_stream_clear(&self->stream);
    g_object_unref(self->input.adapter);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Prober, prober_clear)

static void move(Prober *self, const GstSdtvFlacLink *link, guint64 offset)
{
    gst_sdtv_bytes_move(&self->input, offset);
    gst_sdtv_flac_stream_restart(&self->stream, offset, &link->info);
}

static GstSdtvFlacItem next(Prober *self, guint64 limit)
{
    GstSdtvFlacItem item;
    while (!(item = gst_sdtv_flac_stream_next(&self->stream, &self->input)) &&
           !self->input.has_ended && self->input.offset < limit)
        gst_sdtv_bytes_fill(&self->input, self->file, READ_BYTES);
    return item;
}

/* Whether the frame at `offset` follows `before` in the same link. */
static bool probe(Prober *self, const GstSdtvFlacLink *link, guint64 offset, const Probe *before,
                  Probe *found)
{
    move(self, link, offset);
    if (next(self, offset + MAX_PROBE_BYTES) != GST_SDTV_FLAC_BLOCK)
        return false;
    *found = (Probe){offset, self->stream.block.number, self->stream.serial};
    return found->serial == before->serial && found->number >= before->number;
}

/* Moves `low` towards `high`, but not out of its link or past `number`. */
static void bisect(Prober *self, const GstSdtvFlacLink *link, Probe *low, guint64 high,
                   guint64 number)
{
    while (high > low->offset + NEAR_BYTES) {
        const guint64 middle = low->offset + (high - low->offset) / 2;
        Probe found;
        if (probe(self, link, middle, low, &found) && found.number <= number)
            *low = found;
        else
            high = middle;
    }
}

/* Each stride is half of the way so far, so that a link that begins within it has not yet counted
 * as far as this one. */
static void gallop(Prober *self, const GstSdtvFlacLink *link, Probe *low)
{
    for (Probe found;; *low = found) {
        const guint64 ahead = low->offset + MAX((low->offset - link->start) / 2, NEAR_BYTES);
        if (ahead >= self->file->size || !probe(self, link, ahead, low, &found)) {
            bisect(self, link, low, MIN(ahead, self->file->size), G_MAXUINT64);
            return;
        }
    }
}

static GstSdtvFlacItem find_first_frame(Prober *self, const GstSdtvFlacLink *link, Probe *first)
{
    move(self, link, link->start);
    GstSdtvFlacItem item = next(self, G_MAXUINT64);
    if (item == GST_SDTV_FLAC_HEADER)
        item = next(self, G_MAXUINT64);
    *first = (Probe){link->start, self->stream.block.number, self->stream.serial};
    return item;
}

/* Reads on from `low` while numbers rise, and keeps `*end` at the last. If the link goes on for
 * `distance`, it moves `low` on and returns false. */
static bool reaches_end(Prober *self, const GstSdtvFlacLink *link, Probe *low, guint64 distance,
                        guint64 *end, GstSdtvFlacItem *after)
{
    const GstSdtvFlacStream *stream = &self->stream;
    Probe previous = *low;
    move(self, link, low->offset);
    *after = next(self, G_MAXUINT64);
    if (*after == GST_SDTV_FLAC_HEADER && stream->found_at == link->start)
        *after = next(self, G_MAXUINT64);
    for (*end = 0; *after == GST_SDTV_FLAC_BLOCK && stream->block.number >= *end;
         *after = next(self, G_MAXUINT64)) {
        *end = stream->block.number + stream->block.n_samples;
        /* In Ogg, reading from where a frame was found may give only the one after it. */
        if (previous.offset > low->offset + distance) {
            *low = previous;
            return false;
        }
        previous = (Probe){stream->found_at, stream->block.number, stream->serial};
    }
    return true;
}

/* Returns what follows the link, which is left in the stream. */
static GstSdtvFlacItem measure_link(Prober *self, GstSdtvFlacLink *link, guint64 *n_samples)
{
    Probe low;
    GstSdtvFlacItem after = find_first_frame(self, link, &low);
    guint64 end = 0;
    if (after == GST_SDTV_FLAC_BLOCK) {
        link->first_number = self->stream.lost_bytes ? 0 : low.number;
        /* The first stride must be short beside the link; a later gallop may stop at damage. */
        for (guint64 distance = 2 * (guint64)NEAR_BYTES;
             !reaches_end(self, link, &low, distance, &end, &after); distance = MAX_PROBE_BYTES)
            gallop(self, link, &low);
    }
    link->known_end = low.offset;
    *n_samples = end - MIN(link->first_number, end);
    return after;
}

gint64 gst_sdtv_flac_find_links(GArray *links, const GstSdtvFile *file, bool is_ogg)
{
    g_auto(Prober) prober;
    prober_init(&prober, file, is_ogg);
    while (links->len < MAX_LINKS) {
        GstSdtvFlacLink *link = &g_array_index(links, GstSdtvFlacLink, links->len - 1);
        guint64 n_samples = 0;
        const GstSdtvFlacItem after = measure_link(&prober, link, &n_samples);
        const GstSdtvFlacLink following = {.start = prober.stream.found_at,
                                           .first_sample = link->first_sample + n_samples,
                                           .info = prober.stream.info};
        if (after == GST_SDTV_FLAC_NOTHING || following.start <= link->start)
            return (gint64)following.first_sample;
        g_array_append_val(links, following);
    }
    return -1;
}

guint64 gst_sdtv_flac_locate(const GArray *links, const GstSdtvFile *file, bool is_ogg,
                             guint64 sample)
{
    const GstSdtvFlacLink *link = &g_array_index(links, GstSdtvFlacLink, links->len - 1);
    while (link->first_sample > sample)
        link--;
    g_auto(Prober) prober;
    prober_init(&prober, file, is_ogg);
    Probe low = {.offset = link->start};
    if (sample > link->first_sample && find_first_frame(&prober, link, &low) == GST_SDTV_FLAC_BLOCK)
        bisect(&prober, link, &low, link->known_end,
               sample - link->first_sample + link->first_number);
    return low.offset;
}
