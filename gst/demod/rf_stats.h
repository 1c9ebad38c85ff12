/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cvbsdemod's `stats`, and the types of its properties. */
#pragma once

#include "common/samples.h"

#include <sdtv/demod.h>

/* SdtvSource and SdtvTapeSpeed. */
GType gst_sdtv_source_get_type(void);
GType gst_sdtv_tape_speed_get_type(void);

GstStructure *gst_sdtv_rf_stats(const SdtvDemodStatus *status, const GstSdtvSamplesInfo *input);
