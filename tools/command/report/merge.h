/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One report from those of a job's parts. */
#pragma once

#include <json-glib/json-glib.h>

/* `parts` are objects, in order, and become its `parts`. `path` is the joined file's. */
JsonObject *report_merge(JsonArray *parts, const char *path);
