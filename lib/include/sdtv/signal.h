/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Composite video in memory: raw samples, and fields locked to their lines. */
#pragma once

#include <sdtv/standard.h>

G_BEGIN_DECLS

typedef enum {
    SDTV_SAMPLE_U8,
    SDTV_SAMPLE_S8,
    SDTV_SAMPLE_U16LE,
    SDTV_SAMPLE_S16LE,
    SDTV_SAMPLE_F32LE,
} SdtvSampleFormat;

/* What the interleaved channels of a sample stream carry. */
typedef enum {
    SDTV_SIGNAL_COMPOSITE,
    SDTV_SIGNAL_YC,    /* luma with sync; chroma with burst */
    SDTV_SIGNAL_RGBS,  /* red, green, blue, sync */
    SDTV_SIGNAL_YPBPR, /* luma with sync, Pb, Pr */
} SdtvSignal;

/* Of one sample of one channel. */
SDTV_API size_t sdtv_sample_bytes(SdtvSampleFormat format);
SDTV_API int sdtv_signal_channels(SdtvSignal signal);

/* A locked field's samples are 0 at blanking and this at white. */
#define SDTV_FIELD_WHITE 16384
#define SDTV_FIELD_MAX_ROWS 313
#define SDTV_FIELD_MAX_DROPOUTS 1024
#define SDTV_MIN_SAMPLES_PER_LINE 640
#define SDTV_MAX_SAMPLES_PER_LINE 2048

typedef enum {
    SDTV_LINE_SYNC = 1 << 0,       /* its own sync was found; otherwise the flywheel placed it */
    SDTV_LINE_BURST = 1 << 1,      /* its own burst was found */
    SDTV_LINE_V_INVERTED = 1 << 2, /* PAL's -V line */
} SdtvLineFlags;

/* Sample x of a row of n holds Y + U sin(t) + V cos(t), with V negated on a V_INVERTED line and
 * t = 2 pi (carrier_phase + carrier_cycles x / n). The carrier is the tracked one, and is given
 * for lines without a burst too. */
typedef struct {
    float carrier_phase;   /* cycles, from 0 to 1 */
    float carrier_cycles;  /* in this line */
    float burst_level;     /* this line's own peak amplitude; white is 1 */
    float timing_error_ns; /* how late 0H came, against evenly spaced lines */
    uint32_t flags;        /* SdtvLineFlags */
} SdtvLineInfo;

typedef struct {
    uint16_t row, start, end; /* samples; `end` is exclusive */
} SdtvDropout;

typedef enum {
    SDTV_FIELD_SECOND = 1 << 0,      /* first and second fields alternate, even when progressive */
    SDTV_FIELD_PROGRESSIVE = 1 << 1, /* every field lies as a first field does */
    SDTV_FIELD_NO_SIGNAL = 1 << 2,   /* cut by the flywheel from whatever was there */
    SDTV_FIELD_DISCONT = 1 << 3,     /* it does not continue the field before it */
    SDTV_FIELD_BURST_LOCK = 1 << 4,  /* the lines' carrier means something */
    SDTV_FIELD_COHERENT = 1 << 5,    /* the carrier keeps step with the lines; a tape's does not */
    SDTV_FIELD_SECAM = 1 << 6,       /* FM chroma, which luma should be rid of */
    SDTV_FIELD_BLACK_KNOWN = 1 << 7, /* `black_level` is stated by the source, or known of it */
    SDTV_FIELD_WIDESCREEN = 1 << 8,  /* the source states 16:9 */
    SDTV_FIELD_NO_VSYNC = 1 << 9,    /* the flywheel stood in for its vertical sync */
} SdtvFieldFlags;

/* What was measured of one field. Levels are fractions of white. */
typedef struct {
    SdtvStandard standard; /* never AUTO; `ntsc` or `pal` when there is no burst to tell by */
    uint32_t flags;        /* SdtvFieldFlags */
    int colour_field;      /* place in the colour sequence, from 1; 0 if there is none */
    int64_t start_ns;      /* 0H of row 0, counted from sample 0 of the input */
    int64_t duration_ns;   /* until row 0 of the next field */
    float black_level;
    float burst_level; /* peak amplitude, typical of the field */
    float noise_level; /* rms, in the video band; 0 if it cannot be measured */
    int n_dropouts;    /* those that the source lists, sorted by row */

    /* These are 0 where the source cannot know them. */
    float clipped;         /* the share of samples at the converter's limits */
    float sync_level;      /* over the converter's own range, or in a float's units */
    float timing_error_ns; /* rms, against evenly spaced lines */
    float line_rate_hz;
    float lost_samples;     /* the share of every line that the capture lacks */
    uint16_t lost_lines;    /* placed by the flywheel */
    uint16_t line_jumps;    /* steps in timing within the picture: overruns and edits */
    uint16_t cropped_lines; /* of picture, for which the raster has no room */
    uint16_t reserved_half;
    uint32_t reserved[9];
    SdtvLineInfo lines[SDTV_FIELD_MAX_ROWS];
    SdtvDropout dropouts[SDTV_FIELD_MAX_DROPOUTS];
} SdtvFieldInfo;

/* A view of one field: the raster's `field_rows` rows, one after another without padding, each
 * with 0H at sample 0. Row 0 is line 1 in a first field, and line 264 or 314 in a second one, whose
 * last row is spare. */
typedef struct {
    int samples_per_line;
    int16_t *samples; /* composite, or luma if there is a chroma plane */
    int16_t *chroma;  /* modulated, about 0; NULL for composite */
    SdtvFieldInfo *info;
} SdtvField;

G_END_DECLS
