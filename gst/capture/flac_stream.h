/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the headers and frames in FLAC or Ogg FLAC, from any byte and past any damage. */
#pragma once

#include "capture/bytes.h"
#include "capture/flac_frame.h"

#include <ogg/ogg.h>

typedef struct {
    bool is_ogg;
    GstSdtvFlacDecoder *decoder;

    GstSdtvStreamInfo info; /* of the latest header */
    int serial;             /* of the latest Ogg page */
    GstSdtvFlacBlock block;
    guint64 found_at;   /* the header or frame, or the page on which it ended */
    bool lost_bytes;    /* something was not a frame; for the caller to clear */
    bool is_unfinished; /* the latest Ogg page is not a stream's last */

    guint64 to_skip;
    bool in_metadata;
    ogg_sync_state pages;
    ogg_stream_state packets;
    guint64 page_offset;
} GstSdtvFlacStream;

typedef enum {
    GST_SDTV_FLAC_NOTHING, /* until more bytes come */
    GST_SDTV_FLAC_HEADER,
    GST_SDTV_FLAC_BLOCK,
} GstSdtvFlacItem;

void gst_sdtv_flac_stream_init(GstSdtvFlacStream *stream, bool is_ogg);
void gst_sdtv_flac_stream_clear(GstSdtvFlacStream *stream);

/* The next bytes lie at `offset`, among frames that `info` describes. */
void gst_sdtv_flac_stream_restart(GstSdtvFlacStream *stream, guint64 offset,
                                  const GstSdtvStreamInfo *info);
GstSdtvFlacItem gst_sdtv_flac_stream_next(GstSdtvFlacStream *stream, GstSdtvBytes *input);

/* Where a file's first STREAMINFO lies; 0 if it is not FLAC. It may lie beyond `size`. */
size_t gst_sdtv_flac_find_stream_info(const guint8 *head, size_t size, bool *is_ogg);
