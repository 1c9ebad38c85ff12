/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What cvbsdemod says of RF that it cannot decode, in whole or in part. */
#pragma once

#include <gst/gst.h>
#include <sdtv/demod.h>

/* Posts an error. `stated` is the `source` property. */
void gst_sdtv_rf_refuse(GstElement *element, SdtvSource stated, const SdtvDemodStatus *status);

/* Posts a warning for each thing that is left out. */
void gst_sdtv_rf_advise(GstElement *element, const SdtvDemodStatus *status);
