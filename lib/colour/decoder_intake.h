/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Giving a held field its samples: copied, resampled to 13.5 MHz, or left where they are. */
#pragma once

#include "colour/decoder_field.h"
#include "dsp/resampler.h"

/* The resampler for the last width that needed one. Zeroed, it holds none. */
typedef struct {
    SdtvResampler *resampler;
    int width;
} SdtvIntake;

void sdtv_intake_clear(SdtvIntake *intake);

void sdtv_intake_copy(SdtvIntake *intake, SdtvHeldField *to, const SdtvField *from,
                      const SdtvRunner *runner);

/* False, and nothing is done, unless the field is composite and at 13.5 MHz. */
bool sdtv_intake_refer(SdtvHeldField *to, const SdtvField *from);
