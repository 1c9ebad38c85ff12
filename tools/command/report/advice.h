/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a person could do about the figures. */
#pragma once

#include "options/options.h"

#include <json-glib/json-glib.h>

/* Adds sentences to the report's `advice`. */
void advice_add(JsonObject *report, const Options *options);
