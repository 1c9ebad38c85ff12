/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The source of the bytes at a path: a file, a FIFO, or "-" for standard input. Unlike filesrc and
 * fdsrc, it never blocks a change of state, and a read that fails ends the stream in the ordinary
 * way, after a warning, so that all before it comes out. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

GstElement *gst_sdtv_path_source_new(const char *path);

/* What messages call the path. */
const char *gst_sdtv_path_name(const char *path);
