/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/disc_index.h"

/* The codes have no check bits, so a chapter is believed when two fields running have given it. */
static bool add_chapter(GstSdtvDiscIndex *index, int chapter, GstSdtvDiscPlace place)
{
    if (chapter < 0 || chapter >= GST_SDTV_DISC_CHAPTERS)
        return false;
    if (!index->candidate.seen || chapter != index->candidate_chapter ||
        place.time < index->candidate.time) {
        index->candidate = place;
        index->candidate_chapter = chapter;
        return false;
    }
    GstSdtvDiscPlace *known = &index->chapters[chapter];
    if (known->seen && known->time <= index->candidate.time)
        return false;
    *known = index->candidate;
    return true;
}

bool gst_sdtv_disc_index_add(GstSdtvDiscIndex *index, const SdtvDiscCode *code, GstClockTime time)
{
    /* Only a picture's first field bears its number. */
    const bool follows =
        index->last.seen && time > index->last.time && time - index->last.time < 30 * GST_MSECOND;
    const GstSdtvDiscPlace place = {
        true, time, code->picture < 0 && follows ? index->last.picture : code->picture};
    index->clv |= code->clv;
    index->has_codes |= code->clv || code->picture >= 0;
    if (code->picture >= 0 && (!index->first.seen || time < index->first.time))
        index->first = place;
    if (code->picture >= 0 && (!index->last.seen || time > index->last.time))
        index->last = place;
    return add_chapter(index, code->chapter, place);
}

/* The number of the first chapter after `time`, or -1. */
static int chapter_after(const GstSdtvDiscIndex *index, gint64 time)
{
    int next = -1;
    for (int number = 0; number < GST_SDTV_DISC_CHAPTERS; number++) {
        const GstSdtvDiscPlace *place = &index->chapters[number];
        if (place->seen && (gint64)place->time > time &&
            (next < 0 || place->time < index->chapters[next].time))
            next = number;
    }
    return next;
}

GstToc *gst_sdtv_disc_index_to_toc(const GstSdtvDiscIndex *index)
{
    GstToc *toc = gst_toc_new(GST_TOC_SCOPE_GLOBAL);
    GstTocEntry *edition = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_EDITION, "disc");
    for (int number = chapter_after(index, -1); number >= 0;) {
        const gint64 start = (gint64)index->chapters[number].time;
        const int next = chapter_after(index, start);
        g_autofree char *title = g_strdup_printf("Chapter %d", number);
        GstTocEntry *entry = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_CHAPTER, title);
        gst_toc_entry_set_start_stop_times(entry, start,
                                           next < 0 ? -1 : (gint64)index->chapters[next].time);
        gst_toc_entry_set_tags(entry, gst_tag_list_new(GST_TAG_TITLE, title, NULL));
        gst_toc_entry_append_sub_entry(edition, entry);
        number = next;
    }
    gst_toc_append_entry(toc, edition);
    return toc;
}

void gst_sdtv_disc_index_describe(const GstSdtvDiscIndex *index, GstStructure *stats)
{
    if (index->has_codes)
        gst_structure_set(stats, "disc-mode", G_TYPE_STRING, index->clv ? "clv" : "cav", NULL);
    if (index->first.seen)
        gst_structure_set(stats, "first-picture", G_TYPE_INT, index->first.picture, "last-picture",
                          G_TYPE_INT, index->last.picture, NULL);
    if (chapter_after(index, -1) < 0)
        return;
    GValue chapters = G_VALUE_INIT;
    g_value_init(&chapters, GST_TYPE_ARRAY);
    for (int number = chapter_after(index, -1); number >= 0;
         number = chapter_after(index, (gint64)index->chapters[number].time)) {
        GValue chapter = G_VALUE_INIT;
        g_value_take_boxed(g_value_init(&chapter, GST_TYPE_STRUCTURE),
                           gst_structure_new("chapter", "number", G_TYPE_INT, number, "timestamp",
                                             G_TYPE_UINT64, index->chapters[number].time, "picture",
                                             G_TYPE_INT, index->chapters[number].picture, NULL));
        gst_value_array_append_and_take_value(&chapters, &chapter);
    }
    gst_structure_take_value(stats, "chapters", &chapters);
}
