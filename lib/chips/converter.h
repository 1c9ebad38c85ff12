/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TMC2376's settings, applied to the scaler and the encoder. */
#pragma once

#include "chips/tmc2376.h"
#include "chips/vga_modes.h"

#include <sdtv/encoder.h>
#include <sdtv/scaler.h>

typedef struct SdtvConverter SdtvConverter;

/* A progressive, full-range RGB picture, and the blanking that it is taken to have. */
typedef struct {
    SdtvPicture picture;
    SdtvVgaTiming timing;
} SdtvConverterInput;

SdtvConverter *sdtv_converter_new(SdtvStandard standard, SdtvSampleFormat format,
                                  SdtvSignal signal);
void sdtv_converter_free(SdtvConverter *converter);

/* Whether the registers let anything be written to the frame store. */
bool sdtv_converter_can_store(const SdtvTmc2376Settings *settings);

/* What acts ahead of the frame store as it was in `then`, and the rest as it is in `now`. */
SdtvTmc2376Settings sdtv_converter_frozen_settings(const SdtvTmc2376Settings *then,
                                                   const SdtvTmc2376Settings *now);

/* Draws the earlier (0) or the later (1) field of the next frame. `input` is NULL if there is
 * none. */
void sdtv_converter_draw(SdtvConverter *converter, const SdtvTmc2376Settings *settings,
                         const SdtvConverterInput *input, int field);

/* The most samples of each channel that a frame has. */
#define SDTV_CONVERTER_MAX_SAMPLES 709380

/* Writes frame `number`, and returns the samples of each channel. */
size_t sdtv_converter_encode(SdtvConverter *converter, const SdtvTmc2376Settings *settings,
                             int64_t number, void *out);
