/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What `convert` and `check` report of a whole run. */
#pragma once

#include "report.h"

/* Adds the passages, the figures over time, the losses of lock, the sound, and how it ended.
 * `reader` may be NULL. */
void evidence_add(JsonObject *report, const Reader *reader, const GError *error);

/* For --plot, before the run and after it. They do nothing without that option. */
bool evidence_check_plot(const Options *options, GError **error);
void evidence_save_plot(JsonObject *report, const Options *options, GError **error);
