/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The children that read an analogue signal. Each of these ends the branch. */
#pragma once

#include "bins/branch.h"

/* After a capture's bytes or a card's samples: baseband or RF. */
void gst_sdtv_signal_chain_add(GstSdtvBranch *branch, guint queue_bytes);

void gst_sdtv_signal_chain_add_tbc(GstSdtvBranch *branch, const char *path);
