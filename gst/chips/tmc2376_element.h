/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two halves of tmc2376: its registers (tmc2376.c) and its stream (tmc2376_stream.c). */
#pragma once

#include "chips/chip.h"
#include "chips/converter.h"

#include <gst/video/video.h>
#include <sdtv/cadence.h>

typedef struct GstSdtvTmc2376Frame GstSdtvTmc2376Frame;

typedef struct {
    GstSdtvChip parent;

    /* Under the chip's lock. */
    SdtvTmc2376 model;
    char *input_timing;
    bool auto_preset;
    bool preset_is_due;
    SdtvTmc2376Settings preset_settings; /* when it was last loaded */
    int mode;
    GstClockTime frame_start; /* that FLP_RST asks for, until it is obeyed */

    /* The streaming thread's. */
    GstAggregatorPad *sink;
    GstVideoInfo pictures;
    GstClockTimeDiff next_input_time;
    SdtvCadence *cadence;
    SdtvConverter *converter;
    GstSdtvSamplesInfo samples; /* that it makes */
    SdtvTmc2376Settings settings;
    int64_t frame_number;
    bool has_begun;
    bool has_stored; /* these two are what the frame store holds */
    GstSdtvTmc2376Frame *stored_frame;
    SdtvTmc2376Settings stored_settings;
} GstSdtvTmc2376;

/* Tells the chip of the syncs at its input. False after posting an error. */
bool gst_sdtv_tmc2376_sense_input(GstSdtvTmc2376 *self, SdtvVgaTiming *timing);

/* The settings for the next frame, and the start that it is asked to have, if any. */
bool gst_sdtv_tmc2376_take_settings(GstSdtvTmc2376 *self, SdtvTmc2376Settings *settings,
                                    GstClockTime *frame_start);

void gst_sdtv_tmc2376_lose_input(GstSdtvTmc2376 *self);

void gst_sdtv_tmc2376_class_init_stream(GstAggregatorClass *klass);
