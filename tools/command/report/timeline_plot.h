/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A whole run at a glance. */
#pragma once

#include <json-glib/json-glib.h>

/* A PNG of a report's passages and its figures over time. */
GByteArray *timeline_plot_draw(JsonObject *report, GError **error);
