/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What was found, as JSON. */
#pragma once

#include "reading/reader.h"

#include <json-glib/json-glib.h>

/* What `convert`, `check` and `probe` have in common: the input, its signal and advice. `caps` are
 * those of its frames, or NULL if none came. */
JsonObject *report_new(const Options *options, const Reader *reader, const GstCaps *caps);

/* Adds the size, rate, field order and aspect of pictures. */
void report_add_picture(JsonObject *object, const GstCaps *caps);

/* The same of the input, which for a video file is not what is made of it. */
void report_add_input_picture(JsonObject *report, const Reader *reader, const GstCaps *caps);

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
