/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the vertical intervals of locked fields to the metas and the aspect of their pictures. */
#pragma once

#include <gst/gst.h>
#include <sdtv/encoder.h>

/* Zero it to start, and after a flush. */
typedef struct {
    const SdtvRaster *raster;
    SdtvVbi vbi;
    bool interlaced;
    bool is_wide;     /* the last picture read is 16:9, by its signal or else by its source */
    int aspect_holds; /* for this many more pictures without a signalled aspect */
    int disagreements;
} GstSdtvVbiReader;

/* Reads one picture's fields, one or two, in order of time. Call it once for each picture. */
void gst_sdtv_vbi_reader_read(GstSdtvVbiReader *reader, const SdtvRaster *raster,
                              const SdtvField *fields, int n_fields);

/* Adds the captions and the time code that were last read, if any, to a writable buffer. */
void gst_sdtv_vbi_reader_add_metas(const GstSdtvVbiReader *reader, GstBuffer *picture);
