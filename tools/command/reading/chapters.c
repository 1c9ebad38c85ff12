/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chapters.h"

static gint64 start_of(const GstTocEntry *entry)
{
    gint64 start = 0;
    gst_toc_entry_get_start_stop_times(entry, &start, NULL);
    return start;
}

GstToc *chapters_between(const GstToc *toc, GstClockTime start, GstClockTime end)
{
    const GList *entries = gst_toc_get_entries(toc);
    if (entries && gst_toc_entry_is_alternative(entries->data)) /* the first edition */
        entries = gst_toc_entry_get_sub_entries(entries->data);
    GstToc *result = gst_toc_new(GST_TOC_SCOPE_GLOBAL);
    for (const GList *each = entries; each; each = each->next) {
        const gint64 time = start_of(each->data);
        if (time < 0 || (GstClockTime)time >= end ||
            (each->next && start_of(each->next->data) <= (gint64)start))
            continue;
        GstTocEntry *chapter = gst_toc_entry_copy(each->data);
        gst_toc_entry_set_start_stop_times(chapter, MAX(time - (gint64)start, 0), -1);
        gst_toc_append_entry(result, chapter);
    }
    return result;
}
