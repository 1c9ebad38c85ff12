/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SMPTE ST 2022-6: 270 Mb/s rasters as the payloads of RTP packets.
 *
 * Its frames start at line 1 of 625, but at line 4 of 525. So lines 1 to 3 of our first frame are
 * not sent, and a receiver takes them as blank. */
#pragma once

#include "sdi/raster.h"

#define SDTV_ST2022_CLOCK_HZ 27000000
#define SDTV_ST2022_HEADER_BYTES 8
#define SDTV_ST2022_TIMESTAMP_BYTES 4
#define SDTV_ST2022_MEDIA_BYTES 1376
/* A longer gap, in packets, is an outage and is not made up. */
#define SDTV_ST2022_MAX_MADE_UP 3000

typedef struct {
    const SdtvSdiRaster *raster; /* NULL for a format that is none of ours */
    uint8_t frame_count;
    bool has_timestamp;
    uint32_t timestamp; /* of the video, at 27 MHz */
} SdtvSt2022Header;

static inline size_t sdtv_st2022_payload_bytes(bool has_timestamp)
{
    return SDTV_ST2022_HEADER_BYTES + (has_timestamp ? SDTV_ST2022_TIMESTAMP_BYTES : 0) +
           SDTV_ST2022_MEDIA_BYTES;
}

/* Returns where the media bytes are, or NULL if the payload is malformed. */
const uint8_t *sdtv_st2022_parse(SdtvSt2022Header *header, const uint8_t *payload, size_t size);

typedef struct SdtvSt2022Sender SdtvSt2022Sender;

typedef struct {
    int first_word; /* in the frame that was last given; negative if in the one before */
    bool marker;
} SdtvSt2022Packet;

SdtvSt2022Sender *sdtv_st2022_sender_new(const SdtvSdiRaster *raster, bool with_timestamps);
void sdtv_st2022_sender_free(SdtvSt2022Sender *sender);

/* Takes a frame, or with NULL the blank lines that finish the last. */
void sdtv_st2022_sender_push(SdtvSt2022Sender *sender, const uint16_t *frame);

/* Whether there is a whole payload, and the writing of it. */
bool sdtv_st2022_sender_is_ready(const SdtvSt2022Sender *sender);
SdtvSt2022Packet sdtv_st2022_sender_pull(SdtvSt2022Sender *sender, uint8_t *payload);

/* Joins payloads into an unbroken stream of SDTV_SDI_PACKING_ST2022, with black in place of those
 * that were lost. */
typedef struct SdtvSt2022Joiner SdtvSt2022Joiner;

typedef enum {
    SDTV_ST2022_RECEIVED,
    SDTV_ST2022_LOST,     /* one packet */
    SDTV_ST2022_NOT_SENT, /* the first three lines */
} SdtvSt2022Origin;

typedef void (*SdtvSt2022BytesFunc)(void *user_data, const uint8_t *bytes, size_t size,
                                    SdtvSt2022Origin origin);

SdtvSt2022Joiner *sdtv_st2022_joiner_new(SdtvSt2022BytesFunc func, void *user_data);
void sdtv_st2022_joiner_free(SdtvSt2022Joiner *joiner);

/* The next packet is from another sender, whose sequence numbers are its own. */
void sdtv_st2022_joiner_change_sender(SdtvSt2022Joiner *joiner);

/* Packets come in order. Returns how many were lost just before this one. */
unsigned sdtv_st2022_joiner_push(SdtvSt2022Joiner *joiner, const SdtvSt2022Header *header,
                                 const uint8_t *media, uint16_t sequence_number, bool marker);
