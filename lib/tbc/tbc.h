/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The samples of the ld-decode family's .tbc files, to and from locked fields. */
#pragma once

#include <sdtv/signal.h>

/* Samples are unsigned, and a chroma file's are centred one below the middle. */
#define SDTV_TBC_MIDDLE_CODE 32768
#define SDTV_TBC_CHROMA_ZERO_CODE 32767

/* An old journal would be applied to a new database, so SQLite's files count as part of the set. */
enum {
    SDTV_TBC_SAMPLES,
    SDTV_TBC_CHROMA,
    SDTV_TBC_JSON,
    SDTV_TBC_DATABASE,
    SDTV_TBC_JOURNAL,
    SDTV_TBC_WRITE_AHEAD_LOG,
    SDTV_TBC_N_FILES
};

/* The names of those files, whether or not they exist. Free them with g_strfreev(). */
char **sdtv_tbc_paths(const char *tbc_path);

/* What a sidecar says of all its fields. Levels are 16-bit codes and places are samples. */
typedef struct {
    SdtvStandard standard; /* NTSC, PAL or PAL_M */
    int width;
    int burst_start, burst_end, picture_start, picture_end;
    double black, white;
    double blanking;        /* as written; a reader measures it, since few sidecars state it */
    bool subcarrier_locked; /* PAL at exactly 4fsc, whose lines lean across the rows */
    bool widescreen;
} SdtvTbcFormat;

/* The format that ld-decode writes for one of those three standards. */
SdtvTbcFormat sdtv_tbc_format(SdtvStandard standard);

static inline const SdtvRaster *sdtv_tbc_raster(const SdtvTbcFormat *format)
{
    return sdtv_standard_info(format->standard)->raster;
}

static inline size_t sdtv_tbc_field_samples(const SdtvTbcFormat *format)
{
    return (size_t)format->width * (size_t)sdtv_tbc_raster(format)->field_rows;
}

typedef struct SdtvTbcReader SdtvTbcReader;

SdtvTbcReader *sdtv_tbc_reader_new(const SdtvTbcFormat *format);
void sdtv_tbc_reader_free(SdtvTbcReader *reader);

/* Where the caller puts one field of a file, for each of the calls below. */
uint16_t *sdtv_tbc_reader_input(SdtvTbcReader *reader);

/* Writers put 0H and blanking in different places. This finds them in up to SDTV_TBC_PROBES
 * fields, and the median is used from then on. */
#define SDTV_TBC_PROBES 9
void sdtv_tbc_reader_probe(SdtvTbcReader *reader, bool second_field);

void sdtv_tbc_reader_convert(SdtvTbcReader *reader, int16_t *plane, bool is_chroma,
                             bool second_field);

/* Sets the black level, the aspect and the dropouts, which are given as the file's samples. */
void sdtv_tbc_reader_describe(const SdtvTbcReader *reader, SdtvFieldInfo *info,
                              const SdtvDropout *dropouts, size_t n_dropouts);

/* Black, in place of a field that is only padding. */
void sdtv_tbc_reader_fill(const SdtvTbcReader *reader, const SdtvField *field);

typedef struct SdtvTbcWriter SdtvTbcWriter;

/* Valid until the writer's next field. */
typedef struct {
    const uint16_t *samples, *chroma;
    int phase_id; /* the sidecar's fieldPhaseID */
    int n_dropouts;
    const SdtvDropout *dropouts;
} SdtvTbcField;

/* The format that suits a stream which begins with this field. */
SdtvTbcFormat sdtv_tbc_format_for_field(const SdtvFieldInfo *info);

/* `align_chroma` puts the subcarrier on the phase that the ld-decode tools take for granted. */
SdtvTbcWriter *sdtv_tbc_writer_new(const SdtvTbcFormat *format, int input_samples_per_line,
                                   bool align_chroma);
void sdtv_tbc_writer_free(SdtvTbcWriter *writer);
SdtvTbcField sdtv_tbc_writer_convert(SdtvTbcWriter *writer, const SdtvField *field);
