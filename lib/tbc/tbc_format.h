/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the reader and the writer of .tbc samples share. */
#pragma once

#include <sdtv/tbc.h>

/* Samples are unsigned, and a chroma file's are centred one below the middle. */
#define SDTV_TBC_MIDDLE_CODE 32768
#define SDTV_TBC_CHROMA_ZERO_CODE 32767

bool sdtv_tbc_format_check(const SdtvTbcFormat *format, GError **error);

/* A code is `gain` times the stored integer, plus `offset`. */
typedef struct {
    bool is_signed;
    int gain, offset;
} SdtvTbcScale;

SdtvTbcScale sdtv_tbc_scale(const SdtvTbcFormat *format);

/* The picture's own white, where the format's is a tape decoder's wider one. */
double sdtv_tbc_true_white(const SdtvTbcFormat *format);
