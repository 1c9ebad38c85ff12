/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ancillary packets (SMPTE 291), and the spaces of a line that hold them. */
#pragma once

#include "sdi/raster.h"

#define SDTV_SDI_DID_EDH 0xf4
#define SDTV_SDI_MAX_PACKET_WORDS 262

typedef struct {
    int offset, words;
    bool vertical;
} SdtvSdiSpace;

/* The EDH packet's place is in none of them. Returns how many there are. */
int sdtv_sdi_spaces(const SdtvSdiRaster *raster, int line, SdtvSdiSpace spaces[2]);

/* Makes words of a space empty. `offset` is their place in the line. */
void sdtv_sdi_space_clear(const SdtvSdiRaster *raster, uint16_t *line_words, int offset, int count);

/* Composite has a flag of one word, and component one of three. */
static inline int sdtv_sdi_flag_words(const SdtvSdiRaster *raster)
{
    return raster->composite ? 1 : 3;
}

/* With the flag, the header and the checksum. */
static inline int sdtv_sdi_packet_words(const SdtvSdiRaster *raster, int n_user_words)
{
    return sdtv_sdi_flag_words(raster) + 4 + n_user_words;
}

bool sdtv_sdi_is_flag(const SdtvSdiRaster *raster, const uint16_t *words, int count);

/* Returns the words written. */
int sdtv_sdi_packet_write(const SdtvSdiRaster *raster, uint16_t *words,
                          const SdtvSdiPacket *packet);

/* Reads the packet whose flag is at `words`, leaving `line` and `vertical` alone. Returns its
 * length, or 0 if its parity or checksum is wrong or it is longer than `count`. */
int sdtv_sdi_packet_read(const SdtvSdiRaster *raster, const uint16_t *words, int count,
                         SdtvSdiPacket *packet);

/* Puts it after the packets that its line has. False if there is no room. */
bool sdtv_sdi_packet_append(const SdtvSdiRaster *raster, uint16_t *line_words,
                            const SdtvSdiPacket *packet);

typedef void (*SdtvSdiPacketFunc)(void *user_data, const SdtvSdiPacket *packet);

/* Calls `func`, unless it is NULL, for each intact packet of a line, and counts the others. */
unsigned sdtv_sdi_packets_scan(const SdtvSdiRaster *raster, const uint16_t *line_words, int line,
                               SdtvSdiPacketFunc func, void *user_data);
