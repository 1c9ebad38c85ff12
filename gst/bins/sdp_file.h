/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A session description, which says where an ST 2022-6 stream will arrive. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool gst_sdtv_is_sdp_file(const char *path);

/* The numeric address of its first such stream, or NULL if it has none. */
char *gst_sdtv_sdp_file_find_stream(const char *path, int *port);
