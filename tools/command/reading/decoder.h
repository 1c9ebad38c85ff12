/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtvdecodebin, set up from the options. */
#pragma once

#include "chain.h"
#include "options/options.h"

/* What a command wants of its input. */
typedef struct {
    bool pictures, fields; /* either or both */
    int rows_525;          /* unless --rows says otherwise; 0 for 486 */
    bool constant_rate;    /* through the frame store */
    bool restore, film;
    bool quick;      /* the 2D comb rather than the 3D, unless --comb says otherwise */
    bool keep_field; /* for reader_recent_field() */
    bool sound;
    GstClockTime excerpt; /* of a capture, only this much from where it has a signal; or 0 */
    bool low_latency;     /* for a device */

    /* Only the Kth of N parts of the range, if `parts` is not 0. */
    guint part, parts;
    /* Begin here instead, if it is not 0, with the frames that an unbroken run would give. */
    GstClockTime resume_at;
} Request;

/* Adds the input's decoder, and what its pictures go through, which ends at `chain->last`. */
GstElement *decoder_add(Chain *chain, const Options *options, const Request *request);

/* Adds one for a file that --audio names. */
GstElement *decoder_add_for_sound(Chain *chain, const char *path);

/* Links a pad that has just been added to a new appsink, which takes no part in prerolling. It
 * holds `max_buffers`, or any number if that is 0. */
GstAppSink *decoder_add_side_sink(GstPad *pad, guint max_buffers);

/* The stages that --restore and --film ask for. */
void decoder_add_treatments(Chain *chain, const Options *options, bool restore, bool film);

bool decoder_is_live(GstElement *decoder);
