/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds television in a radio's IQ: the carrier, the modulation, the rate, the sense and the sound.
 */
#pragma once

#include "demod/rf_capture.h"

SdtvRfVerdict sdtv_radio_search(const SdtvRfCapture *capture, SdtvRecording *recording);
