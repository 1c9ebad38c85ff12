/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties with which a source of SDI frames tests a receiver: `edh`, `inject` and
 * `inject-every`. */
#pragma once

#include <gst/gst.h>
#include <sdtv/sdi.h>

/* Under the element's object lock. Zeroed, it has the defaults. */
typedef struct {
    guint errors; /* SdtvSdiFlaws */
    bool omits_edh;
    guint frames_between;
} GstSdtvSdiFlaws;

/* An element's own property numbers stay below this. */
#define GST_SDTV_SDI_FLAWS_FIRST_PROPERTY 100

void gst_sdtv_sdi_flaws_install(GObjectClass *object_class);
void gst_sdtv_sdi_flaws_set(GstSdtvSdiFlaws *flaws, GObject *element, guint id,
                            const GValue *value);
void gst_sdtv_sdi_flaws_get(const GstSdtvSdiFlaws *flaws, GObject *element, guint id,
                            GValue *value);

/* Before frame `number` is made. */
void gst_sdtv_sdi_flaws_apply(const GstSdtvSdiFlaws *flaws, GstElement *element,
                              SdtvSdiEncoder *encoder, guint64 number);
