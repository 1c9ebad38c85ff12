/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler: RGB or Y'CbCr pictures of any size in, television pictures out. */
#pragma once

#include <sdtv/picture.h>

G_BEGIN_DECLS

/* The limits of a source's width and height. */
#define SDTV_SCALER_MIN_SIZE 4
#define SDTV_SCALER_MAX_SIZE 8192

/* And of the controls. */
#define SDTV_SCALER_MAX_OVERSCAN 0.25
#define SDTV_SCALER_MIN_ZOOM 0.25
#define SDTV_SCALER_MAX_ZOOM 16
#define SDTV_SCALER_MAX_GAIN 2

typedef enum {
    SDTV_FIT_LETTERBOX, /* the whole window, in its own shape */
    SDTV_FIT_CROP,      /* the whole screen filled, in the window's shape */
    SDTV_FIT_STRETCH,   /* the whole window on the whole screen */
} SdtvFit;

typedef enum {
    SDTV_CHROMA_COSITED,     /* on the even pixels, as in BT.601 */
    SDTV_CHROMA_CENTRED,     /* half way between two pixels */
    SDTV_CHROMA_ALTERNATING, /* Cb on the even pixels and Cr on the odd */
} SdtvChromaSite;

typedef struct {
    double x, y, width, height;
} SdtvRect;

/* The screen is the part of the output that has the shape 4:3 or 16:9: the central 704 of 720
 * pixels, by 480, 576, 240 or 288 rows. */
typedef struct {
    /* The part of the source to show, in its pixels. A size of 0 reaches to the far edge. */
    SdtvRect window;
    /* Moves the screen by x and y output pixels, and gives it another size unless that is 0. What
     * falls outside the output is cut off. */
    SdtvRect output;
    double overscan;     /* a black margin at each edge, as 0 to 0.25 of the screen's size */
    double zoom;         /* 0.25 to 16, after the fit */
    double pan_x, pan_y; /* -1 aligns the window's left or top edge with the screen's, 1 the far */
    double gain;         /* 0 to 2, of R', G' and B' */
    /* 0 is off, and 1 gives both fields the same light. Below 0, it is 1 when a progressive source
     * is bound for interlace, and otherwise 0. */
    double flicker_filter;
    SdtvFit fit;
    SdtvChromaSite chroma_site;
    bool replicate; /* enlarge pixels as blocks, rather than smoothly */
    uint64_t reserved[8];
} SdtvScalerControls;

typedef struct {
    SdtvPixelFormat format;
    int width, height;
    SdtvFieldOrder field_order;
    SdtvRatio pixel_aspect;
    double kr, kb; /* of a Y'CbCr source's matrix: BT.709 has 0.2126 and 0.0722 */
    bool full_range;
    bool chroma_centred_x, chroma_centred_y; /* otherwise co-sited, where it is subsampled */
    uint64_t reserved[4];
} SdtvScalerSource;

typedef struct {
    SdtvScalerSource source;
    int width;  /* 720, or 960 for 18 MHz */
    int height; /* one of those in <sdtv/picture.h> */
    bool wide;  /* 16:9 */
    SdtvScalerControls controls;
    SdtvRunner runner;
    uint64_t reserved[4];
} SdtvScalerParams;

typedef enum {
    SDTV_ROWS_ALL,
    SDTV_ROWS_EVEN, /* the top field */
    SDTV_ROWS_ODD,
} SdtvRows;

typedef struct SdtvScaler SdtvScaler;

/* A progressive, limited-range BT.601 source with square pixels, letterboxed into 720x480 at 4:3.
 * The caller sets the source's format and size, and `full_range` for most RGB. */
SDTV_API void sdtv_scaler_params_init(SdtvScalerParams *params);

/* NULL if a parameter is out of range. */
SDTV_API SdtvScaler *sdtv_scaler_new(const SdtvScalerParams *params, GError **error);
SDTV_API void sdtv_scaler_free(SdtvScaler *scaler);

/* Changes any parameter between two pictures. On an error, nothing changes. */
SDTV_API bool sdtv_scaler_configure(SdtvScaler *scaler, const SdtvScalerParams *params,
                                    GError **error);

/* A frame for a frame. An interlaced source's earlier field becomes the output's earlier field, or
 * all of a 240- or 288-row output. `out` is UYVY, v210 or I422_10. */
SDTV_API void sdtv_scaler_convert(SdtvScaler *scaler, const SdtvPicture *in,
                                  const SdtvPicture *out);

/* Computes only the rows `to` of `out`, from only the rows `from` of `in`. An `opacity` below 1
 * mixes them with what `out` holds. */
SDTV_API void sdtv_scaler_draw(SdtvScaler *scaler, const SdtvPicture *in, SdtvRows from,
                               const SdtvPicture *out, SdtvRows to, double opacity);

/* The rows of a picture's earlier (0) or later (1) field; all rows if it is progressive. */
SDTV_API SdtvRows sdtv_field_rows(SdtvFieldOrder order, int field);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SdtvScaler, sdtv_scaler_free)

G_END_DECLS
