/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kinds of output, and the elements that make each. */
#pragma once

#include "chain.h"
#include "options/options.h"
#include "reading/sound.h"

#include <gst/video/video.h>

typedef struct Format Format;

/* One file's worth of settings. */
typedef struct {
    const Format *format;
    const Options *options;
    const char *path;
    bool force;
    GstCaps *caps;           /* of the frames */
    const GPtrArray *sounds; /* of Sound */
    bool has_captions;       /* the first frame has their signal */

    /* What the reader has left to this output, as others do not want it. */
    bool restore, film, constant_rate;

    const char *standard; /* for a composite signal; NULL and 0 leave these to the encoder */
    double sample_rate_hz;

    bool is_live;
    GAsyncQueue *messages; /* if not NULL, it gets errors, warnings and elements' messages */

    const char *job;    /* which marks an archive file, or NULL */
    GstClockTime start; /* of the file's time 0, in the input */
} Encoding;

typedef enum {
    FORMAT_FIELDS = 1 << 0,     /* it takes locked fields, and not pictures */
    FORMAT_STILL = 1 << 1,      /* it takes one frame */
    FORMAT_MASTER = 1 << 2,     /* beside a copy it is not restored */
    FORMAT_SIGNAL = 1 << 3,     /* it runs at the standard's rate, so cannot hold film's */
    FORMAT_SDI = 1 << 4,        /* interlaced, and without stamps to keep sound in step by */
    FORMAT_OWN_SINK = 1 << 5,   /* otherwise its bytes go to a file that the writer opens */
    FORMAT_CAPTIONS = 1 << 6,   /* it holds nothing else */
    FORMAT_WHOLE_CUES = 1 << 7, /* a caption is given when it ends, with its duration */
    FORMAT_INDEX_LAST = 1 << 8, /* it cannot be read unless it was finished */
    FORMAT_NO_PICTURES = 1 << 9,
    FORMAT_NO_FILE = 1 << 10,
} FormatFlags;

struct Format {
    const char *name; /* its extension */
    FormatFlags flags;
    int rows_525;              /* 0 for 486 */
    guint max_tracks;          /* of sound */
    const char *sample_format; /* of raw composite samples */

    /* Each goes on from a source, and is NULL if the format has no use for one. The first ends at
     * the bytes or at its own sink, and the others at the element that it named "muxer". */
    void (*add_picture)(Chain *chain, const Encoding *encoding);
    void (*add_sound)(Chain *chain, const Encoding *encoding, const Sound *sound);
    void (*add_text)(Chain *chain, const Encoding *encoding);
};

/* By extension, or else by --to. "-" is otherwise Y4M. */
const Format *format_for_path(const char *path, const Options *options, GError **error);

/* The name of the output that --speakers adds. */
#define SPEAKERS "the speakers"
void add_speakers(Chain *chain, const Encoding *encoding, const Sound *sound);

/* Marks the buffers that leave the last element as the pictures', so that they can be counted as
 * they reach the file. */
#define PICTURE_FLAG GST_VIDEO_BUFFER_FLAG_LAST
void add_picture_mark(Chain *chain);

/* From any sound to one or two channels at 48 kHz. It says what is lost. */
void add_stereo(Chain *chain, const Sound *sound, const char *destination);

void add_deinterlacer(Chain *chain, const Encoding *encoding);

/* files.c */
void add_archive(Chain *chain, const Encoding *encoding);
void add_y4m(Chain *chain, const Encoding *encoding);
void add_png(Chain *chain, const Encoding *encoding);
void add_tbc(Chain *chain, const Encoding *encoding);

/* services.c */
void add_scc(Chain *chain, const Encoding *encoding);
void add_t42(Chain *chain, const Encoding *encoding);

/* copies.c */
void add_mp4(Chain *chain, const Encoding *encoding);
void add_aac(Chain *chain, const Encoding *encoding, const Sound *sound);
void add_mov(Chain *chain, const Encoding *encoding);
void add_mov_sound(Chain *chain, const Encoding *encoding, const Sound *sound);

/* signals.c */
void add_composite(Chain *chain, const Encoding *encoding);
void add_sdi(Chain *chain, const Encoding *encoding);
void add_rtp(Chain *chain, const Encoding *encoding);
void add_embedded_sound(Chain *chain, const Encoding *encoding, const Sound *sound);
