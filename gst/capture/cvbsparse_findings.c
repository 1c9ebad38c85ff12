/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/cvbsparse_findings.h"

#include "capture/cvbsparse_settings.h"

bool gst_sdtv_findings_locate(const GstSdtvFindings *findings, guint64 offset, gint64 *position)
{
    if (findings->audio_rate_hz)
        *position =
            (gint64)gst_util_uint64_scale(gst_sdtv_sample_scale_sample(&findings->scale, offset),
                                          GST_SECOND, (guint64)findings->audio_rate_hz);
    else if (findings->payload_is_run)
        *position = (gint64)(findings->payload_start + offset);
    return findings->audio_rate_hz || findings->payload_is_run;
}

GstClockTime gst_sdtv_findings_duration(const GstSdtvFindings *findings, GstPad *sink_pad)
{
    gint64 length = -1;
    if (findings->is_known && findings->payload_bytes >= 0)
        return gst_sdtv_sample_scale_time(&findings->scale, (guint64)findings->payload_bytes);
    if (!findings->is_known || !findings->payload_is_run ||
        !gst_pad_peer_query_duration(
            sink_pad, findings->audio_rate_hz ? GST_FORMAT_TIME : GST_FORMAT_BYTES, &length) ||
        length < (gint64)findings->payload_start)
        return GST_CLOCK_TIME_NONE;
    if (findings->audio_rate_hz)
        return gst_sdtv_samples_info_time(
            &findings->scale.info,
            gst_util_uint64_scale_int_round((guint64)length, findings->audio_rate_hz, GST_SECOND));
    return gst_sdtv_sample_scale_time(&findings->scale, (guint64)length - findings->payload_start);
}

GstStructure *gst_sdtv_findings_stats(const GstSdtvFindings *findings)
{
    const SdtvCapture *capture = &findings->scale.capture;
    GstStructure *stats =
        gst_structure_new("cvbsparse-stats", "damaged", G_TYPE_UINT64, findings->n_faults, NULL);
    if (findings->key)
        gst_structure_set(stats, "container", G_TYPE_STRING, findings->key, "container-name",
                          G_TYPE_STRING, findings->name, NULL);
    if (findings->is_known)
        gst_structure_set(stats, "sample-format", G_TYPE_STRING,
                          gst_sdtv_coding_name(capture->coding), "channels", G_TYPE_INT,
                          capture->channels, "sample-rate", G_TYPE_DOUBLE, capture->rate_hz, NULL);
    if (capture->header_rate_hz > 0)
        gst_structure_set(stats, "header-rate", G_TYPE_DOUBLE, capture->header_rate_hz, NULL);
    return stats;
}
