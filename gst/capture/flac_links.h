/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where samples lie in a FLAC file. Its header's length is missing if it was piped and wraps after
 * 40 minutes, and files joined with cat number their samples anew. So all goes by the numbers in
 * the frames, and a file is a row of links in which those rise. */
#pragma once

#include "capture/flac_stream.h"

typedef struct {
    guint64 start, known_end; /* bytes of the file; numbers are known to rise between them */
    guint64 first_sample;     /* in the whole file */
    guint64 first_number;     /* that sample's number in its frame */
    GstSdtvStreamInfo info;
} GstSdtvFlacLink;

/* Adds to `links`, which holds the first one's start and header, and returns the number of samples
 * in the file, or -1 if it has more links than is reasonable. */
gint64 gst_sdtv_flac_find_links(GArray *links, const GstSdtvFile *file, bool is_ogg);

/* A byte from which reading reaches `sample`. */
guint64 gst_sdtv_flac_locate(const GArray *links, const GstSdtvFile *file, bool is_ogg,
                             guint64 sample);
