/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stretches of a run in which something was wrong. */
#pragma once

#include <gst/gst.h>

/* The graver come first. */
typedef enum {
    GST_SDTV_TROUBLE_DAMAGED,
    GST_SDTV_TROUBLE_SDI_ERRORS,
    GST_SDTV_TROUBLE_UNLOCKED,
    GST_SDTV_TROUBLE_NOISY,
    GST_SDTV_TROUBLE_CLIPPED,
    GST_SDTV_TROUBLE_DROPOUTS,
    GST_SDTV_TROUBLE_NO_COLOUR,
    GST_SDTV_N_TROUBLES,
} GstSdtvTrouble;

/* Of each kind. Once there are so many, the last grows to hold all that follow. */
#define GST_SDTV_MAX_PASSAGES 10000

typedef struct GstSdtvPassages GstSdtvPassages;

GstSdtvPassages *gst_sdtv_passages_new(void);
void gst_sdtv_passages_free(GstSdtvPassages *passages);

/* Adds a field or a frame that has the trouble. `detail` may be NULL; a passage keeps its first. */
void gst_sdtv_passages_add(GstSdtvPassages *passages, GstSdtvTrouble trouble, GstClockTime start,
                           GstClockTime end, const char *detail);

/* Makes `list` an array of structures, in order of their starts. */
void gst_sdtv_passages_list(const GstSdtvPassages *passages, GValue *list);
