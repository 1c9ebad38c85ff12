/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small .tbc files of the generator's card, and measures of what is read from them. */
#pragma once

#include "support/generator.h"
#include "support/gst_run.h"

typedef struct {
    SdtvStandard standard;
    int width;
    double zero_h; /* samples into the first row */
    int blanking, white;
    bool subcarrier_locked, separate_chroma;
} TbcRecipe;

/* The samples alone, in the scratch folder; `name` lacks ".tbc". Returns the path. */
char *tbc_write_samples(const char *name, const TbcRecipe *recipe, int n_fields);

/* Writes the text to `path` with `suffix` added. */
void tbc_write_beside(const char *path, const char *suffix, const char *text, gssize length);

/* `tbcsrc ! ...rest`, reading `path`. */
GstElement *tbc_pipeline(const char *path, const char *rest);

/* The GstSamples that tbcsrc gives. */
GPtrArray *tbc_read(const char *path);

/* Reads all of it, which must succeed, and returns the warnings. `n_fields` may be NULL. */
char *tbc_warnings(const char *path, guint *n_fields);

/* Rewrites the file with the fields whose numbers are the digits of `order`. */
void tbc_arrange_fields(const char *path, size_t field_bytes, const char *order);

/* Valid for as long as the sample is. */
SdtvField tbc_field(const GPtrArray *samples, guint index);

/* Fails unless the card's grating has its place, within `tolerance_ns`, and its levels. */
void tbc_assert_grating(const SdtvField *field, const SdtvStandardInfo *standard,
                        double tolerance_ns);
