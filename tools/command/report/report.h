/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What was found, as JSON. */
#pragma once

#include "reading/reader.h"

#include <json-glib/json-glib.h>

/* What `convert` and `probe` have in common: the input, its signal and advice. `caps` are those of
 * its frames, or NULL if none came. */
JsonObject *report_new(const Options *options, const Reader *reader, const GstCaps *caps);

/* Adds the size, rate, field order and aspect of pictures. */
void report_add_picture(JsonObject *object, const GstCaps *caps);

void report_add_structure(JsonObject *object, const GstStructure *structure);

/* File names need not be UTF-8, as JSON must be. */
void report_set_text(JsonObject *object, const char *key, const char *text);

/* With a final newline. It takes ownership of `node`. */
char *report_json(JsonNode *node);

/* 0, false or NULL if the object or the member is absent or null. */
double report_number(JsonObject *object, const char *key);
bool report_flag(JsonObject *object, const char *key);
const char *report_text(JsonObject *object, const char *key);
JsonObject *report_object(JsonObject *object, const char *key);
