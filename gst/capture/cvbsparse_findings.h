/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What cvbsparse has learnt of its input. Queries, seeks and `stats` are answered from a copy. */
#pragma once

#include "capture/sample_cutter.h"

typedef struct {
    const char *key, *name; /* NULL until the container is open */
    guint64 payload_start;
    gint64 payload_bytes;
    bool payload_is_run; /* of the file's own bytes */
    int audio_rate_hz;   /* 0 unless the input is audio/x-raw */
    bool is_known;       /* and `scale` is set */
    GstSdtvSampleScale scale;
    guint64 n_faults;
} GstSdtvFindings;

/* Where upstream has the payload's byte at `offset`. False if only the container can tell. */
bool gst_sdtv_findings_locate(const GstSdtvFindings *findings, guint64 offset, gint64 *position);

/* It asks the peer of `sink_pad`, unless a header gave the length. */
GstClockTime gst_sdtv_findings_duration(const GstSdtvFindings *findings, GstPad *sink_pad);

GstStructure *gst_sdtv_findings_stats(const GstSdtvFindings *findings);
