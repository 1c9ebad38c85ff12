/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of tvrestore, tvfilm and tvdeinterlace: it runs a stage of <sdtv/restore.h>, which holds
 * frames and may give more or fewer than it takes. GstBaseTransform would not do, since tvfilm
 * knows its caps only once it has seen some pictures. */
#pragma once

#include "common/element.h"

#include <gst/video/video.h>
#include <sdtv/restore.h>

G_DECLARE_DERIVABLE_TYPE(GstSdtvTemporalFilter, gst_sdtv_temporal_filter, GST_SDTV, TEMPORAL_FILTER,
                         GstElement)

struct _GstSdtvTemporalFilterClass {
    GstElementClass parent_class;

    /* Caps fields that may differ between the pads; it ends with NULL. */
    const char *const *changed_fields;
    /* Turns the input's caps into the output's. `first` is NULL until a picture has been drawn.
     * False if it cannot say without one. */
    bool (*describe_output)(GstStructure *caps, const GstVideoInfo *input,
                            const SdtvRestoredFrame *first);
    /* Frames that the stage would hold of such input; -1 if it is to pass untouched. */
    int (*lookahead)(GstSdtvTemporalFilter *filter, SdtvPictureShape shape);

    /* The stage. */
    void *(*open)(GstSdtvTemporalFilter *filter, SdtvPictureShape shape, SdtvRunner runner,
                  GError **error);
    void (*close)(void *stage);
    void (*send)(GstSdtvTemporalFilter *filter, void *stage, const SdtvPicture *picture);
    bool (*receive)(void *stage, const SdtvPicture *picture, SdtvRestoredFrame *frame);
    void (*end)(void *stage);

    /* These two run under the object lock. `count` with NULL starts again from zero. */
    void (*count)(GstSdtvTemporalFilter *filter, const SdtvRestoredFrame *frame);
    GstStructure *(*stats)(GstSdtvTemporalFilter *filter, guint64 frames_in, guint64 frames_out);
};

/* Whether the input's caps say that it is, or may be. */
bool gst_sdtv_temporal_filter_is_interlaced(GstSdtvTemporalFilter *filter);

/* Whether the pictures are 240p or 288p. */
bool gst_sdtv_shape_is_one_field(SdtvPictureShape shape);

/* The shape of `buffer`, or with NULL the one that the caps lead us to expect. */
SdtvPictureShape gst_sdtv_shape_of(const GstVideoInfo *info, GstBuffer *buffer);
