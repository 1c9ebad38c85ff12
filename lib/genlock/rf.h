/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recognises FM from a deck's heads or a disc's pickup, which many take for composite video. */
#pragma once

#include <sdtv/common.h>

/* Twenty lines at 100 MS/s. */
#define SDTV_RF_SAMPLES 131072

/* Reads SDTV_RF_SAMPLES. The rate need not be known. */
bool sdtv_is_rf(const int16_t *samples);
