/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Words to and from bytes, in each packing and channel code. */
#pragma once

#include "dsp/sdi.h"

#include <sdtv/sdi.h>

/* The most that one call of the writer takes. */
#define SDTV_SDI_WRITER_MAX_WORDS 4096

typedef struct {
    SdtvSdiPacking packing;
    SdtvSdiLineCode code; /* neither, unless the packing is SERIAL */
} SdtvSdiCoding;

/* Reads from `bit` of `in`, a whole byte's unless words take ten bits. It needs
 * SDTV_SDI_READ_MARGIN_BYTES either side if they do. */
void sdtv_sdi_read_words(uint16_t *words, const uint8_t *in, size_t bit, size_t count,
                         SdtvSdiCoding coding);

/* As SDTV_SDI_PACKING_ST2022; `count` is a multiple of 4. */
void sdtv_sdi_pack_high_first(uint8_t *out, const uint16_t *words, size_t count);

typedef struct {
    SdtvSdiCoding coding;
    unsigned history; /* the last ten levels */
    unsigned pending; /* levels that do not fill a byte yet */
    int n_pending;
} SdtvSdiWriter;

/* Both return where the output ends. Draining holds the last level to the end of its byte. */
uint8_t *sdtv_sdi_writer_write(SdtvSdiWriter *writer, uint8_t *out, const uint16_t *words,
                               size_t count);
uint8_t *sdtv_sdi_writer_drain(SdtvSdiWriter *writer, uint8_t *out);
