/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds which row of the table a capture is. */
#pragma once

#include "demod/rf_capture.h"

/* `recording` is filled in if the verdict is FOUND. */
SdtvRfIdentity sdtv_rf_identify(const SdtvDemodParams *params, const uint8_t *data, size_t size,
                                SdtvRecording *recording);
