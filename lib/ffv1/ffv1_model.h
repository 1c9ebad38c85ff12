/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What FFV1 leaves an encoder to choose about its contexts and how their states move. They all
 * start at even chances, since MediaInfo and MediaConch misread a file that gives other ones. */
#pragma once

#include "dsp/ffv1.h"

void sdtv_ffv1_tables_init(SdtvFfv1Tables *tables);

/* For luma and for chroma. */
extern const SdtvFfv1Steps sdtv_ffv1_steps[2];
