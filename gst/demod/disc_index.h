/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a disc's codes have said so far: its picture numbers and chapters. */
#pragma once

#include <gst/gst.h>
#include <sdtv/demod.h>

/* Chapters are numbered from 0 to 79. */
#define GST_SDTV_DISC_CHAPTERS 80

typedef struct {
    bool seen;
    GstClockTime time;
    int picture; /* or -1 */
} GstSdtvDiscPlace;

/* Start with zeros. */
typedef struct {
    bool has_codes, clv;
    GstSdtvDiscPlace first, last, chapters[GST_SDTV_DISC_CHAPTERS];
    GstSdtvDiscPlace candidate; /* the field that first gave `candidate_chapter` */
    int candidate_chapter;
} GstSdtvDiscIndex;

/* True if the chapters have changed. */
bool gst_sdtv_disc_index_add(GstSdtvDiscIndex *index, const SdtvDiscCode *code, GstClockTime time);

GstToc *gst_sdtv_disc_index_to_toc(const GstSdtvDiscIndex *index);
void gst_sdtv_disc_index_describe(const GstSdtvDiscIndex *index, GstStructure *stats);
