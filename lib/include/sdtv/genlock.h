/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The digitizer and genlock: raw composite samples in, clamped and line-locked fields out.
 *
 *     while (size > 0) {
 *         size_t taken = sdtv_genlock_send(genlock, data, size);
 *         data += taken, size -= taken;
 *         while (sdtv_genlock_peek(genlock))
 *             sdtv_genlock_receive(genlock, &field);
 *     }
 *
 * Fields begin with the first whole frame that holds a signal, and keep coming after that whatever
 * the input does. A last field that is cut short is not given; if it is a second field, the first
 * comes again in its place. They do not depend on how the input
 * is cut, or on the number of threads. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

#define SDTV_GENLOCK_MIN_RATE_HZ 5e6
#define SDTV_GENLOCK_MAX_RATE_HZ 200e6

typedef struct SdtvGenlock SdtvGenlock;
typedef struct SdtvLoan SdtvLoan;

typedef enum {
    SDTV_POLARITY_AUTO,
    SDTV_POLARITY_NORMAL,   /* sync is the lowest level */
    SDTV_POLARITY_INVERTED, /* sync is the highest, as from an AM demodulator */
} SdtvPolarity;

/* These may change between fields, and lock is kept. */
typedef struct {
    double offset_ns;         /* samples are taken this much later; from -10000 to 10000 */
    double loop_bandwidth_hz; /* of the line loop, up to 5000; 0 suits it to the signal */
    bool free_run;            /* ignore sync, and cut lines and fields of the standard's length */
    bool clamp;               /* off keeps the blanking level that was last measured */
    bool hold_gain;           /* measure the gain only when lock is gained, or on request */
    bool block_sync;          /* accept a vertical sync that has no serrations */
    bool low_latency;         /* do not wait for a vertical sync that is late */
    bool reserved_flags[3];
    uint32_t reserved[7];
} SdtvGenlockControls;

typedef struct {
    SdtvSampleFormat format;
    SdtvRatio sample_rate_hz; /* has no default; each part fits in 31 bits */
    SdtvSignal signal;        /* composite or Y/C */
    SdtvStandard standard;
    SdtvPolarity polarity;
    /* Give flagged fields from sample 0 on without waiting for a signal, as a chip does. Until one
     * comes they are 525-line fields, unless `standard` says otherwise. */
    bool start_at_once;
    SdtvGenlockControls controls;
    SdtvRunner runner;
    void *reserved[8];
} SdtvGenlockParams;

typedef enum {
    SDTV_LOCK_SEARCHING, /* no field has come yet */
    SDTV_LOCK_LOCKED,
    SDTV_LOCK_NO_LINE_SYNC,
    SDTV_LOCK_NO_FIELD_SYNC,
    SDTV_LOCK_FREE_RUN,
    SDTV_LOCK_RF, /* searching, and the input is FM from a deck's heads or a disc's pickup */
} SdtvLockState;

/* As of the last field received. <sdtv/tally.h> gives the figures of a whole run. */
typedef struct {
    SdtvLockState state;
    SdtvStandard standard; /* AUTO while searching */
    uint32_t field_flags;  /* SdtvFieldFlags */
    bool inverted;
    double sync_level;      /* that the gain was set from; 1 is an integer format's whole range */
    double burst_level;     /* 1 is the standard's */
    double clipped;         /* the share of samples at the converter's limits */
    double snr_db;          /* white over the rms noise in the video band; NaN if unknown */
    double timing_error_ns; /* rms, against evenly spaced lines */
    double line_rate_hz;
    uint64_t fields;
    uint64_t lost_lines;  /* placed by the flywheel */
    uint64_t lost_fields; /* without a signal, or without a vertical sync */
    uint64_t reserved[8];
} SdtvGenlockStatus;

/* Where a row of a field came from. Levels are in the input's own codes or a float's units. */
typedef struct {
    double start;   /* 0H, in samples from sample 0 of the capture */
    double length;  /* in samples */
    float blanking; /* at the back porch */
    float white;    /* below blanking if the input is inverted */
    uint32_t reserved[2];
} SdtvLinePlace;

SDTV_API void sdtv_genlock_params_init(SdtvGenlockParams *params);
SDTV_API SdtvGenlock *sdtv_genlock_new(const SdtvGenlockParams *params, GError **error);
SDTV_API void sdtv_genlock_free(SdtvGenlock *genlock);

/* Returns the bytes taken, which are fewer than `size` when a field is waiting to be received. */
SDTV_API size_t sdtv_genlock_send(SdtvGenlock *genlock, const void *data, size_t size);

/* A place for the next `size` bytes. If they are put there and sent from there, they are not
 * copied. Only S16LE composite is lent for, while it is locked, up to 400 lines at a time and once
 * the last loan has ended; otherwise this is NULL. The place keeps what is put there until the loan
 * is ended, which any thread may do, even after the genlock is freed. Do not change what has been
 * sent. */
SDTV_API void *sdtv_genlock_lend(SdtvGenlock *genlock, size_t size, SdtvLoan **loan);
SDTV_API void sdtv_loan_end(SdtvLoan *loan);

/* Marks samples as spoilt, as a demodulator can from its carrier, for the fields to list. Give them
 * in order, numbered from sample 0 of the capture, and no later than the samples themselves. */
SDTV_API void sdtv_genlock_add_dropout(SdtvGenlock *genlock, int64_t first_sample,
                                       int64_t n_samples);

/* Says that no more input comes, which releases the last fields. */
SDTV_API void sdtv_genlock_end(SdtvGenlock *genlock);

/* The raster of the field that is waiting, or NULL if there is none. */
SDTV_API const SdtvRaster *sdtv_genlock_peek(SdtvGenlock *genlock);

/* Writes the waiting field into the caller's memory. The caller chooses `samples_per_line`, within
 * the limits above, and gives a chroma plane for Y/C. False if it is not, or no field waits. */
SDTV_API bool sdtv_genlock_receive(SdtvGenlock *genlock, const SdtvField *field);

/* Of the field last received, before any `offset_ns`. Returns the number of rows, or 0. */
SDTV_API int sdtv_genlock_get_places(const SdtvGenlock *genlock,
                                     SdtvLinePlace places[SDTV_FIELD_MAX_ROWS]);

/* Forgets the signal, as after a seek, but not the counts. The next sample sent is number
 * `first_sample` of the capture. */
SDTV_API void sdtv_genlock_reset(SdtvGenlock *genlock, int64_t first_sample);

/* Values out of range are clipped. */
SDTV_API void sdtv_genlock_set_controls(SdtvGenlock *genlock, const SdtvGenlockControls *controls);

/* Sets the gain anew from the next field, even if it is held. */
SDTV_API void sdtv_genlock_measure_gain(SdtvGenlock *genlock);

SDTV_API void sdtv_genlock_get_status(const SdtvGenlock *genlock, SdtvGenlockStatus *status);

/* False if the rate leaves no room for the standard's chroma, so that fields are monochrome. */
SDTV_API bool sdtv_genlock_rate_carries_colour(double sample_rate_hz, SdtvStandard standard);

/* The longest that a field trails its own start, once locked. */
SDTV_API int64_t sdtv_genlock_latency_ns(const SdtvRaster *raster);

/* The longest that a field trails its own end, with `low_latency`. One that is shorter than its
 * raster's is counted as that long. A change of raster can make one field later. */
#define SDTV_GENLOCK_LOW_LATENCY_NS 3000000

G_END_DECLS
