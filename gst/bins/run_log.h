/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What happened in a run of sdtvdecodebin since its start or its last flush, and when. Any thread
 * may call these. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

typedef struct GstSdtvRunLog GstSdtvRunLog;

GstSdtvRunLog *gst_sdtv_run_log_new(void);
void gst_sdtv_run_log_free(GstSdtvRunLog *log);
void gst_sdtv_run_log_reset(GstSdtvRunLog *log);

/* These watch a source pad: of locked fields, of cvbsdec, and of sdidec. NULL is ignored. */
void gst_sdtv_run_log_watch_fields(GstSdtvRunLog *log, GstPad *pad, bool counts_dropouts);
void gst_sdtv_run_log_watch_decoder(GstSdtvRunLog *log, GstPad *pad);
void gst_sdtv_run_log_watch_sdi(GstSdtvRunLog *log, GstPad *pad);

/* Takes any message, and keeps those of damage and of SDI errors. */
void gst_sdtv_run_log_add_message(GstSdtvRunLog *log, GstMessage *message);

/* The `history` property. */
GstStructure *gst_sdtv_run_log_history(GstSdtvRunLog *log);

/* The figures of all the fields, as cvbsgenlock gives them; NULL if none came. */
GstStructure *gst_sdtv_run_log_field_figures(GstSdtvRunLog *log);
