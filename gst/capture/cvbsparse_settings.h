/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What cvbsparse is told about a capture: by its properties, by caps, and by a header. */
#pragma once

#include "common/samples.h"

enum {
    GST_SDTV_MODULATION_AUTO = -2, /* as FIND, unless all else is stated */
    GST_SDTV_MODULATION_FIND = SDTV_MODULATION_UNKNOWN,
};

typedef struct {
    int format;
    double sample_rate_hz;
    int signal;
    bool signal_is_set;
    int modulation;
    guint64 excerpt;
} GstSdtvParseSettings;

#define GST_SDTV_PARSE_PROP_STATS 6

#define GST_SDTV_PARSE_AUDIO_CAPS                                                                  \
    "audio/x-raw, format = (string) { S16LE, U16LE, U8, S8, F32LE }, "                             \
    "layout = (string) interleaved, channels = (int) [ 1, 2 ], rate = (int) [ 1, MAX ]"

void gst_sdtv_parse_settings_init(GstSdtvParseSettings *settings);
void gst_sdtv_parse_settings_install(GObjectClass *klass);
void gst_sdtv_parse_settings_set(GstSdtvParseSettings *settings, guint id, const GValue *value);
void gst_sdtv_parse_settings_get(const GstSdtvParseSettings *settings, guint id, GValue *value);

/* As the `format` property names it. */
const char *gst_sdtv_coding_name(SdtvCoding coding);

/* Whether caps describe samples, as audio/x-raw and video/x-cvbs do. Any others are somebody's
 * guess at bytes. False with an error if they cannot be read. */
bool gst_sdtv_capture_from_caps(SdtvCapture *capture, const GstCaps *caps, GError **error);

/* Adds the settings to what a header or caps say, and returns whether nothing is left to find. */
bool gst_sdtv_parse_settings_apply(const GstSdtvParseSettings *settings, SdtvCapture *capture);
