/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kinds of output, and the elements that make each. */
#pragma once

#include "chain.h"
#include "packers.h"
#include "reader.h"

#include <gst/video/video.h>

typedef struct Format Format;

typedef struct {
    const Format *format;
    const char *path;
    GstCaps *caps;        /* of the frames */
    const char *standard; /* for a composite signal; NULL and 0 leave these to the encoder */
    double sample_rate_hz;
    int threads;
    bool force;
    bool is_live;
} Encoding;

struct Format {
    const char *extension;
    Wanted wanted;
    bool single_frame;
    bool has_own_sink;         /* otherwise its bytes go to a file that the writer opens */
    const char *sample_format; /* of raw composite samples */

    /* `add_picture` ends in the muxer, if there is one. `add_sound`, which is NULL for a format
     * without sound, ends in what is linked to that. Either may be NULL. */
    void (*add_picture)(Chain *chain, const Encoding *encoding);
    void (*add_sound)(Chain *chain, GstElement *muxer);

    /* What the frames go through before the elements, or NULL. */
    Packer *(*new_packer)(const GstCaps *caps, int threads);
};

/* By extension, with "-" for Y4M on standard output. */
const Format *format_for_path(const char *path, GError **error);

extern const Format screen_format;
