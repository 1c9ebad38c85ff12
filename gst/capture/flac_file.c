/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures in FLAC and Ogg FLAC: puts each frame in its place, and notices what is missing. */
#include "capture/container.h"
#include "capture/flac_links.h"

/* Small frames are gathered into buffers of about this size. */
#define BUFFER_BYTES (256 << 10)
/* Missing samples become silence, so that the picture runs on; after a longer hole it restarts. */
#define MAX_FILLED_SAMPLES (G_GUINT64_CONSTANT(1) << 26)

typedef struct {
    GstSdtvFlacStream stream;
    GArray *links;
    guint index;      /* of the link being read */
    guint64 sample;   /* the next to be given */
    bool has_block;   /* the stream's block has yet to be given */
    guint64 silence;  /* samples to give before it */
    bool is_adrift;   /* a seek has landed within the link, and no frame has said where */
    bool link_is_new; /* no frame of it has come */
    bool is_over;
} Flac;

static GstSdtvFlacLink *link_at(const Flac *self, guint index)
{
    return &g_array_index(self->links, GstSdtvFlacLink, index);
}

static guint stride(const Flac *self)
{
    return gst_sdtv_stream_info_stride(&link_at(self, 0)->info);
}

static void add_fault(GstSdtvContainer *container, const char *what)
{
    const Flac *self = container->reader;
    container->position = self->sample * stride(self);
    gst_sdtv_container_add_fault(container, what);
}

/* A link that does not begin at 0 was cut from a longer one, whose header it may have kept. */
static bool falls_short_of_header(const Flac *self)
{
    const GstSdtvFlacLink *link = link_at(self, self->index);
    const guint64 stated_bytes =
        link->info.n_samples * link->info.channels * ((link->info.bits + 7) / 8);
    return !self->stream.is_ogg && link->first_number == 0 &&
           self->sample - link->first_sample < link->info.n_samples &&
           !gst_sdtv_length_is_placeholder(stated_bytes);
}

static void end_link(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    if (!self->is_adrift && (self->stream.lost_bytes || falls_short_of_header(self)))
        add_fault(container, "it is cut short");
}

static bool ends_at_other_format(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    const GstSdtvStreamInfo *first = &link_at(self, 0)->info, *info = &self->stream.info;
    if (info->rate_hz == first->rate_hz && info->channels == first->channels &&
        gst_sdtv_stream_info_stride(info) == stride(self))
        return false;
    add_fault(container, "a file of another rate or format was joined to it, and is left out,");
    self->is_over = true;
    return true;
}

static void begin_link(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    const GstSdtvStreamInfo *info = &self->stream.info;
    const guint64 start = self->stream.found_at;
    if (ends_at_other_format(container))
        return;
    if (++self->index < self->links->len && link_at(self, self->index)->start == start) {
        self->sample = self->is_adrift ? link_at(self, self->index)->first_sample : self->sample;
    } else if (container->file) {
        g_array_set_size(self->links, self->index + 1);
    } else {
        /* A pipe never goes back. */
        g_array_set_size(self->links, (self->index = 1) + 1);
    }
    GstSdtvFlacLink *link = link_at(self, self->index);
    *link = (GstSdtvFlacLink){start, link->start == start ? link->known_end : start, self->sample,
                              0, *info};
    self->is_adrift = self->stream.lost_bytes = false;
    self->link_is_new = true;
}

static void take_header(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    if (self->stream.found_at == link_at(self, self->index)->start)
        return;
    end_link(container);
    begin_link(container);
}

static void place_block(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    if (ends_at_other_format(container))
        return;
    const guint64 number = self->stream.block.number;
    GstSdtvFlacLink *link = link_at(self, self->index);
    if (!self->link_is_new && !self->is_adrift &&
        link->first_sample + number < self->sample + link->first_number) {
        add_fault(container, "FLAC blocks are out of order");
        begin_link(container);
        link = link_at(self, self->index);
    }
    if (self->link_is_new)
        link->first_number = self->stream.lost_bytes ? 0 : number;
    const guint64 place = link->first_sample + number - MIN(link->first_number, number);
    if (!self->is_adrift && place > self->sample)
        add_fault(container, "FLAC blocks are missing or corrupt");
    if (self->is_adrift || place < self->sample || place - self->sample > MAX_FILLED_SAMPLES)
        self->sample = place;
    self->silence = place - self->sample;
    self->has_block = !self->is_over;
    self->is_adrift = self->link_is_new = self->stream.lost_bytes = false;
}

