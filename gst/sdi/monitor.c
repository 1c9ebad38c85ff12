/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/monitor.h"

/* A field of either standard lasts a whole number of these. */
#define TICKS_PER_SECOND 60000

static void set_flags(GstStructure *structure, const SdtvSdiFieldReport *report)
{
    gst_structure_set(structure, "edh", G_TYPE_BOOLEAN, report->has_edh, "anc-flags", G_TYPE_UINT,
                      report->edh.anc_flags, "ap-flags", G_TYPE_UINT, report->edh.ap_flags,
                      "ff-flags", G_TYPE_UINT, report->edh.ff_flags, NULL);
}

static void post(GstElement *element, GstStructure *structure, const SdtvSdiFieldReport *report,
                 GstClockTime time)
{
    gst_structure_set(structure, "field", G_TYPE_UINT, (guint)report->field, "timestamp",
                      G_TYPE_UINT64, time, NULL);
    set_flags(structure, report);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT(element), structure));
}

static void count_errors(GstSdtvSdiMonitor *monitor, const SdtvSdiFieldReport *report)
{
    const guint64 second = monitor->ticks / TICKS_PER_SECOND;
    monitor->errored_fields++;
    monitor->errored_seconds += second >= monitor->next_new_second;
    monitor->next_new_second = second + 1;
    monitor->ap_crc_errors += report->ap_crc_errors;
    monitor->ff_crc_errors += report->ff_crc_errors;
    monitor->anc_errors += report->anc_errors;
    monitor->trs_errors += report->trs_errors;
}

void gst_sdtv_sdi_monitor_add(GstSdtvSdiMonitor *monitor, GstElement *element,
                              const SdtvSdiRaster *raster, const SdtvSdiFieldReport *report,
                              GstClockTime time)
{
    const bool errored = sdtv_sdi_report_has_errors(report);
    GST_OBJECT_LOCK(element);
    const SdtvSdiEdh *before = &monitor->last.edh, *now = &report->edh;
    const bool flags_changed = now->anc_flags != before->anc_flags ||
                               now->ap_flags != before->ap_flags ||
                               now->ff_flags != before->ff_flags;
    if (errored)
        count_errors(monitor, report);
    monitor->fields++;
    monitor->edh_fields += report->has_edh;
    monitor->ticks +=
        (guint64)(TICKS_PER_SECOND / 2 * raster->frame_rate.den / raster->frame_rate.num);
    if (report->has_edh)
        monitor->last = *report;
    GST_OBJECT_UNLOCK(element);

    if (errored)
        post(element,
             gst_structure_new("sdi-errors", "ap-crc", G_TYPE_UINT, report->ap_crc_errors, "ff-crc",
                               G_TYPE_UINT, report->ff_crc_errors, "anc", G_TYPE_UINT,
                               report->anc_errors, "trs", G_TYPE_UINT, report->trs_errors, NULL),
             report, time);
    if (flags_changed && report->has_edh)
        post(element, gst_structure_new_empty("sdi-flags"), report, time);
}

GstStructure *gst_sdtv_sdi_monitor_stats(const GstSdtvSdiMonitor *monitor, GstElement *element)
{
    GST_OBJECT_LOCK(element);
    const GstSdtvSdiMonitor now = *monitor;
    GST_OBJECT_UNLOCK(element);
    GstStructure *stats = gst_structure_new(
        "sdidec-stats", "fields", G_TYPE_UINT64, now.fields, "edh-fields", G_TYPE_UINT64,
        now.edh_fields, "errored-fields", G_TYPE_UINT64, now.errored_fields, "errored-seconds",
        G_TYPE_UINT64, now.errored_seconds, "ap-crc", G_TYPE_UINT64, now.ap_crc_errors, "ff-crc",
        G_TYPE_UINT64, now.ff_crc_errors, "anc", G_TYPE_UINT64, now.anc_errors, "trs",
        G_TYPE_UINT64, now.trs_errors, NULL);
    set_flags(stats, &now.last);
    return stats;
}
