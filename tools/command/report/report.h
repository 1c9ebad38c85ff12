/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What was found, as JSON. */
#pragma once

#include "members.h"
#include "reading/reader.h"

/* What `convert`, `check` and `probe` have in common: the input, its signal and advice. `caps` are
 * those of its frames, or NULL if none came. */
JsonObject *report_new(const Options *options, const Reader *reader, const GstCaps *caps);

/* Adds the size, rate, field order and aspect of pictures. */
void report_add_picture(JsonObject *object, const GstCaps *caps);

/* The same of the input, which for a video file is not what is made of it. */
void report_add_input_picture(JsonObject *report, const Reader *reader, const GstCaps *caps);
