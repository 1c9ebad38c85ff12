/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of cvbsgenlock that can be set. */
#pragma once

#include <gst/gst.h>
#include <sdtv/genlock.h>

/* Their IDs are below this. */
#define GST_SDTV_GENLOCK_N_SETTINGS 11

enum {
    GST_SDTV_SAMPLES_AUTO,
    GST_SDTV_SAMPLES_4FSC,
};

typedef struct {
    SdtvGenlockParams params;
    int samples_per_line; /* a count, or one of the above */
    guint n_threads;
} GstSdtvGenlockSettings;

void gst_sdtv_genlock_settings_init(GstSdtvGenlockSettings *settings);
void gst_sdtv_genlock_settings_install(GObjectClass *object_class);
void gst_sdtv_genlock_settings_set(GstSdtvGenlockSettings *settings, guint id, const GValue *value);
void gst_sdtv_genlock_settings_get(const GstSdtvGenlockSettings *settings, guint id, GValue *value);
