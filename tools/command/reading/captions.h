/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The captions and the teletext that pictures carry. */
#pragma once

#include "common.h"

#include <sdtv/captions.h>

#define MAX_CAPTION_PAIRS 32

/* The byte pairs of line 21, of which a frame may have several if others were dropped. Returns how
 * many there are. */
guint captions_get_pairs(GstBuffer *picture, guint8 pairs[MAX_CAPTION_PAIRS][2]);

/* Appends its teletext packets, of 42 bytes each. */
void captions_get_teletext(GstBuffer *picture, GByteArray *packets);

/* Whether it carries either service, even with nothing to show. */
bool captions_are_signalled(GstBuffer *picture);

typedef struct {
    SdtvCaptionDecoder *decoder;
    char *subtitle; /* from teletext, or NULL */
} Captions;

void captions_init(Captions *captions);
void captions_clear(Captions *captions);

/* What a viewer reads on this picture, which follows the last that was given. */
const char *captions_read(Captions *captions, GstBuffer *picture);
