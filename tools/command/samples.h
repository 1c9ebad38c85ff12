/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The samples inside a container, read as if they were a raw file. */
#pragma once

#include "file.h"

typedef struct Samples Samples;
struct Samples {
    const char *format; /* as cvbsparse names it */
    guint channels;     /* 2 is S-video: luma, then chroma */
    double header_rate_hz;
    gint64 size; /* bytes, as measured and not as the header states; -1 for a pipe */

    /* As file_read(). Damage is left in the File. */
    size_t (*read)(Samples *samples, gint64 offset, void *data, size_t size);
    void (*free)(Samples *samples);
};

bool flac_is_native(const File *file);
bool flac_is_ogg(const File *file);
Samples *flac_open(File *file, GError **error);

bool wav_is_wav(const File *file);
Samples *wav_open(File *file, GError **error);

#define TOO_MANY_CHANNELS "%s has %u channels, where composite video has one and S-video two"
