/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of cvbsdec: its settings, as properties and as a GstColorBalance. */
#pragma once

#include <gst/video/video.h>
#include <sdtv/decoder.h>

typedef struct {
    SdtvComb comb;
    guint n_threads;
    int teletext_page;
    SdtvDecoderControls controls;
} GstSdtvDecSettings;

typedef struct {
    GstVideoDecoder parent;
    GstSdtvDecSettings settings; /* under the object lock */
    GList *channels;
} GstSdtvDecControls;

typedef struct {
    GstVideoDecoderClass parent;
} GstSdtvDecControlsClass;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstSdtvDecControls, gst_object_unref)
GType gst_sdtv_dec_controls_get_type(void);

/* SdtvComb. */
GType gst_sdtv_comb_get_type(void);

GstSdtvDecSettings gst_sdtv_dec_controls_read(GstSdtvDecControls *self);
