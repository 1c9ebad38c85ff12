/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a measured rate, a header and a user's word to the rate of a capture. */
#pragma once

#include <sdtv/capture.h>

/* Tapes run a few tenths of a percent off speed, and consoles up to two percent. */
#define SDTV_TAPE_SPEED_TOLERANCE 0.006
#define SDTV_CONSOLE_SPEED_TOLERANCE 0.02

/* Settles `rate_hz` if it is unknown. The signal is standard at `measured_hz`, and its source may
 * be off speed by `tolerance`. */
void sdtv_capture_settle_rate(SdtvCapture *capture, double measured_hz, double tolerance);
