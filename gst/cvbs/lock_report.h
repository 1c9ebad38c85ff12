/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The genlock's status as a GstStructure: its `stats`, and the body of its `cvbs-lock` message. */
#pragma once

#include "common/samples.h"

#include <sdtv/genlock.h>

/* `input` has a rate of 0 until the caps are known. */
GstStructure *gst_sdtv_lock_report(const char *name, const SdtvGenlockStatus *status,
                                   const GstSdtvSamplesInfo *input);
