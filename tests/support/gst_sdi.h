/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffers and harnesses for the SDI elements. */
#pragma once

#include "support/sdi_model.h"

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>

#define SDI_FRAMES(raster)                                                                         \
    "video/x-sdi, stream-format=words, alignment=frame, raster=(string)" raster

/* With a bus, which sdi_pop_message() reads. */
GstHarness *sdi_harness(const char *element, const char *input_caps);
void sdi_harness_free(GstHarness *harness);

/* The next element message called `name`, or NULL. Those before it are dropped. */
GstStructure *sdi_pop_message(GstHarness *harness, const char *name);

/* A copy of a frame of `words`, with its time. */
GstBuffer *sdi_frame(const GArray *words, SdtvSdiFormat format, int index);

void sdi_assert_frame(GstBuffer *buffer, const GArray *words, SdtvSdiFormat format, int index);
void sdi_assert_output_caps(GstHarness *harness, const char *caps);

/* Whether `structure` has the fields of `fields`, which is written as a structure without a name.
 */
void sdi_assert_fields(const GstStructure *structure, const char *fields);
void sdi_assert_stats(GstElement *element, const char *fields);

void sdi_flush(GstHarness *harness);
