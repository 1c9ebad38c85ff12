/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that tvscale and scanconvert share. */
#pragma once

#include "common/element.h"
#include "common/pictures.h"

#include <sdtv/scaler.h>

typedef struct {
    SdtvScalerControls controls;
    GstSdtvAspects aspect;
    guint n_threads;
} GstSdtvScaleSettings;

void gst_sdtv_scale_settings_init(GstSdtvScaleSettings *settings);

/* The class must have no other properties of its own. */
void gst_sdtv_scale_install_properties(GObjectClass *object_class);

/* These take the element's lock. A change that alters the caps marks `source_pad`. */
void gst_sdtv_scale_set_property(GstSdtvScaleSettings *settings, GstPad *source_pad, guint id,
                                 const GValue *value);
void gst_sdtv_scale_get_property(const GstSdtvScaleSettings *settings, GstElement *element,
                                 guint id, GValue *value);

bool gst_sdtv_scale_controls_equal(const SdtvScalerControls *a, const SdtvScalerControls *b);
