/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Narrowing a field's chroma to the band in which it stands above its noise. */
#pragma once

#include "colour/decoder_planes.h"

typedef struct {
    double noise_level; /* of the signal outside the picture: rms, in a planar row's units */
    bool is_colour_under;
} SdtvChromaSource;

/* If not, the filter would leave it as it is. */
bool sdtv_chroma_needs_filter(SdtvChromaSource source);

/* Filters one chroma plane, laid out as `planes` are, by way of the two `spare` ones; `in` may be
 * the first of those. Returns whichever holds the result. */
const int16_t *sdtv_chroma_filter(const SdtvPlanes *planes, const int16_t *in,
                                  int16_t *const spare[2], SdtvChromaSource source);
