/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FLAC and WAV files made in memory, for the readers' tests and fuzzing. */
#pragma once

#include "command/samples.h"

/* Sample `index` of every file here: a ramp with noise, which fills `bits`. */
gint32 container_sample(gint64 index, int bits);

/* The header states `stated_samples`, whatever the file holds. */
GByteArray *container_flac(bool ogg, int bits, int block_size, int n_samples,
                           guint64 stated_samples);
GByteArray *container_wav(int bits, int n_samples, guint32 stated_bytes);

/* A seekable File with these bytes. */
File *container_file(const guint8 *data, size_t size);
