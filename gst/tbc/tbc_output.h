/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writing a .tbc file and both its sidecars. After every frame the files are complete and agree, so
 * a writer that is killed, or that fills the disk, leaves files that open. */
#pragma once

#include "tbc/tbc_sidecar.h"

/* Fails if any file of the set is there already, unless it may be overwritten. */
bool gst_sdtv_tbc_output_check(const char *tbc_path, bool overwrite, GError **error);

typedef struct GstSdtvTbcOutput GstSdtvTbcOutput;

GstSdtvTbcOutput *gst_sdtv_tbc_output_new(const char *tbc_path, bool overwrite,
                                          const SdtvTbcFormat *format, bool has_chroma,
                                          GError **error);

/* Only whole frames are kept: a first field is listed once a second one follows it. */
bool gst_sdtv_tbc_output_write(GstSdtvTbcOutput *output, const SdtvTbcField *field,
                               const SdtvFieldInfo *info, GError **error);

/* Those that are listed. */
guint gst_sdtv_tbc_output_n_frames(const GstSdtvTbcOutput *output);

/* Makes sure that what was written is on the disk. It fails if that is not even one frame. */
bool gst_sdtv_tbc_output_finish(GstSdtvTbcOutput *output, GError **error);

/* Takes away samples that are not listed, and the files themselves if none are. */
void gst_sdtv_tbc_output_free(GstSdtvTbcOutput *output);
