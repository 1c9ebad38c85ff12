/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Running the library's decoder on made-up fields, and scoring what it draws. */
#pragma once

#include "support/fields.h"

#include <sdtv/decoder.h>

/* I422_10. */
typedef struct {
    SdtvDecodedFrame frame;
    SdtvDecoderStatus status;
    int height;
    uint16_t y[625][720], cb[625][360], cr[625][360];
} Decoded;

/* All zeros, but for the fields, decodes one frame in 2D to 480 or 576 rows. */
typedef struct {
    FieldParams fields;
    SdtvComb comb;
    int n_fields, height, n_slices;
    const SdtvDecoderControls *controls;
    void (*spoil)(SdtvField *field, int index);
    bool in_place;
} DecodeParams;

/* Draws the frames that are ready, and adds a Decoded for each. */
void decoded_take_frames(SdtvDecoder *decoder, int height, GPtrArray *frames);

/* Every frame, as a Decoded. */
GPtrArray *decode_all(const DecodeParams *params);

/* The frame of `n_fields` that has most fields either side. Free it with g_free. */
Decoded *decode_middle(const DecodeParams *params);

/* In 8-bit codes. */
typedef struct {
    double luma_rms, chroma_rms, luma_peak, chroma_peak;
} DecodeError;

/* Against the scene, for a picture of 480 or 576 rows less its outer 16 and its outer columns. */
DecodeError decoded_error(const Decoded *decoded, SceneFunc scene);

void assert_same_picture(const Decoded *a, const Decoded *b);
