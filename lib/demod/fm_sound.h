/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the deviations of the sound carriers to stereo at SDTV_DEMOD_SOUND_RATE_HZ. */
#pragma once

#include "demod/scanner.h"

typedef struct SdtvFmSound SdtvFmSound;

SdtvFmSound *sdtv_fm_sound_new(const SdtvRfScanner *scanner);
void sdtv_fm_sound_free(SdtvFmSound *sound);

/* After the scanner's own reset. */
void sdtv_fm_sound_reset(SdtvFmSound *sound);

/* Fills in the output's sound from the scanner's last batch. */
void sdtv_fm_sound_run(SdtvFmSound *sound, bool expand, SdtvDemodOutput *output);
