/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Building a pipeline element by element, so that no user's text is ever parsed as one. */
#pragma once

#include "common.h"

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

/* These take ownership. */
GstElement *chain_append(Chain *chain, GstElement *element);
void chain_filter(Chain *chain, GstCaps *caps);

void chain_link(Chain *chain, GstElement *element);

/* Adds a probe to a pad of the last element. It takes ownership of `data`. */
void chain_probe(Chain *chain, const char *pad_name, GstPadProbeType type,
                 GstPadProbeCallback callback, gpointer data, GDestroyNotify free_data);

/* Adds an element that is fed by the first fitting pad that the last one makes as it runs. */
void chain_add_later(Chain *chain, const char *factory, const char *name);

/* Adds a decodebin that decodes only `media`, "video/" or "audio/". */
GstElement *chain_add_decoder(Chain *chain, const char *media);

bool is_installed(const char *factory);

/* What an error message says, without the place in the source that it came from. */
char *message_error_text(GstMessage *message);
