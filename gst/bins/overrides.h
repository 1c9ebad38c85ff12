/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtvdecodebin's properties. Most belong to one of its children, and are passed on. */
#pragma once

#include "bins/decode_bin.h"

/* cvbsdemod's sources, and one more. */
#define GST_SDTV_SOURCE_BASEBAND 100
GType gst_sdtv_decode_source_get_type(void);

/* Their IDs start at `id`. */
void gst_sdtv_overrides_install(GObjectClass *klass, guint id);

void gst_sdtv_overrides_set(GstSdtvDecodeBin *self, const GValue *value, GParamSpec *spec);
void gst_sdtv_overrides_get(GstSdtvDecodeBin *self, GValue *value, GParamSpec *spec);

/* Gives a new child those that concern it. */
void gst_sdtv_overrides_apply(GstSdtvDecodeBin *self, GstElement *child);

/* Whether a property has been set to something other than its default. */
bool gst_sdtv_overrides_has(GstSdtvDecodeBin *self, const char *name);
