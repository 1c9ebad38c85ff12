/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Telling captures from other files. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

#define GST_SDTV_CAPTURE_TYPE "application/x-sdtv-capture"

/* Whether a file's first 4 KB are those of a sound file or an archive that a capture may be kept
 * in. */
bool gst_sdtv_is_capture_container(const guint8 *head, size_t size);

/* Whether there is no control character but those of lines, in UTF-8, UTF-16 or a code page. */
bool gst_sdtv_is_text(const guint8 *data, size_t size);
