/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where black lies in a source that goes between interlaced and progressive fields. A decoder gives
 * the first the standard's setup and the second none, but one source has one black: a console has
 * no setup in either mode, and a tape keeps its own in pause and search. */
#pragma once

#include <sdtv/signal.h>

/* All zeros to begin with. */
typedef struct {
    bool started, is_console;
    float setup_share;                      /* of the standard's */
    int tape_fields, fields_without_signal; /* in a row */
} SdtvBlack;

/* States the black level in `info` where a decoder would assume another. */
void sdtv_black_follow(SdtvBlack *black, SdtvFieldInfo *info);
