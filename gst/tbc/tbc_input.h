/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A .tbc or CVBS-format recording that is open for reading: its one or two files of samples, its
 * sidecar, and what the samples themselves say where the two disagree. */
#pragma once

#include "tbc/tbc_files.h"

typedef struct {
    char *path;
    int fd;
    uint16_t *samples;
} GstSdtvTbcPlane;

#define GST_SDTV_TBC_KEPT_PARITIES 8

typedef struct {
    SdtvTbcFormat format;
    int n_planes;
    guint n_fields;
    GstSdtvTbcSidecar *sidecar;
    SdtvTbcReader *reader;

    /* `uris` (an array of strings), and `rate` for ld-decode's .pcm. NULL if there is no sound. */
    GstStructure *sound;

    GQueue notes;      /* of GErrors, for the caller to take and post as warnings */
    GError *shortfall; /* the same, once the end is reached: a file is cut short */

    GstSdtvTbcPlane planes[2];
    GArray *spare_sidecars, *dropouts;
    int first_field_rows; /* of the CVBS format's frames */
    bool are_flags_inverted, has_noted_flags;
    struct {
        guint index_plus_one;
        SdtvTbcParity parity;
    } parities[GST_SDTV_TBC_KEPT_PARITIES];
} GstSdtvTbcInput;

GstSdtvTbcInput *gst_sdtv_tbc_input_open(const char *path, GError **error);
void gst_sdtv_tbc_input_free(GstSdtvTbcInput *input);

bool gst_sdtv_tbc_input_is_first(GstSdtvTbcInput *input, guint index, bool *is_first,
                                 GError **error);

/* As sdtv_tbc_reader_convert(). Fields are quickest in order. */
bool gst_sdtv_tbc_input_read(GstSdtvTbcInput *input, guint index, bool is_second,
                             const SdtvField *field, GError **error);
