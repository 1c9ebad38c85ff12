/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The subcarrier's frequency as the picture shows it. Where a colour is flat its phase moves along
 * the line only if the carrier is not the one supposed, and a picture has much more of that to
 * measure than its bursts have. */
#pragma once

#include "genlock/timebase.h"

/* How far the carrier lies above `hertz`, in cycles a line. False if there is too little colour. */
bool sdtv_chroma_pitch_measure(const SdtvTimebase *timebase, double hertz, double *offset);
