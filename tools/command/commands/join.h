/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "options/options.h"

#include <json-glib/json-glib.h>

/* Joins the parts into `path`, which has been checked. */
bool join_parts(char **part_paths, const char *path, const Options *options, GError **error);

/* Of parts that have been joined into `path`; NULL unless each holds a report. */
JsonObject *join_merged_report(char **part_paths, const char *path);
