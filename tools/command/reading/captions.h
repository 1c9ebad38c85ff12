/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The captions that pictures carry. */
#pragma once

#include "common.h"

#include <sdtv/captions.h>

#define MAX_CAPTION_PAIRS 32

/* The byte pairs of line 21, of which a frame may have several if others were dropped. Returns how
 * many there are. */
guint captions_get_pairs(GstBuffer *picture, guint8 pairs[MAX_CAPTION_PAIRS][2]);

/* Gives them to the decoder, and returns what it then shows. */
const char *captions_read(SdtvCaptionDecoder *decoder, GstBuffer *picture);
