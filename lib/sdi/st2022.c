/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "sdi/packing.h"
#include "sdi/raster.h"

#include <sdtv/st2022.h>
#include <string.h>

#define HEADER_BYTES 8
#define TIMESTAMP_BYTES 4
#define MEDIA_BYTES 1376
/* A longer gap, in packets, is an outage and is not made up. */
#define MAX_MADE_UP 3000
/* After a frame's worth of late packets in a row, their sender is taken to have started again. */
#define MAX_LATE_IN_A_ROW 1000
#define FORMAT_GIVEN 0x08
#define CLOCK_27_MHZ 1
#define UNKNOWN_INDEX (-1)

typedef struct {
    const SdtvSdiRaster *raster; /* NULL for a format that is none of ours */
    uint8_t frame_count;
    bool has_timestamp;
    uint32_t timestamp; /* of the video, at 27 MHz */
} Header;

/* MAP, FRAME, FRATE and SAMPLE, for 525 and 625 lines. */
static const uint8_t format_codes[2][3] = {{0x01, 0x01, 0x71}, {0x01, 0x11, 0x81}};

static size_t packed_bytes(int words)
{
    return (size_t)words / 4 * 5;
}

static int lead_words(const SdtvSdiRaster *raster)
{
    return sdtv_sdi_line_start(raster, raster->lines == 525 ? 4 : 1);
}

static int packets_per_frame(const SdtvSdiRaster *raster)
{
    return (int)((packed_bytes(raster->frame_words) + MEDIA_BYTES - 1) / MEDIA_BYTES);
}

/* Of packet `index`; the rest of a frame's last is padding. */
static size_t used_bytes(const SdtvSdiRaster *raster, int index)
{
    return MIN(MEDIA_BYTES, packed_bytes(raster->frame_words) - (size_t)index * MEDIA_BYTES);
}

/* Packs `count` black lines from `first` on, round the frame's end if need be. */
static void pack_black(const SdtvSdiRaster *raster, uint8_t *out, int first, int count)
{
    uint16_t words[SDTV_SDI_MAX_LINE_WORDS];
    sdtv_sdi_blank(raster, words, raster->line_words);
    for (int i = 0; i < count; i++, out += packed_bytes(raster->line_words)) {
        sdtv_sdi_write_trs(raster, words, (first + i - 1) % raster->lines + 1, 0);
        sdtv_sdi_pack_high_first(out, words, (size_t)raster->line_words);
    }
}

size_t sdtv_st2022_payload_bytes(bool with_timestamp)
{
    return HEADER_BYTES + (with_timestamp ? TIMESTAMP_BYTES : 0) + MEDIA_BYTES;
}

/* Returns where the media bytes are, or NULL if the payload is malformed. */
static const uint8_t *parse(Header *header, const uint8_t *payload, size_t size)
{
    if (size < sdtv_st2022_payload_bytes(false))
        return NULL;
    *header = (Header){.frame_count = payload[1],
                       .has_timestamp = (payload[2] & 0x01) || (payload[3] & 0xe0)};
    const size_t extension_bytes = 4 * (size_t)(payload[0] >> 4);
    if (size != sdtv_st2022_payload_bytes(header->has_timestamp) + extension_bytes)
        return NULL;
    for (int i = 0; header->has_timestamp && i < TIMESTAMP_BYTES; i++)
        header->timestamp = header->timestamp << 8 | payload[HEADER_BYTES + i];
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625; format++)
        if (payload[0] & FORMAT_GIVEN && memcmp(payload + 4, format_codes[format], 3) == 0)
            header->raster = sdtv_sdi_raster(format);
    return payload + size - MEDIA_BYTES;
}

struct SdtvSt2022Sender {
    Header header;
    int index; /* of the next packet in its frame */
    bool started;
    uint8_t *bytes; /* the rest of the last frame, and this one */
    size_t start, end;
    size_t frame_start;
    uint32_t frame_timestamp;
};

SdtvSt2022Sender *sdtv_st2022_sender_new(const SdtvSdiRaster *raster, bool with_timestamps)
{
    if (raster->format > SDTV_SDI_625)
        return NULL;
    SdtvSt2022Sender *self = g_new0(SdtvSt2022Sender, 1);
    self->header = (Header){.raster = raster, .has_timestamp = with_timestamps};
    self->bytes = sdtv_alloc(packed_bytes(raster->frame_words) + MEDIA_BYTES, 1);
    return self;
}

void sdtv_st2022_sender_free(SdtvSt2022Sender *self)
{
    if (self)
        sdtv_free(self->bytes);
    g_free(self);
}

void sdtv_st2022_sender_send(SdtvSt2022Sender *self, const uint16_t *frame)
{
    const SdtvSdiRaster *raster = self->header.raster;
    g_return_if_fail(!sdtv_st2022_sender_peek(self));
    self->frame_start = self->end = self->end - self->start;
    memmove(self->bytes, self->bytes + self->start, self->end);
    self->start = 0;
    if (frame) {
        sdtv_sdi_pack_high_first(self->bytes + self->end, frame, (size_t)raster->frame_words);
        self->end += packed_bytes(raster->frame_words);
        self->start = self->started ? 0 : packed_bytes(lead_words(raster));
    } else if (self->started) {
        pack_black(raster, self->bytes + self->end, 1, lead_words(raster) / raster->line_words);
        self->end += packed_bytes(lead_words(raster));
    }
    self->started = frame != NULL;
}

bool sdtv_st2022_sender_peek(const SdtvSt2022Sender *self)
{
    return self->end - self->start >= used_bytes(self->header.raster, self->index);
}

