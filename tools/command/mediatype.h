/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recognising the files that GStreamer's own elements read. */
#pragma once

#include "file.h"

/* Such as "video/x-matroska", or "" if it is unknown. */
const char *media_type_of(const File *file);

bool media_type_is_video(const char *type);

/* Such a type has no signature, and a flat stretch of samples can pass for it. */
bool media_type_is_guess(const char *type);

bool media_is_y4m(const File *file);

/* Fails for samples that the installed decoder would misread. */
bool media_check_depth(const File *file, GError **error);

/* Whether a Matroska, MP4 or AVI file is shorter than it says. Demuxers take that for its end. */
bool media_is_cut_short(File *file);
