/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads what a LaserDisc says of itself on lines 16 to 18 of each field (IEC 60856 and 60857). */
#pragma once

#include "demod/scanner.h"

#define SDTV_MOST_BATCH_CODES 4
#define SDTV_MOST_FIELD_WORDS 6

typedef struct {
    SdtvDiscCode codes[SDTV_MOST_BATCH_CODES]; /* of the fields whose lines are ready */
    size_t n_codes;
    bool cx;

    uint32_t words[SDTV_MOST_FIELD_WORDS]; /* of the field being read */
    int n_words;
    int64_t sample;
} SdtvDiscReader;

void sdtv_disc_reader_run(SdtvDiscReader *reader, const SdtvRfScanner *scanner);
