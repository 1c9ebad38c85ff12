/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* video/x-raw: television pictures and their caps. */
#pragma once

#include <gst/video/video.h>
#include <sdtv/picture.h>

#define GST_SDTV_PICTURE_FORMATS "{ UYVY, v210, I422_10LE }"

typedef enum {
    GST_SDTV_ASPECT_4_3 = 1 << 0,
    GST_SDTV_ASPECT_16_9 = 1 << 1,
    GST_SDTV_ASPECT_ANY = GST_SDTV_ASPECT_4_3 | GST_SDTV_ASPECT_16_9,
} GstSdtvAspects;

/* What we put out, with every field stated, for pictures `width` wide (720 or 960) of the
 * `heights`, which end with 0. The order is the order of preference. */
GstCaps *gst_sdtv_picture_caps(int width, const int *heights, GstSdtvAspects aspects);

/* The first of `offer` that the peer of `source_pad` takes, fixed; NULL if it takes none. Our order
 * wins, so that a peer that takes anything gets the default. It takes ownership of `offer`. */
GstCaps *gst_sdtv_picture_caps_choose(GstPad *source_pad, GstCaps *offer);

/* Whether the pixel aspect makes a television picture nearer 16:9 than 4:3. Square pixels are
 * taken as an aspect that nobody stated, and so as 4:3. */
bool gst_sdtv_picture_is_wide(const GstVideoInfo *info);

/* From the caps, else from the TFF flag, set or clear. If `buffer` is NULL, from the height. */
SdtvFieldOrder gst_sdtv_field_order(const GstVideoInfo *info, GstBuffer *buffer);

/* Sets the buffer's interlace flags. */
void gst_sdtv_buffer_set_field_order(GstBuffer *buffer, SdtvFieldOrder order);

/* False for a format that the library does not know. */
bool gst_sdtv_pixel_format(SdtvPixelFormat *format, GstVideoFormat video_format);

/* The frame must be in a format that the library knows. */
SdtvPicture gst_sdtv_picture_from_frame(const GstVideoFrame *frame);
