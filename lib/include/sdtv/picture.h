/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pictures in memory. The library never owns them. */
#pragma once

#include <sdtv/standard.h>

G_BEGIN_DECLS

#define SDTV_PICTURE_WIDTH 720
#define SDTV_PICTURE_WIDTH_18MHZ 960

/* The weights of red and blue in BT.601's luma. */
#define SDTV_BT601_KR 0.299
#define SDTV_BT601_KB 0.114

/* Layouts are those of the GStreamer formats of the same names; 10-bit planes are little-endian.
 * Every stage reads and writes the first three. The scaler also reads the others. */
typedef enum {
    SDTV_PIXEL_UYVY,
    SDTV_PIXEL_V210,
    SDTV_PIXEL_I422_10,
    SDTV_PIXEL_YUY2,
    SDTV_PIXEL_I420,
    SDTV_PIXEL_NV12,
    SDTV_PIXEL_Y42B,
    SDTV_PIXEL_Y444,
    SDTV_PIXEL_I420_10,
    SDTV_PIXEL_Y444_10,
    SDTV_PIXEL_RGB,
    SDTV_PIXEL_BGR,
    SDTV_PIXEL_RGBX,
    SDTV_PIXEL_BGRX,
    SDTV_PIXEL_XRGB,
    SDTV_PIXEL_XBGR,
    SDTV_PIXEL_RGB16,
} SdtvPixelFormat;

typedef enum {
    SDTV_FIELD_ORDER_PROGRESSIVE,
    SDTV_FIELD_ORDER_TOP_FIRST,
    SDTV_FIELD_ORDER_BOTTOM_FIRST,
} SdtvFieldOrder;

/* A view of a picture. Television pictures are 720 wide, limited-range BT.601 with co-sited
 * chroma, and their height says which lines they hold:
 *
 *   576  lines 23-310 and 336-623, top field first
 *   480  lines 23-262 and 286-525, top field first
 *   486  lines 283-525 and 21-263, bottom field first
 *   525, 625  every line, field 1 on the even rows
 *   240, 288  one progressive field: lines 23-262 or 23-310 */
typedef struct {
    SdtvPixelFormat format;
    int width, height;
    uint8_t *planes[3];
    ptrdiff_t strides[3]; /* bytes */
} SdtvPicture;

/* One of those kinds of picture. Only the library makes these. */
typedef struct {
    int height;
    int lines; /* of the raster */
    SdtvFieldOrder order;
    int first_line[2];         /* of the even rows and of the odd; progressive rows just count up */
    SdtvRatio frame_rate;      /* Hz */
    SdtvRatio pixel_aspect[2]; /* of 720 pixels, at 4:3 and at 16:9 */
} SdtvLayout;

/* NULL for a height that no television picture has. */
SDTV_API const SdtvLayout *sdtv_layout(int height);

static inline bool sdtv_is_television_size(int width, int height)
{
    return (width == SDTV_PICTURE_WIDTH || width == SDTV_PICTURE_WIDTH_18MHZ) &&
           sdtv_layout(height);
}

/* Fills a television picture in one of the first three formats with black, or with 75 % bars after
 * 100 % white. */
SDTV_API void sdtv_picture_fill(const SdtvPicture *picture, bool bars);

G_END_DECLS
