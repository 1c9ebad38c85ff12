/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a radio's raw capture is said to be by its name, or by a SigMF description. */
#pragma once

#include "capture/container.h"

/* For a container that has been opened as raw. False with an error if a description is unusable. */
bool gst_sdtv_describe_by_name(GstSdtvContainer *container, const char *path, GError **error);
