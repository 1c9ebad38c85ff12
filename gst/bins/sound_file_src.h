/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a sound file with libsndfile. GStreamer 1.22's own elements refuse FLAC at a converter's
 * odd rate and WAV of an odd length, and leave MP3 late by its encoder's delay. */
#pragma once

#include <gst/gst.h>

/* NULL for a file that libsndfile does not know, and for Ogg, of which it reads only the first
 * stream. */
GstElement *gst_sdtv_sound_file_src_new(const char *path);
