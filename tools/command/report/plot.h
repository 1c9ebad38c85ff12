/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture with its waveform, vectorscope and line timing. */
#pragma once

#include "common.h"

#include <json-glib/json-glib.h>

/* A PNG file's bytes. `picture` is I422_10LE. `field` is a locked field, or NULL for an input that
 * has none: the waveform is then the picture's luma. `rf` is the report's `demod`, or NULL. */
GByteArray *plot_draw(GstSample *picture, GstSample *field, JsonObject *rf, GError **error);
