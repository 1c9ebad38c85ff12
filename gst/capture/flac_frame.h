/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes FLAC one frame at a time, from memory and in any order. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

#define GST_SDTV_STREAMINFO_BYTES 34

typedef struct {
    guint8 bytes[GST_SDTV_STREAMINFO_BYTES];
    guint largest_block, rate_hz, channels, bits;
    guint64 n_samples; /* 0 if unknown; it overflows after 40 minutes */
} GstSdtvStreamInfo;

/* False if it is impossible. */
bool gst_sdtv_stream_info_parse(GstSdtvStreamInfo *info, const guint8 *bytes);

/* Samples are given in 8 bits or, if they have more, 16, at the top. This is of all channels. */
static inline guint gst_sdtv_stream_info_stride(const GstSdtvStreamInfo *info)
{
    return info->channels * (info->bits <= 8 ? 1 : 2);
}

size_t gst_sdtv_stream_info_largest_frame(const GstSdtvStreamInfo *info);

typedef struct {
    guint64 number; /* of its first sample */
    guint n_samples;
    const guint8 *samples; /* until the next frame is decoded */
} GstSdtvFlacBlock;

typedef struct GstSdtvFlacDecoder GstSdtvFlacDecoder;

GstSdtvFlacDecoder *gst_sdtv_flac_decoder_new(void);
void gst_sdtv_flac_decoder_free(GstSdtvFlacDecoder *decoder);

/* Returns the size of the frame at the start of `data`, or 0 if no whole, sound frame is there. */
size_t gst_sdtv_flac_decode(GstSdtvFlacDecoder *decoder, const GstSdtvStreamInfo *info,
                            const guint8 *data, size_t size, GstSdtvFlacBlock *block);
