/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "options/options.h"

/* Joins the parts into `path`, which has been checked, writes their merged report if the options
 * name a file for it, and prints the summary unless they are quiet. */
bool join_parts(char **part_paths, const char *path, const Options *options, GError **error);
