/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The genlock's figures as a GstStructure: its `stats`, and the body of its `cvbs-lock` message. */
#pragma once

#include "common/samples.h"

#include <sdtv/genlock.h>
#include <sdtv/tally.h>

/* The figures of the fields in `tally`, whatever locked them. */
GstStructure *gst_sdtv_tally_report(const char *name, const SdtvTally *tally);

/* Those, with the genlock's state and totals. `input` has a rate of 0 until the caps are known. */
GstStructure *gst_sdtv_lock_report(const char *name, const SdtvTally *tally,
                                   const SdtvGenlockStatus *status,
                                   const GstSdtvSamplesInfo *input);
