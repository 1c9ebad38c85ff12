/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tests of the chip elements share. */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>

/* A harness that is not live, with a bus, on an element made from a launch line. */
GstHarness *chip_harness(const char *description, const char *sink_pad, const char *caps);
void chip_harness_free(GstHarness *harness);

/* Returns when the element has dealt with all that was pushed. */
void chip_settle(GstHarness *harness);

/* Sends EOS and waits for it to come out. */
void chip_finish(GstHarness *harness);

void chip_flush(GstHarness *harness);

/* The newest buffer that has come out. The rest are dropped. */
GstBuffer *chip_last_buffer(GstHarness *harness);

int chip_stat(GstElement *element, const char *name);
gint64 chip_register(GstElement *element, guint address);
void chip_assert_caps(GstHarness *harness, const char *subset_of);

/* Waits for an error or a warning on the element's bus, which must contain `text`. */
void chip_assert_message(GstElement *element, GstMessageType type, const char *text);

/* A start and these bytes on the two-wire bus. Returns how many were acknowledged. */
int chip_bus_send(GstElement *element, const guint8 *bytes, int count);
#define CHIP_BUS_SEND(element, ...)                                                                \
    chip_bus_send(element, (const guint8[]){__VA_ARGS__}, sizeof((const guint8[]){__VA_ARGS__}))
