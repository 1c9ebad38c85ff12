/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writing and reading the members of a report's objects. */
#pragma once

#include <gst/gst.h>
#include <json-glib/json-glib.h>
#include <stdbool.h>

/* A GstStructureForeachFunc. */
gboolean report_add_field(GQuark field, const GValue *value, gpointer object);
void report_add_structure(JsonObject *object, const GstStructure *structure);

/* An element's `stats`, unless it is NULL. */
void report_add_stats(JsonObject *object, const char *key, GstElement *element);

void report_add_advice(JsonObject *report, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* File names need not be UTF-8, as JSON must be. */
void report_set_text(JsonObject *object, const char *key, const char *text);

/* With a final newline. It takes ownership of `node`. */
char *report_json(JsonNode *node);

/* NaN if the object or the member is absent or null. */
double report_figure(JsonObject *object, const char *key);

/* 0, false or NULL if the object or the member is absent or null. */
double report_number(JsonObject *object, const char *key);
bool report_flag(JsonObject *object, const char *key);
const char *report_text(JsonObject *object, const char *key);
JsonObject *report_object(JsonObject *object, const char *key);