static uint8_t *write_header(uint8_t *out, const Header *header)
{
    memset(out, 0, HEADER_BYTES);
    out[0] = FORMAT_GIVEN;
    out[1] = header->frame_count;
    out[3] = header->has_timestamp ? CLOCK_27_MHZ << 5 : 0;
    memcpy(out + 4, format_codes[header->raster->format], 3);
    out += HEADER_BYTES;
    for (int shift = 24; header->has_timestamp && shift >= 0; shift -= 8)
        *out++ = (uint8_t)(header->timestamp >> shift);
    return out;
}

SdtvSt2022Packet sdtv_st2022_sender_receive(SdtvSt2022Sender *self, uint8_t *payload)
{
    const SdtvSdiRaster *raster = self->header.raster;
    const size_t used = used_bytes(raster, self->index);
    const SdtvSt2022Packet packet = {.first_word =
                                         ((int)self->start - (int)self->frame_start) * 4 / 5,
                                     .marker = self->index == packets_per_frame(raster) - 1};
    /* A word lasts one tick, and the stamp is that of the first whole one. */
    self->header.timestamp =
        self->frame_timestamp + ((uint32_t)self->index * MEDIA_BYTES * 4 + 4) / 5;
    uint8_t *media = write_header(payload, &self->header);
    memcpy(media, self->bytes + self->start, used);
    memset(media + used, 0, MEDIA_BYTES - used);
    self->start += used;
    self->index++;
    if (packet.marker) {
        self->index = 0;
        self->header.frame_count++;
        self->frame_timestamp += (uint32_t)raster->frame_words;
    }
    return packet;
}

struct SdtvSt2022Joiner {
    SdtvSt2022BytesFunc func;
    void *user_data;
    const SdtvSdiRaster *raster;
    uint8_t *black; /* a frame */
    uint32_t ssrc;
    int n_late; /* in a row */
    uint16_t next_sequence_number;
    int index; /* of the next packet in its frame */
};

SdtvSt2022Joiner *sdtv_st2022_joiner_new(SdtvSt2022BytesFunc func, void *user_data)
{
    SdtvSt2022Joiner *self = g_new0(SdtvSt2022Joiner, 1);
    self->func = func;
    self->user_data = user_data;
    self->black = sdtv_alloc(packed_bytes(sdtv_sdi_raster(SDTV_SDI_625)->frame_words), 1);
    return self;
}

void sdtv_st2022_joiner_free(SdtvSt2022Joiner *self)
{
    if (self)
        sdtv_free(self->black);
    g_free(self);
}

static void emit(SdtvSt2022Joiner *self, const uint8_t *media, SdtvSt2022Origin origin)
{
    if (self->index == UNKNOWN_INDEX) {
        self->func(self->user_data, media, MEDIA_BYTES, origin);
        return;
    }
    self->func(self->user_data, media, used_bytes(self->raster, self->index), origin);
    self->index = (self->index + 1) % packets_per_frame(self->raster);
}

/* Only a frame's first packet starts with that EAV. */
static void join(SdtvSt2022Joiner *self, const SdtvSdiRaster *raster, const uint8_t *media)
{
    if (raster != self->raster)
        pack_black(raster, self->black, lead_words(raster) / raster->line_words + 1, raster->lines);
    self->raster = raster;
    self->index = memcmp(media, self->black, packed_bytes(4)) == 0 ? 0 : UNKNOWN_INDEX;
    const size_t lead_bytes = packed_bytes(lead_words(raster));
    if (self->index == 0)
        self->func(self->user_data, self->black + packed_bytes(raster->frame_words) - lead_bytes,
                   lead_bytes, SDTV_ST2022_NOT_SENT);
}

SdtvSt2022Verdict sdtv_st2022_joiner_send(SdtvSt2022Joiner *self, const SdtvSt2022Arrival *arrival,
                                          unsigned *n_lost)
{
    Header header;
    const uint8_t *media = parse(&header, arrival->payload, arrival->size);
    *n_lost = 0;
    if (!media || !header.raster)
        return media ? SDTV_ST2022_OTHER_FORMAT : SDTV_ST2022_MALFORMED;
    const bool same_stream = header.raster == self->raster && arrival->ssrc == self->ssrc;
    const int ahead = (int16_t)(arrival->sequence_number - self->next_sequence_number);
    if (same_stream && ahead < 0 && ++self->n_late <= MAX_LATE_IN_A_ROW)
        return SDTV_ST2022_LATE;
    self->n_late = 0;
    self->ssrc = arrival->ssrc;
    self->next_sequence_number = (uint16_t)(arrival->sequence_number + 1);
    const bool follows = same_stream && ahead >= 0;
    const unsigned lost = *n_lost = follows ? (unsigned)ahead : 0;
    if (!follows || lost > MAX_MADE_UP) {
        join(self, header.raster, media);
    } else {
        /* Until a marker tells where we are, any packet will do: it only has to keep the count. */
        for (unsigned i = 0; i < lost; i++)
            emit(self, self->black + MAX(self->index, 0) * MEDIA_BYTES, SDTV_ST2022_LOST);
    }
    const int last = packets_per_frame(self->raster) - 1;
    if (arrival->marker)
        self->index = last;
    else if (self->index == last)
        self->index = UNKNOWN_INDEX;
    emit(self, media, SDTV_ST2022_RECEIVED);
    return lost > MAX_MADE_UP ? SDTV_ST2022_AFTER_OUTAGE : SDTV_ST2022_JOINED;
}
