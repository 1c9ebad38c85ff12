/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Running whole pipelines in tests. */
#pragma once

#include <gst/check/gstcheck.h>
#include <stdbool.h>
#include <stdint.h>

/* Fails the test if the description does not parse. Paths go in with run_set(), not in the text. */
GstElement *run_parse(const char *description);

/* Sets properties of the element called `name`, as g_object_set() does. */
void run_set(GstElement *pipeline, const char *name, const char *property,
             ...) G_GNUC_NULL_TERMINATED;

/* Plays to the end and stops. Returns the text of the error that ended it, or NULL at EOS. */
char *run_to_end(GstElement *pipeline);

/* Plays to EOS, which must come, and returns the GstSamples of the appsink called `out`. */
GPtrArray *run_collect(GstElement *pipeline);

/* A path in a folder that is removed, with its files, when the test ends. */
char *run_scratch_path(const char *name);
