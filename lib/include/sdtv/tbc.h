/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Time-base corrected fields as files hold them, to and from locked fields: the .tbc files of the
 * ld-decode family, and the CVBS file format. The caller reads and writes the files and their
 * sidecars. A field is the raster's `field_rows` rows of `width` little-endian 16-bit samples. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

/* Whether the name ends as only such samples do, in any letter case. */
SDTV_API bool sdtv_tbc_is_name(const char *path);

typedef enum {
    SDTV_TBC_ROLE_LUMA = 1 << 0, /* or composite */
    SDTV_TBC_ROLE_CHROMA = 1 << 1,
    SDTV_TBC_ROLE_JSON = 1 << 2,
    SDTV_TBC_ROLE_DATABASE = 1 << 3,
    SDTV_TBC_ROLE_META = 1 << 4, /* the CVBS format's sidecar */
    SDTV_TBC_ROLE_DROPOUTS = 1 << 5,
    SDTV_TBC_ROLE_PCM = 1 << 6, /* ld-decode's sound, without a header */
    SDTV_TBC_ROLE_WAV = 1 << 7, /* each is a track */
    SDTV_TBC_ROLE_ANY = 0xffff,
} SdtvTbcRoles;

/* The names that files in those roles may have, beside `path`, which is either half of a pair. The
 * likeliest of a role comes first. Free them with g_strfreev(). */
SDTV_API char **sdtv_tbc_names(const char *path, SdtvTbcRoles roles);

/* The files that writing `path` makes or outdates. An old journal would be applied to a new
 * database, so SQLite's count too. Free them with g_strfreev(). */
enum {
    SDTV_TBC_SAMPLES,
    SDTV_TBC_CHROMA,
    SDTV_TBC_JSON,
    SDTV_TBC_DATABASE,
    SDTV_TBC_JOURNAL,
    SDTV_TBC_WRITE_AHEAD_LOG,
    SDTV_TBC_N_FILES
};
SDTV_API char **sdtv_tbc_paths(const char *path);

/* How a 16-bit code is stored. The last three are the CVBS format's, of a 10-bit value v. */
typedef enum {
    SDTV_TBC_ENCODING_U16,   /* as it is: 64 v */
    SDTV_TBC_ENCODING_U10,   /* signed v */
    SDTV_TBC_ENCODING_TPG21, /* signed 64 (v - 508) */
    SDTV_TBC_ENCODING_S16,   /* signed 32 (v - the standard's blanking) */
} SdtvTbcEncoding;

/* What a sidecar says of all its fields. Levels are 16-bit codes and places are samples. */
typedef struct {
    SdtvStandard standard; /* NTSC, PAL or PAL_M */
    int width;
    int burst_start, burst_end, picture_start, picture_end;
    double black, white;
    double blanking;        /* as written; a reader measures it, since few sidecars state it */
    bool subcarrier_locked; /* PAL at exactly 4fsc, whose lines lean across the rows */
    bool widescreen;
    SdtvTbcEncoding encoding; /* for reading only */
    int64_t reserved[8];
} SdtvTbcFormat;

/* Which of those three has the lines of the system that a sidecar names, such as "PAL_M" or
 * "MESECAM". AUTO if none has. */
SDTV_API SdtvStandard sdtv_tbc_system(const char *name);

/* The format that ld-decode writes for the nearest of them to `standard`. */
SDTV_API void sdtv_tbc_format_init(SdtvTbcFormat *format, SdtvStandard standard);

/* The format that suits a stream which begins with this field. */
SDTV_API void sdtv_tbc_format_init_for_field(SdtvTbcFormat *format, const SdtvFieldInfo *info);

/* The 16-bit code of a stored integer. */
SDTV_API double sdtv_tbc_code(const SdtvTbcFormat *format, double stored);

static inline const SdtvRaster *sdtv_tbc_raster(const SdtvTbcFormat *format)
{
    return sdtv_standard_info(format->standard)->raster;
}

static inline size_t sdtv_tbc_field_samples(const SdtvTbcFormat *format)
{
    return (size_t)format->width * (size_t)sdtv_tbc_raster(format)->field_rows;
}

/* One field of a file. */
typedef struct {
    const uint16_t *samples; /* NULL for one that is only padding */
    const uint16_t *chroma;  /* NULL for composite */
    int phase_id;            /* the sidecar's fieldPhaseID, which a reader does not use */
    int n_dropouts;
    const SdtvDropout *dropouts; /* in the file's samples */
    void *reserved[4];
} SdtvTbcField;

typedef struct SdtvTbcReader SdtvTbcReader;

SDTV_API SdtvTbcReader *sdtv_tbc_reader_new(const SdtvTbcFormat *format, GError **error);
SDTV_API void sdtv_tbc_reader_free(SdtvTbcReader *reader);

/* Writers put 0H and blanking in different places, and some misstate the lean. Give this up to
 * SDTV_TBC_PROBES fields from across the file first; their median is used from then on. */
#define SDTV_TBC_PROBES 9
SDTV_API void sdtv_tbc_reader_probe(SdtvTbcReader *reader, const uint16_t *samples, bool is_second);

/* What the probes showed. */
typedef struct {
    int n_measured; /* those that had syncs */
    bool has_burst;
    bool subcarrier_locked;
    int64_t reserved[8];
} SdtvTbcReaderStatus;
SDTV_API void sdtv_tbc_reader_get_status(const SdtvTbcReader *reader, SdtvTbcReaderStatus *status);

typedef enum {
    SDTV_TBC_PARITY_UNKNOWN,
    SDTV_TBC_PARITY_FIRST,
    SDTV_TBC_PARITY_SECOND,
} SdtvTbcParity;

/* Which field the broad pulses in its first SDTV_TBC_PARITY_ROWS rows say that it is. */
#define SDTV_TBC_PARITY_ROWS 8
SDTV_API SdtvTbcParity sdtv_tbc_reader_parity(const SdtvTbcReader *reader, const uint16_t *samples);

/* Fills `out`, whose rows are as wide as the file's, and all of its info but the times and what
 * <sdtv/carrier_finder.h> measures. Padding becomes black without a signal. */
SDTV_API void sdtv_tbc_reader_convert(SdtvTbcReader *reader, const SdtvTbcField *in, bool is_second,
                                      const SdtvField *out);

/* Call this once the carrier is measured. Tape decoders state a wider range than the picture's,
 * which lowers its contrast; a decoder that took the burst for weak would undo that in chroma
 * alone. */
SDTV_API void sdtv_tbc_reader_correct_burst(const SdtvTbcReader *reader, SdtvFieldInfo *info);

typedef struct SdtvTbcWriter SdtvTbcWriter;

/* For locked fields of `samples_per_line`. `align_chroma` puts the subcarrier on the phase that the
 * ld-decode tools take for granted. */
SDTV_API SdtvTbcWriter *sdtv_tbc_writer_new(const SdtvTbcFormat *format, int samples_per_line,
                                            bool align_chroma, GError **error);
SDTV_API void sdtv_tbc_writer_free(SdtvTbcWriter *writer);

/* Give the fields in order. What `out` points to lasts until the next. */
SDTV_API void sdtv_tbc_writer_convert(SdtvTbcWriter *writer, const SdtvField *in,
                                      SdtvTbcField *out);

G_END_DECLS
