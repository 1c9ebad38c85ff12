/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Teletext (system B, ETSI EN 300 706) from 625-line fields, and its subtitles as text. The encoder
 * writes packets from SdtvEncoderFrame. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

/* A packet is as a .t42 file holds it: its address and 40 bytes, with their protection. */
#define SDTV_TELETEXT_PACKET_BYTES 42
#define SDTV_TELETEXT_MAX_PACKETS 18 /* in a field */

/* The reader slices lines of broadcast quality. Where the bits run together, as from VHS, it learns
 * the channel's response and searches for the likeliest bytes that are legal. Those have good
 * parity even when they are wrong, so it spoils the parity of any that fit badly. */
typedef struct SdtvTeletextReader SdtvTeletextReader;

/* Counts since the reader was made. */
typedef struct {
    uint64_t packets;
    uint64_t recovered; /* of those, the ones that needed the search */
    uint64_t lost;      /* lines that began like teletext and could not be read */
    uint32_t reserved[16];
} SdtvTeletextStatus;

SDTV_API SdtvTeletextReader *sdtv_teletext_reader_new(void);
SDTV_API void sdtv_teletext_reader_free(SdtvTeletextReader *reader);

/* Returns the number of packets, which are in order of sending. */
SDTV_API int sdtv_teletext_reader_read(SdtvTeletextReader *reader, const SdtvField *field,
                                       uint8_t packets[][SDTV_TELETEXT_PACKET_BYTES]);

/* Forgets the channel's response. */
SDTV_API void sdtv_teletext_reader_reset(SdtvTeletextReader *reader);
SDTV_API void sdtv_teletext_reader_get_status(const SdtvTeletextReader *reader,
                                              SdtvTeletextStatus *status);

/* One page's text, without colours and positions, in the Latin alphabets of western Europe. */
typedef struct SdtvTeletextSubtitles SdtvTeletextSubtitles;

typedef struct {
    int page; /* 100 to 899; 0, the default, takes the first that is flagged as subtitles */
    uint32_t reserved[15];
} SdtvTeletextSubtitlesParams;

SDTV_API void sdtv_teletext_subtitles_params_init(SdtvTeletextSubtitlesParams *params);
SDTV_API SdtvTeletextSubtitles *
sdtv_teletext_subtitles_new(const SdtvTeletextSubtitlesParams *params, GError **error);
SDTV_API void sdtv_teletext_subtitles_free(SdtvTeletextSubtitles *subtitles);

/* One frame's packets, one after another. Call it for a frame that has none too. */
SDTV_API void sdtv_teletext_subtitles_send(SdtvTeletextSubtitles *subtitles, const uint8_t *packets,
                                           int count);

/* The text if it has changed, or else NULL: UTF-8 with a newline between rows, and "" for none. A
 * character that never came with good parity is U+FFFD. It lasts until the next call. */
SDTV_API const char *sdtv_teletext_subtitles_receive(SdtvTeletextSubtitles *subtitles);

/* The page that is followed; 0 until one is found. */
SDTV_API int sdtv_teletext_subtitles_page(const SdtvTeletextSubtitles *subtitles);

/* Forgets the text, as after a seek, but not the page. */
SDTV_API void sdtv_teletext_subtitles_reset(SdtvTeletextSubtitles *subtitles);

G_END_DECLS
