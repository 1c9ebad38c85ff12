/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SHA-256 of each file that a command read or wrote. */
#pragma once

#include "options/options.h"

#include <json-glib/json-glib.h>

typedef struct Checksums Checksums;

/* Starts on the inputs in a thread of its own, so that the disk is read for them only once. Those
 * of which only a range is wanted are left out, as are pipes and devices. */
Checksums *checksums_start(const Options *options);
Checksums *checksums_start_on(char **input_paths);
void checksums_free(Checksums *checksums);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Checksums, checksums_free)

/* Adds `checksums`, for the inputs and for the report's outputs, which must have been closed. */
void checksums_report(Checksums *checksums, const GPtrArray *output_paths, JsonObject *report);
