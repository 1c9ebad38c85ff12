/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Feeding and reading the scan converter's elements. */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/video/video.h>
#include <stdbool.h>
#include <stdint.h>

#define SCAN_PAL_INPUT                                                                             \
    "video/x-raw, format=UYVY, width=720, height=576, framerate=25/1, "                            \
    "interlace-mode=interleaved, "                                                                 \
    "field-order=top-field-first"

/* A harness for `element`, whose source is not live. `output` may be NULL. */
GstHarness *scan_harness(const char *element, const char *input, const char *output);

/* Sets properties from text such as "zoom=2 fit=crop". */
void scan_set(GstHarness *harness, const char *properties);

/* A grey frame in the harness's input format, which is UYVY, with a luma for each field. */
GstBuffer *scan_frame(GstHarness *harness, int even_luma, int odd_luma, GstClockTime time);

/* Pushes one, which must be taken. */
void scan_push(GstHarness *harness, int even_luma, int odd_luma, GstClockTime time);

/* The 8-bit luma at a place in a 720-wide UYVY frame. */
int scan_luma(GstBuffer *frame, int x, int y);

/* Ends the stream, and returns the buffers that have not been pulled. */
GPtrArray *scan_finish(GstHarness *harness);

/* Whether a QoS event from downstream reaches the source. */
bool scan_passes_qos(GstHarness *harness);

void scan_assert_stats(GstHarness *harness, int in, int out, int dropped, int repeated);

/* Whether the output caps have the fields in `fields`, such as "height=480". */
gboolean scan_output_has(GstHarness *harness, const char *fields);

/* Fails unless the element's next message of `type` holds `words`. */
void scan_assert_message(GstHarness *harness, GstMessageType type, const char *words);
