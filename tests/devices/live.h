/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watching pipelines that do not end by themselves, and what the device tests share. */
#pragma once

#include "support/gst_run.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <stdbool.h>

#define LIVE_PATIENCE_S 60

/* Polls until the condition holds, which it must. */
#define LIVE_AWAIT(condition)                                                                      \
    for (int polls = 0; !(condition); polls++, g_usleep(10000))                                    \
    fail_if(polls > 100 * LIVE_PATIENCE_S, "never: %s", #condition)

/* Parses a pipeline, and sets `device` on its element called `dut` unless that is NULL. */
GstElement *live_new(const char *description, const char *device);

/* The same, set to PLAYING. */
GstElement *live_play(const char *description, const char *device);
void live_end(GstElement *pipeline);

/* The next message of those types. An error that was not asked for fails the test. */
GstMessage *live_wait(GstElement *pipeline, GstMessageType types);

/* The next error or warning must name both. */
void live_expect(GstElement *pipeline, GstMessageType type, const char *path, const char *cause);

/* Waits for the end of the stream, passing over errors. */
void live_expect_end(GstElement *pipeline);

/* The pipeline must end with an error that names the device and the cause. */
void live_expect_refusal(const char *description, const char *device, const char *cause);

/* From the appsink called `out`. NULL at the end of the stream. */
GstSample *live_pull(GstElement *pipeline);

/* Pulls to the end of the stream and returns the count. */
guint live_count_rest(GstElement *pipeline);

/* Everything that the appsink called `out` gets from a pipeline that ends. */
GBytes *live_collect(GstElement *pipeline);

/* Whether the sample's caps are within the description. */
void live_assert_caps(GstSample *sample, const char *description);

/* The `stats` of `dut` must hold the fields of this structure. */
void live_assert_stats(GstElement *pipeline, const char *fields);
bool live_has_signal(GstElement *pipeline);

/* A UYVY picture must show the 75 % bars. */
void live_assert_bars(GstSample *sample);

/* 16-bit words as a Linsys card packs them: four in a little-endian 40-bit number. */
GBytes *live_pack_words(GBytes *words);

/* Makes the process one that permissions apply to, or root again if it was. */
void live_drop_privilege(bool dropped);
