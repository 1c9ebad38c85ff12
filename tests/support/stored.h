/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Samples in each way that captures store them. It shares no code with the library's reader. */
#pragma once

#include "support/generator.h"

#include <sdtv/capture.h>

/* At a gain of 1 an integer's range is 2 V, centred on blanking, and a float is in volts. */
GByteArray *stored_samples(const float *volts, size_t count, SdtvCoding coding, double gain);
