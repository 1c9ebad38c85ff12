/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the user can do about a signal's faults. */
#pragma once

#include <json-glib/json-glib.h>

/* Sentences, from the measurements in a report. */
JsonArray *advice_for(JsonObject *report);
