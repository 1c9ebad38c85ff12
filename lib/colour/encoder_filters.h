/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's filters. */
#pragma once

#include "dsp/encode.h"

typedef struct {
    /* Each doubles the rate: keeping the whole band, chroma's band, or half the band. */
    SdtvSymmetricFilter sharp, gentle, coarse;
    SdtvSymmetricFilter luma_notch;            /* at 13.5 MHz */
    SdtvSymmetricFilter chroma, chroma_narrow; /* at 6.75 MHz */
} SdtvEncoderFilters;

void sdtv_encoder_filters_init(SdtvEncoderFilters *filters, double subcarrier_hz);
