/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "scan/pacer.h"

typedef struct {
    GstElement parent;
    GstSdtvPacer pacer;
} GstSdtvFrameStore;

typedef struct {
    GstElementClass parent;
} GstSdtvFrameStoreClass;

GType gst_sdtv_frame_store_get_type(void);
