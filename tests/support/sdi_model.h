/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SDI written out plainly from the standards' tables, a bit at a time, to hold the product against.
 * It calls nothing of the library's. Words are in GArrays of uint16_t. */
#pragma once

#include <sdtv/sdi.h>

typedef struct {
    int lines, line_words, active_words;
} ModelRaster;

/* By SdtvSdiFormat, component only. */
extern const ModelRaster model_rasters[4];

static inline uint16_t *model_words(const GArray *words)
{
    return (uint16_t *)words->data;
}

static inline size_t model_frame_words(SdtvSdiFormat format)
{
    return (size_t)model_rasters[format].lines * model_rasters[format].line_words;
}

/* Lines count on from 1 through all the frames. */
uint16_t *model_line(const GArray *words, SdtvSdiFormat format, int line);

/* Frames without EDH: black, or with a seed other than 0, random pictures on every V=0 line. */
GArray *model_frames(SdtvSdiFormat format, int n_frames, uint32_t seed);

uint16_t model_crc(uint16_t crc, const uint16_t *words, size_t count);
uint16_t model_parity(unsigned byte);

/* From the flag to the checksum; returns the length. */
int model_packet(uint16_t *out, unsigned did, unsigned sdid, const uint16_t *user, int count);

/* The EDH packet on `line`, and the writing of its flags and checksum. */
uint16_t *model_edh(const GArray *words, SdtvSdiFormat format, int line);
void model_set_edh_flags(uint16_t *packet, unsigned anc, unsigned ap, unsigned ff);
void model_insert_edh(GArray *words, SdtvSdiFormat format);

/* From rest; the last byte is filled with the last level. */
GByteArray *model_serialize(const uint16_t *words, size_t count, bool scrambled, bool nrzi);

/* Takes `count` bits out, from bit `at` on. */
void model_delete_bits(GByteArray *bytes, size_t at, size_t count);

void model_assert_same(const uint16_t *got, const uint16_t *expected, size_t count);
