/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keys one row of a picture into the samples of one line. */
#pragma once

#include <sdtv/overlay.h>

typedef struct {
    SdtvSampleFormat format;
    int channels;
    float *pixels;  /* rows of the picture, in the forms that keying needs */
    float *samples; /* one channel of a line */
    int max_samples;
} SdtvLineKeyer;

typedef struct {
    const SdtvFieldInfo *field;
    const SdtvLineInfo *info;
    const SdtvLinePlace *place;
    int number; /* in the frame */
    /* The samples that may be changed, and the number of the first. */
    uint8_t *data;
    int64_t first_sample, n_samples;
} SdtvKeyedLine;

void sdtv_line_keyer_init(SdtvLineKeyer *keyer, const SdtvGenlockParams *params);
void sdtv_line_keyer_clear(SdtvLineKeyer *keyer);
void sdtv_line_keyer_key(const SdtvLineKeyer *keyer, const SdtvKeyedLine *line,
                         const SdtvPicture *picture, int row);
