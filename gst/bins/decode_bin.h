/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of sdtvdecodebin share. */
#pragma once

#include "bins/input_kind.h"
#include "bins/run_log.h"

#include <stdatomic.h>

GST_DEBUG_CATEGORY_EXTERN(gst_sdtv_decode_bin_debug);
#define GST_CAT_DEFAULT gst_sdtv_decode_bin_debug

typedef enum {
    GST_SDTV_SHAPE_AUTO,
    GST_SDTV_SHAPE_4_3,
    GST_SDTV_SHAPE_16_9,
} GstSdtvShape;

/* The properties that shape the chain, as they were when it started. */
typedef struct {
    char *location;
    int standard, source, rows;
    GstSdtvShape shape;
    gboolean fields, fields_pad, constant_rate, sound_only;
} GstSdtvDecodePlan;

typedef struct GstSdtvOutlets GstSdtvOutlets;

G_DECLARE_FINAL_TYPE(GstSdtvDecodeBin, gst_sdtv_decode_bin, GST_SDTV, DECODE_BIN, GstBin)

struct _GstSdtvDecodeBin {
    GstBin parent;
    GstPad *sink_pad;
    GstSdtvRunLog *log;

    /* Under the object lock. */
    char *location;         /* which need not be UTF-8, as a structure's strings must */
    GstStructure *settings; /* the properties that have been set */
    GstSdtvInputKind kind;
    GstStructure *facts;       /* the bin's own part of `stats` */
    GstStructure *final_stats; /* once it has stopped */

    /* Constant while it runs. */
    GstSdtvDecodePlan plan;
    GstElement *gate;
    GstSdtvOutlets *outlets;
    const char *foreign_type; /* what a capture looks like, should it hold no signal */

    /* Of a video or sound file. */
    atomic_bool is_cut_short;
    _Atomic GstClockTime position; /* of its demuxer */

    atomic_bool is_prerolling;
    GRecMutex building; /* held while children are added from a streaming thread */
    bool is_stopping;   /* under that */
};

/* All the pads are there. */
void gst_sdtv_decode_bin_finish_preroll(GstSdtvDecodeBin *self);

/* Sets fields of `stats`, as gst_structure_set() does. */
void gst_sdtv_decode_bin_note(GstSdtvDecodeBin *self, const char *field,
                              ...) G_GNUC_NULL_TERMINATED;
