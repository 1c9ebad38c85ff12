/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the colour subcarrier of fields that were locked to their lines elsewhere, as those of a
 * .tbc file or of composite SDI were, so that a decoder can take them. It works in place and holds
 * no field back. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

typedef struct SdtvCarrierFinder SdtvCarrierFinder;

typedef struct {
    int lines;             /* 525 or 625; has no default */
    int samples_per_line;  /* 0, the default, is the raster's `samples_4fsc` */
    SdtvStandard standard; /* AUTO, or one that has those lines */
    void *reserved[8];
} SdtvCarrierFinderParams;

SDTV_API void sdtv_carrier_finder_params_init(SdtvCarrierFinderParams *params);
SDTV_API SdtvCarrierFinder *sdtv_carrier_finder_new(const SdtvCarrierFinderParams *params,
                                                    GError **error);
SDTV_API void sdtv_carrier_finder_free(SdtvCarrierFinder *finder);

/* Give the fields in order. It reads the samples and the SECOND, PROGRESSIVE, NO_SIGNAL and DISCONT
 * flags. It fills in the standard, the colour flags, the colour field, the burst and noise levels,
 * and each line's carrier and burst. False if the field's rows are of another length. */
SDTV_API bool sdtv_carrier_finder_measure(SdtvCarrierFinder *finder, const SdtvField *field);

/* Forgets the fields so far, as after a seek. */
SDTV_API void sdtv_carrier_finder_reset(SdtvCarrierFinder *finder);

G_END_DECLS
