/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Building a pipeline element by element, so that no user's text is ever parsed as one. */
#pragma once

#include "common.h"

#include <gst/app/app.h>

/* After a fault, adding does nothing, so `error` need be looked at only once. */
typedef struct {
    GstElement *pipeline;
    GstElement *last; /* what the next element is linked to; NULL starts a branch */
    GError *error;
} Chain;

void chain_init(Chain *chain);
void chain_clear(Chain *chain);

/* Adds and links an element. Pairs of property names and values as text follow, of which those with
 * a NULL value are left out. Returns the element, which the pipeline owns, or NULL. */
GstElement *chain_add(Chain *chain, const char *factory, ...) G_GNUC_NULL_TERMINATED;

/* It takes the caps. */
void chain_filter(Chain *chain, GstCaps *caps);

/* Starts a thread. With 0 the queue has no limit. */
void chain_add_queue(Chain *chain, int max_buffers);

/* Adds a probe to a pad of the last element. It takes ownership of `data`. */
void chain_probe(Chain *chain, const char *pad_name, GstPadProbeType type,
                 GstPadProbeCallback callback, gpointer data, GDestroyNotify free_data);

/* Links the last element to a pad, such as "audio_%u", of the one that is named "muxer". */
void chain_end_at_muxer(Chain *chain, const char *pad_name);

/* 0 until the element plays. */
GstClockTime running_time_of(GstElement *element);

bool is_installed(const char *factory);

/* What an error or a warning says, without the place in the source that it came from. It is led by
 * `name`, unless that is NULL or is in it already. */
char *message_text(GstMessage *message, const char *name);
