/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SMPTE ST 2022-6: the 270 Mb/s rasters as the payloads of RTP packets. The RTP headers are the
 * caller's.
 *
 * Its frames start at line 1 of 625, but at line 4 of 525. So lines 1 to 3 of our first frame are
 * not sent, and a receiver takes them as blank. */
#pragma once

#include <sdtv/sdi.h>

G_BEGIN_DECLS

#define SDTV_ST2022_CLOCK_HZ 27000000

/* Sender: frames to payloads. */
typedef struct SdtvSt2022Sender SdtvSt2022Sender;

typedef struct {
    int first_word; /* in the frame that was last given; negative if in the one before */
    bool marker;
    uint32_t reserved[4];
} SdtvSt2022Packet;

SDTV_API size_t sdtv_st2022_payload_bytes(bool with_timestamp);

/* NULL unless the raster is one of the two. */
SDTV_API SdtvSt2022Sender *sdtv_st2022_sender_new(const SdtvSdiRaster *raster,
                                                  bool with_timestamps);
SDTV_API void sdtv_st2022_sender_free(SdtvSt2022Sender *sender);

/* Takes a frame, or at the end NULL for the blank lines that finish the last. Receive all that is
 * waiting first. */
SDTV_API void sdtv_st2022_sender_send(SdtvSt2022Sender *sender, const uint16_t *frame);

/* Whether a whole payload is waiting, and the writing of it. */
SDTV_API bool sdtv_st2022_sender_peek(const SdtvSt2022Sender *sender);
SDTV_API SdtvSt2022Packet sdtv_st2022_sender_receive(SdtvSt2022Sender *sender, uint8_t *payload);

/* Joiner: payloads to an unbroken stream of SDTV_SDI_PACKING_ST2022 for an SdtvSdiReceiver, with
 * black in place of those that were lost. */
typedef struct SdtvSt2022Joiner SdtvSt2022Joiner;

typedef enum {
    SDTV_ST2022_RECEIVED,
    SDTV_ST2022_LOST,     /* one packet */
    SDTV_ST2022_NOT_SENT, /* the first three lines */
} SdtvSt2022Origin;

typedef void (*SdtvSt2022BytesFunc)(void *user_data, const uint8_t *bytes, size_t size,
                                    SdtvSt2022Origin origin);

typedef struct {
    const uint8_t *payload;
    size_t size;
    uint32_t ssrc;
    uint16_t sequence_number;
    bool marker;
    uint32_t reserved[4];
} SdtvSt2022Arrival;

typedef enum {
    SDTV_ST2022_JOINED,
    SDTV_ST2022_AFTER_OUTAGE, /* joined, but too many were lost before it to be made up */
    SDTV_ST2022_LATE,         /* ignored, as are the next two: its place has gone by */
    SDTV_ST2022_OTHER_FORMAT,
    SDTV_ST2022_MALFORMED,
} SdtvSt2022Verdict;

SDTV_API SdtvSt2022Joiner *sdtv_st2022_joiner_new(SdtvSt2022BytesFunc func, void *user_data);
SDTV_API void sdtv_st2022_joiner_free(SdtvSt2022Joiner *joiner);

/* Packets come in order, as from a jitter buffer. `n_lost` is how many are missing just before. */
SDTV_API SdtvSt2022Verdict sdtv_st2022_joiner_send(SdtvSt2022Joiner *joiner,
                                                   const SdtvSt2022Arrival *arrival,
                                                   unsigned *n_lost);

G_END_DECLS
