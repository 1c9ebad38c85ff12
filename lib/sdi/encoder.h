/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder, for those who draw a frame's lines themselves. */
#pragma once

#include "sdi/edh.h"

struct SdtvSdiEncoder {
    const SdtvSdiRaster *raster;
    SdtvSdiCheckWords check;
    uint32_t flaws;
};

/* Adds the packets that belong on a line, which has its TRS, and then its part of EDH. Lines come
 * in order. Returns how many packets found room. */
size_t sdtv_sdi_encoder_finish_line(SdtvSdiEncoder *encoder, uint16_t *line_words, int line,
                                    const SdtvSdiPacket *packets, size_t n_packets);
