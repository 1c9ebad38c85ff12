/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "colour/decoder_planes.h"

/* Notes what is to be filled in the planes of `field`. */
void sdtv_mark_dropouts(SdtvPlanes *planes, const SdtvHeldField *field);

/* Fills a decoded field's dropouts from its own rows, and from those of `others` that are near it
 * in time and agree with it. Each chroma plane has a row of its own in every `chroma_row_step`. */
void sdtv_fill_dropouts(const SdtvPlanes *planes, const SdtvPlanes *others, int n_others,
                        int chroma_row_step);
