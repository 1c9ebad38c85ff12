/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Three stages that make the copy that people watch: the restorer takes out noise and streaks, the
 * film finder undoes a telecine, and the deinterlacer makes a frame of each field.
 *
 *     sdtv_restorer_send(restorer, &in);
 *     while (sdtv_restorer_receive(restorer, &out, &frame))
 *         show(&out);
 *
 * Pictures are UYVY, v210 or I422_10. `_send` copies one; `_receive` must return false before the
 * next is sent. After `_end`, `_receive` gives what was waiting for later pictures. `_reset`
 * forgets every picture, as for a seek, and must come between `_end` and more input. */
#pragma once

#include <sdtv/picture.h>

G_BEGIN_DECLS

/* The pictures that a stage is sent. */
typedef struct {
    int width;  /* even, 16 to 2048 */
    int height; /* 8 to 1250 */
    SdtvFieldOrder order;
    uint32_t reserved[5];
} SdtvPictureShape;

typedef enum {
    SDTV_FILM_NONE,    /* video: every field is its own instant */
    SDTV_FILM_2_2,     /* two fields from each frame of film */
    SDTV_FILM_3_2,     /* three and two in turn */
    SDTV_FILM_UNKNOWN, /* nothing has moved yet, or the stage does not look */
} SdtvFilmCadence;

/* What `_receive` drew. */
typedef struct {
    double start, end;    /* in input frames since the last reset */
    SdtvFieldOrder order; /* of the picture drawn */

    /* From the restorer. Noise is the input's, as an rms in 8-bit codes. */
    float luma_noise, chroma_noise;
    int n_streaks;

    /* From the film finder. */
    SdtvFilmCadence cadence;
    SdtvFilmCadence cadence_ahead; /* of the latest fields that it has seen */
    bool breaks_cadence;           /* film that does not keep step with the film before it */
    uint32_t reserved[16];
} SdtvRestoredFrame;

/* The restorer gives one picture for each that it is sent, of the same shape. */
typedef struct SdtvRestorer SdtvRestorer;

typedef struct {
    SdtvPictureShape shape;
    SdtvRunner runner;
    uint32_t reserved[16];
} SdtvRestorerParams;

/* What may change at any time. A value out of range is clamped. */
typedef struct {
    double strength;     /* 0 to 4, times the measured noise; 1 by default */
    bool remove_streaks; /* on by default */
    uint32_t reserved[16];
} SdtvRestorerControls;

SDTV_API void sdtv_restorer_params_init(SdtvRestorerParams *params, SdtvPictureShape shape);
SDTV_API void sdtv_restorer_controls_init(SdtvRestorerControls *controls);
/* How many frames may follow one before it comes out. */
SDTV_API int sdtv_restorer_lookahead(const SdtvRestorerParams *params);
SDTV_API SdtvRestorer *sdtv_restorer_new(const SdtvRestorerParams *params, GError **error);
SDTV_API void sdtv_restorer_free(SdtvRestorer *restorer);
SDTV_API void sdtv_restorer_configure(SdtvRestorer *restorer, const SdtvRestorerControls *controls);
SDTV_API void sdtv_restorer_send(SdtvRestorer *restorer, const SdtvPicture *picture);
SDTV_API bool sdtv_restorer_receive(SdtvRestorer *restorer, const SdtvPicture *picture,
                                    SdtvRestoredFrame *frame);
SDTV_API void sdtv_restorer_end(SdtvRestorer *restorer);
SDTV_API void sdtv_restorer_reset(SdtvRestorer *restorer);

/* The film finder takes interlaced pictures. It gives each frame of film once, progressive, and
 * video as it came. Each picture starts where the one before it ends. */
typedef struct SdtvFilmFinder SdtvFilmFinder;

typedef struct {
    SdtvPictureShape shape;
    SdtvRunner runner;
    uint32_t reserved[16];
} SdtvFilmFinderParams;

SDTV_API void sdtv_film_finder_params_init(SdtvFilmFinderParams *params, SdtvPictureShape shape);
SDTV_API int sdtv_film_finder_lookahead(const SdtvFilmFinderParams *params);
SDTV_API SdtvFilmFinder *sdtv_film_finder_new(const SdtvFilmFinderParams *params, GError **error);
SDTV_API void sdtv_film_finder_free(SdtvFilmFinder *finder);
SDTV_API void sdtv_film_finder_send(SdtvFilmFinder *finder, const SdtvPicture *picture);
SDTV_API bool sdtv_film_finder_receive(SdtvFilmFinder *finder, const SdtvPicture *picture,
                                       SdtvRestoredFrame *frame);
SDTV_API void sdtv_film_finder_end(SdtvFilmFinder *finder);
SDTV_API void sdtv_film_finder_reset(SdtvFilmFinder *finder);

/* The deinterlacer gives two progressive pictures for an interlaced one. For a progressive picture
 * it gives one of twice the height, with each row doubled, as 240p and 288p need. */
typedef struct SdtvDeinterlacer SdtvDeinterlacer;

typedef struct {
    SdtvPictureShape shape;
    bool low_latency; /* wait for no later frame */
    SdtvRunner runner;
    uint32_t reserved[16];
} SdtvDeinterlacerParams;

SDTV_API void sdtv_deinterlacer_params_init(SdtvDeinterlacerParams *params, SdtvPictureShape shape);
SDTV_API int sdtv_deinterlacer_lookahead(const SdtvDeinterlacerParams *params);
SDTV_API SdtvDeinterlacer *sdtv_deinterlacer_new(const SdtvDeinterlacerParams *params,
                                                 GError **error);
SDTV_API void sdtv_deinterlacer_free(SdtvDeinterlacer *deinterlacer);
SDTV_API void sdtv_deinterlacer_send(SdtvDeinterlacer *deinterlacer, const SdtvPicture *picture);
SDTV_API bool sdtv_deinterlacer_receive(SdtvDeinterlacer *deinterlacer, const SdtvPicture *picture,
                                        SdtvRestoredFrame *frame);
SDTV_API void sdtv_deinterlacer_end(SdtvDeinterlacer *deinterlacer);
SDTV_API void sdtv_deinterlacer_reset(SdtvDeinterlacer *deinterlacer);

G_END_DECLS
