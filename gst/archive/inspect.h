/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a Matroska file holds, and whether it is sound. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* The answer of sdtvarchivesink's "inspect" signal. */
GstStructure *gst_sdtv_archive_inspect(const char *path, bool verify);

/* Reads all of any Matroska file, and describes its first hole, cut or failed CRC in a sentence
 * that begins with `path`. NULL if it has none, or is not Matroska. `time` may be NULL. */
char *gst_sdtv_matroska_find_damage(const char *path, GstClockTime *time);
