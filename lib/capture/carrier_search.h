/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks the demodulator whether one reading is television on a carrier, and at what rate. */
#pragma once

#include "capture/candidates.h"

/* With FOUND and FOREIGN_RF it fills in the reading's channels and rate. */
SdtvCaptureVerdict sdtv_carrier_search(SdtvCandidate *candidate, bool is_all, size_t *wanted);
