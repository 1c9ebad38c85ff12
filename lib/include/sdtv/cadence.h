/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cadence of a frame store: which source picture each output field shows.
 *
 * It deals in times and handles, never in pixels. Push source frames; while it is ready, or when a
 * live deadline comes, ask it to choose, make the frame, and advance. Times are nanoseconds, within
 * 2^61 of zero.
 *
 * A field shows the newest source frame or field at its own instant. A source at the output's own
 * rate keeps its frames whole instead: one is dropped or repeated when the source has drifted by
 * three quarters of a frame. */
#pragma once

#include <sdtv/common.h>

G_BEGIN_DECLS

/* How far past a field's instant blending looks for the next picture. */
#define SDTV_CADENCE_BLEND_NS INT64_C(50000000)

typedef struct {
    SdtvRatio frame_rate; /* of the output, from 1 to 1000 Hz */
    bool interlaced;
    bool blend;
    /* Called for each pushed frame when no field can need it any more. May be NULL. */
    void (*release)(void *user_data, void *handle);
    void *user_data;
    uint64_t reserved[4];
} SdtvCadenceParams;

typedef struct {
    void *handle;
    int64_t time_ns;
    int64_t duration_ns; /* 0 if unknown */
    SdtvRatio rate;      /* nominal, in Hz; 0 if it varies */
    bool interlaced;
    uint64_t reserved[2];
} SdtvCadenceFrame;

typedef struct {
    void *handle; /* NULL before the first frame */
    int field;    /* 0 is the earlier in time, and all of a progressive frame */
} SdtvCadencePicture;

typedef struct {
    SdtvCadencePicture picture;
    SdtvCadencePicture next; /* to be blended in, if it has a share */
    double next_share;
} SdtvCadenceChoice;

typedef struct SdtvCadence SdtvCadence;

/* Interlaced, at 30000/1001 Hz, with no blending. */
SDTV_API void sdtv_cadence_params_init(SdtvCadenceParams *params);

/* NULL if a parameter is out of range. The first output frame starts at time 0. */
SDTV_API SdtvCadence *sdtv_cadence_new(const SdtvCadenceParams *params, GError **error);

/* Releases the frames that it holds. */
SDTV_API void sdtv_cadence_free(SdtvCadence *cadence);

/* Takes effect from the next output frame, which keeps its time. On an error, nothing changes. */
SDTV_API bool sdtv_cadence_configure(SdtvCadence *cadence, const SdtvCadenceParams *params,
                                     GError **error);

/* Output frames start a whole number of periods from `origin_ns`. The next is the first of them
 * that is not before `earliest_ns`. */
SDTV_API void sdtv_cadence_align(SdtvCadence *cadence, int64_t origin_ns, int64_t earliest_ns);

/* When an output frame starts: 0 is the next, and 1 the one after it. */
SDTV_API int64_t sdtv_cadence_time(const SdtvCadence *cadence, int frames_ahead);

/* Frames come in order of time. If more than 64 would have to wait, the oldest is released. */
SDTV_API void sdtv_cadence_push(SdtvCadence *cadence, const SdtvCadenceFrame *frame);

/* Whether later frames can no longer change the next output frame. */
SDTV_API bool sdtv_cadence_ready(const SdtvCadence *cadence);

/* Whether the source so far lasts into the next output frame. At the end, drain while it does. */
SDTV_API bool sdtv_cadence_remains(const SdtvCadence *cadence, int frames_ahead);

/* For the earlier (0) or later (1) field of the next output frame. The handles last until the next
 * call that changes the cadence. */
SDTV_API SdtvCadenceChoice sdtv_cadence_choose(const SdtvCadence *cadence, int field);

SDTV_API void sdtv_cadence_advance(SdtvCadence *cadence);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SdtvCadence, sdtv_cadence_free)

G_END_DECLS
