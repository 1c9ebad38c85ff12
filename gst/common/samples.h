/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* video/x-cvbs and video/x-cvbs-rf: raw samples. */
#pragma once

#include <gst/gst.h>
#include <sdtv/capture.h>

#define GST_SDTV_SAMPLES_CAPS                                                                      \
    "video/x-cvbs, format = (string) { S16LE, U16LE, U8, S8, F32LE }, "                            \
    "sample-rate = (fraction) [ 1/1, MAX ]"
#define GST_SDTV_RF_CAPS                                                                           \
    "video/x-cvbs-rf, format = (string) { S16LE, U16LE, U8, S8, F32LE }, "                         \
    "sample-rate = (fraction) [ 1/1, MAX ], iq = (boolean) { false, true }"

typedef struct {
    SdtvSampleFormat format;
    SdtvRatio rate_hz;
    SdtvSignal signal;
    bool rate_is_guessed;      /* the private caps field `rate-guessed` */
    bool was_packed;           /* the private caps field `packed`: the capture is .lds */
    SdtvModulation modulation; /* not NONE for video/x-cvbs-rf */
} GstSdtvSamplesInfo;

bool gst_sdtv_samples_info_from_caps(GstSdtvSamplesInfo *info, const GstCaps *caps);
GstCaps *gst_sdtv_samples_info_to_caps(const GstSdtvSamplesInfo *info);

/* Bytes of one sample of every channel. */
size_t gst_sdtv_samples_info_stride(const GstSdtvSamplesInfo *info);

/* The time of a sample, counted from sample 0. */
GstClockTime gst_sdtv_samples_info_time(const GstSdtvSamplesInfo *info, guint64 sample);
