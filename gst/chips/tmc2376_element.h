/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two halves of tmc2376: its registers (tmc2376.c) and its stream (tmc2376_stream.c). */
#pragma once

#include "chips/chip_base.h"

#include <gst/video/video.h>
#include <sdtv/cadence.h>

typedef struct GstSdtvTmc2376Frame GstSdtvTmc2376Frame;

typedef struct {
    GstSdtvChip parent;

    /* Under the chip's lock. */
    char *input_timing;
    bool auto_preset;
    GstClockTime frame_start; /* that FLP_RST asks for, until it is obeyed */

    /* The streaming thread's. */
    GstAggregatorPad *sink;
    GstVideoInfo pictures;
    GstClockTimeDiff next_input_time;
    SdtvCadence *cadence;
    SdtvChipConverter *converter;
    SdtvChipConverterStatus status;
    int64_t frame_number;
    bool has_begun;
    GstSdtvTmc2376Frame *stored_frame; /* what the frame store holds */
} GstSdtvTmc2376;

void gst_sdtv_tmc2376_class_init_stream(GstAggregatorClass *klass);
