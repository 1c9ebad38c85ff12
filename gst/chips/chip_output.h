/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffers of samples from a chip's source pad. */
#pragma once

#include "common/samples.h"

#include <gst/base/gstaggregator.h>

/* Running times are limited to 36 years, so that sums of them cannot overflow. */
#define GST_SDTV_CHIP_MAX_TIME (G_GUINT64_CONSTANT(1) << 60)

/* Zero it to begin. */
typedef struct {
    GstSdtvSamplesInfo info;
    GstBufferPool *pool; /* NULL until there are caps */
    GstCaps *offer;      /* that they were chosen from */
    bool continues;      /* the next buffer follows on from the last */
} GstSdtvChipOutput;

/* The first of a list of fixed caps that the pad's peer accepts, or NULL. */
GstCaps *gst_sdtv_chip_choose_caps(GstPad *pad, GstCaps *offer);

/* Takes `offer`, a list of fixed caps, and settles on the first that downstream accepts. Nothing is
 * asked again until the offer changes or is cleared. */
GstFlowReturn gst_sdtv_chip_output_negotiate(GstSdtvChipOutput *output, GstAggregator *element,
                                             GstCaps *offer, size_t max_samples);

GstFlowReturn gst_sdtv_chip_output_acquire(GstSdtvChipOutput *output, GstBuffer **buffer,
                                           GstMapInfo *map);

/* Unmaps the buffer and pushes it at these running times, unless it ends before 0. `stamps`, if
 * given, gets its times and flags. */
GstFlowReturn gst_sdtv_chip_output_push(GstSdtvChipOutput *output, GstAggregator *element,
                                        GstBuffer *buffer, GstMapInfo *map, size_t samples,
                                        GstClockTimeDiff start, GstClockTimeDiff end,
                                        GstBuffer *stamps);

void gst_sdtv_chip_output_clear(GstSdtvChipOutput *output);

/* The running time of a position on an input, negative before the segment. */
GstClockTimeDiff gst_sdtv_chip_running_time(GstAggregatorPad *pad, GstClockTime position);

bool gst_sdtv_chip_same_samples(const GstSdtvSamplesInfo *a, const GstSdtvSamplesInfo *b);
