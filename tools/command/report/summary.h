/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text for people. It is made from the JSON report, so the two always agree. */
#pragma once

#include <json-glib/json-glib.h>

/* To standard error, as standard output may hold the pictures. */
void summary_print_conversion(JsonObject *report);

void summary_print_probe(JsonObject *report);
void summary_print_check(JsonObject *report);
