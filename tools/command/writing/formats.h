/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kinds of output, and the elements that make each. */
#pragma once

#include "chain.h"
#include "packers.h"
#include "reading/reader.h"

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
    bool is_live, has_sound;
} Encoding;

struct Format {
    const char *extension;
    Wanted wanted;
    bool single_frame;
    bool is_sdi;       /* always interlaced, and without time stamps to keep sound in step by */
    bool has_own_sink; /* otherwise its bytes go to a file that the writer opens */
    const char *sample_format; /* of raw composite samples */

    /* `add_sound` is NULL for a format without sound. It feeds the element named "muxer". */
    void (*add_picture)(Chain *chain, const Encoding *encoding);
    void (*add_sound)(Chain *chain);

    /* What the frames go through before the elements, or NULL. */
    Packer *(*new_packer)(const GstCaps *caps, int threads);
};

/* By extension, with "-" for Y4M on standard output. */
const Format *format_for_path(const char *path, GError **error);

extern const Format screen_format;
