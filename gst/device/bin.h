/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the sources and sinks: hardware when present, software otherwise. It settles the
 * `device` property on the way from NULL to READY, and holds the chain of elements that the
 * subclass builds for it until NULL again. */
#pragma once

#include "common/element.h"
#include "device/find.h"

/* A property that is read on the way out of NULL. */
#define GST_SDTV_PARAM_NULL (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS)

#define GST_TYPE_SDTV_DEVICE_BIN (gst_sdtv_device_bin_get_type())
G_DECLARE_DERIVABLE_TYPE(GstSdtvDeviceBin, gst_sdtv_device_bin, GST_SDTV, DEVICE_BIN, GstBin)

struct _GstSdtvDeviceBinClass {
    GstBinClass parent;
    GstSdtvKind kind;

    /* These append the elements, from upstream to downstream. */
    bool (*build_hardware)(GstSdtvDeviceBin *self, const char *path, GError **error);
    bool (*build_software)(GstSdtvDeviceBin *self, GError **error);

    /* Optional. Undoes the rest of what a build did, whether or not it succeeded. */
    void (*release)(GstSdtvDeviceBin *self);

    /* Optional. Fails with a better cause than a stock element gave for its error. */
    bool (*check)(GstSdtvDeviceBin *self, GError **error);
};

/* The sources' base adds `num-buffers`. */
#define GST_TYPE_SDTV_DEVICE_SRC (gst_sdtv_device_src_get_type())
GType gst_sdtv_device_src_get_type(void);
typedef GstSdtvDeviceBin GstSdtvDeviceSrc;
typedef GstSdtvDeviceBinClass GstSdtvDeviceSrcClass;

/* Gives the class its pad. Takes ownership of `caps`. */
void gst_sdtv_device_bin_class_set_kind(GstSdtvDeviceBinClass *class, GstSdtvKind kind,
                                        GstCaps *caps);

/* Links the element after the last one, without asking either for its caps. */
void gst_sdtv_device_bin_append(GstSdtvDeviceBin *self, GstElement *element);

/* Makes, sets and appends an element. The bin owns the result, which is NULL if its plugin is not
 * installed. */
GstElement *gst_sdtv_device_bin_make(GstSdtvDeviceBin *self, GError **error, const char *factory,
                                     const char *property, ...) G_GNUC_NULL_TERMINATED;

/* Appends a caps filter. Takes ownership of `caps`. */
bool gst_sdtv_device_bin_filter(GstSdtvDeviceBin *self, GstCaps *caps, GError **error);

/* Appends a source of the bytes of a file, a FIFO or a character device. */
bool gst_sdtv_device_bin_read_stream(GstSdtvDeviceBin *self, const char *path, GError **error);

/* Sets fields of `stats`, as gst_structure_set() does. `element` is the bin or a child of it. */
void gst_sdtv_device_bin_report(GstElement *element, const char *field, ...) G_GNUC_NULL_TERMINATED;

/* The `signal` property, for the sources that install it, and the field of `stats`. */
GParamSpec *gst_sdtv_param_spec_signal(void);
void gst_sdtv_device_bin_set_signal(GstElement *element, bool present);
bool gst_sdtv_device_bin_has_signal(GstSdtvDeviceBin *self);
