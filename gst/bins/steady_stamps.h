/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MPEG stream stamps only some of its pictures, and GStreamer 1.22 guesses the others wrongly
 * where they are reordered. MPEG-2 has a steady rate, so they can be counted instead. */
#pragma once

#include "bins/branch.h"

/* For a branch of decoded MPEG-2. A jump that lasts is followed, and told as damage. */
void gst_sdtv_steady_stamps_add(GstSdtvBranch *branch);