/* Leaves a block waiting, if there is one. */
static bool find_block(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    while (!self->has_block && !self->is_over) {
        const GstSdtvFlacItem item = gst_sdtv_flac_stream_next(&self->stream, &container->input);
        if (item == GST_SDTV_FLAC_HEADER) {
            take_header(container);
        } else if (item == GST_SDTV_FLAC_BLOCK) {
            place_block(container);
        } else if (container->input.has_ended) {
            self->stream.lost_bytes |= self->stream.is_unfinished;
            end_link(container);
            self->is_over = true;
        } else {
            return false;
        }
    }
    if (self->is_over)
        gst_sdtv_bytes_skip(&container->input, G_MAXUINT64);
    return self->has_block;
}

static void gather(Flac *self, GByteArray *bytes)
{
    const guint count =
        self->silence ? (guint)MIN(self->silence, BUFFER_BYTES) : self->stream.block.n_samples;
    const guint size = count * stride(self), before = bytes->len;
    if (self->silence) {
        g_byte_array_set_size(bytes, before + size);
        memset(bytes->data + before, 0, size);
        self->silence -= count;
    } else {
        g_byte_array_append(bytes, self->stream.block.samples, size);
        self->has_block = false;
    }
    self->sample += count;
}

static GstBuffer *read_flac(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    if (!find_block(container))
        return NULL;
    const guint64 position = self->sample * stride(self);
    GByteArray *bytes = g_byte_array_sized_new(BUFFER_BYTES);
    do
        gather(self, bytes);
    while (bytes->len < BUFFER_BYTES / 2 && find_block(container) &&
           self->sample * stride(self) == position + bytes->len);
    container->position = position;
    const gsize size = bytes->len;
    return gst_buffer_new_wrapped(g_byte_array_free(bytes, FALSE), size);
}

static void restart(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    const guint64 offset = container->input.offset;
    self->index = self->links->len - 1;
    while (self->index > 0 && link_at(self, self->index)->start > offset)
        self->index--;
    const GstSdtvFlacLink *link = link_at(self, self->index);
    gst_sdtv_flac_stream_restart(&self->stream, offset, &link->info);
    self->sample = link->first_sample;
    self->is_adrift = offset > link->start;
    self->link_is_new = !self->is_adrift;
    self->has_block = self->is_over = false;
    self->silence = 0;
}

static guint64 locate(GstSdtvContainer *container, guint64 offset)
{
    const Flac *self = container->reader;
    return gst_sdtv_flac_locate(self->links, container->file, self->stream.is_ogg,
                                offset / stride(self));
}

static bool sniff(const guint8 *head, size_t size)
{
    bool is_ogg = false;
    return gst_sdtv_flac_find_stream_info(head, size, &is_ogg) > 0;
}

static bool open_flac(GstSdtvContainer *container, const guint8 *head, size_t size, GError **error)
{
    bool is_ogg = false;
    const size_t at = gst_sdtv_flac_find_stream_info(head, size, &is_ogg);
    GstSdtvFlacLink first = {.start = is_ogg ? 0 : at - strlen("fLaC....")};
    container->key = is_ogg ? "ogg-flac" : "flac";
    container->name = is_ogg ? "samples in Ogg FLAC" : "samples in FLAC";
    if (at + GST_SDTV_STREAMINFO_BYTES > size ||
        !gst_sdtv_stream_info_parse(&first.info, head + at)) {
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
                    "The file is damaged: its FLAC header cannot be read.");
        return false;
    }
    if (!gst_sdtv_container_check_channels((int)first.info.channels, error))
        return false;
    container->stored.coding = first.info.bits <= 8 ? SDTV_CODING_S8 : SDTV_CODING_S16LE;
    container->stored.channels = (int)first.info.channels;
    container->stored.header_rate_hz = first.info.rate_hz;

    Flac *self = container->reader = g_new0(Flac, 1);
    gst_sdtv_flac_stream_init(&self->stream, is_ogg);
    self->links = g_array_new(FALSE, TRUE, sizeof first);
    g_array_append_val(self->links, first);
    const gint64 n_samples =
        container->file ? gst_sdtv_flac_find_links(self->links, container->file, is_ogg) : -1;
    container->payload_bytes = n_samples < 0 ? -1 : n_samples * stride(self);
    restart(container);
    return true;
}

static void close_flac(GstSdtvContainer *container)
{
    Flac *self = container->reader;
    gst_sdtv_flac_stream_clear(&self->stream);
    g_array_unref(self->links);
    g_free(self);
}

const GstSdtvContainerKind gst_sdtv_flac_kind = {sniff,     open_flac, close_flac,
                                                 read_flac, locate,    restart};
