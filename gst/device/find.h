/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which devices the machine has. Only V4L2 nodes are opened to find out. */
#pragma once

#include "device/node.h"

typedef enum {
    GST_SDTV_KIND_CXADC,
    GST_SDTV_KIND_GRABBER,
    GST_SDTV_KIND_TV_OUTPUT,
    GST_SDTV_KIND_SDI_RECEIVER,
    GST_SDTV_KIND_SDI_TRANSMITTER,
    GST_SDTV_N_KINDS,
} GstSdtvKind;

typedef struct {
    const char *noun;
    const char *element;
    const char *subsystem; /* the kernel's class */
    const char *prefix;    /* of the nodes' names, which end in a number */
    bool is_sink;
} GstSdtvKindInfo;

const GstSdtvKindInfo *gst_sdtv_kind_info(GstSdtvKind kind);

/* Refuses to treat a device of any of these kinds as a plain stream, and names its element. */
bool gst_sdtv_check_stream(const char *path, GError **error);

typedef struct {
    char *path;
    char *name; /* for people */
} GstSdtvFound;

/* GstSdtvFound, in the order of the nodes' numbers. `error` is set, beside that list, for the first
 * node that might have fitted but could not be asked. */
GPtrArray *gst_sdtv_find(GstSdtvKind kind, GError **error);
