/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/inspect.h"

#include "archive/archive_writer.h"

#include <sdtv/ffv1.h>

typedef struct {
    guint64 n_frames;
    GstClockTime end;
    GstClockTime first_unproven; /* the first FFV1 frame whose CRCs do not hold */
    bool has_slice_crcs;
} Survey;

/* FFV1 may be written without CRCs. One frame in which they hold shows that all should have them.
 */
static void check_frame(Survey *survey, MatroskaWalk *walk, const MatroskaBlock *block)
{
    EbmlSpan data;
    if (!matroska_walk_load(walk, block, &data))
        return;
    if (sdtv_ffv1_frame_is_intact(data.start, ebml_size(data)))
        survey->has_slice_crcs = true;
    else if (block->size > 0)
        survey->first_unproven = MIN(survey->first_unproven, block->time);
    if (survey->has_slice_crcs && GST_CLOCK_TIME_IS_VALID(survey->first_unproven)) {
        walk->damage = "fails a CRC";
        survey->end = survey->first_unproven;
    }
}

static Survey survey_file(MatroskaWalk *walk, bool verify)
{
    Survey survey = {.first_unproven = GST_CLOCK_TIME_NONE};
    if (!verify)
        walk->check_from = walk->file_bytes - MIN(walk->file_bytes, ARCHIVE_CHECKED_TAIL_BYTES);
    for (MatroskaBlock block; matroska_walk_next(walk, &block);) {
        const ArchiveTrack *track =
            &walk->head.tracks[block.track < ARCHIVE_N_TRACKS ? block.track : 0];
        if (track->type != TRACK_TYPE_VIDEO)
            continue;
        survey.n_frames++;
        survey.end = MAX(survey.end, block.time + track->frame_duration);
        if (verify && track->is_ffv1 && !block.is_laced && !walk->is_cluster_checked)
            check_frame(&survey, walk, &block);
    }
    survey.end = MAX(survey.end, walk->head.start);
    return survey;
}

static void set_text(GstStructure *facts, const char *name, const char *text)
{
    if (text)
        gst_structure_set(facts, name, G_TYPE_STRING, text, NULL);
}

static void set_damage(GstStructure *facts, const char *path, const char *damage, GstClockTime time)
{
    g_autofree char *text =
        g_strdup_printf("%s %s at %.2f s", path, damage, (double)time / GST_SECOND);
    gst_structure_set(facts, "damage", G_TYPE_STRING, text, "damage-time", G_TYPE_UINT64, time,
                      NULL);
}

GstStructure *gst_sdtv_archive_inspect(const char *path, bool verify)
{
    GstStructure *facts = gst_structure_new_empty("sdtv-archive");
    /* A structure holds only UTF-8. */
    g_autofree char *name = g_utf8_make_valid(path, -1);
    g_autoptr(GError) error = NULL;
    g_autoptr(MatroskaWalk) walk = matroska_walk_open(path, &error);
    if (!walk) {
        g_autofree char *message = g_utf8_make_valid(error->message, -1);
        set_text(facts, "error", message);
        return facts;
    }
    const Survey survey = survey_file(walk, verify);
    const ArchiveHead *head = &walk->head;
    gst_structure_set(facts, "finished", G_TYPE_BOOLEAN,
                      walk->has_cues && !head->is_unfinished && !walk->damage, "frames",
                      G_TYPE_UINT64, survey.n_frames, "start", G_TYPE_UINT64, head->start, "end",
                      G_TYPE_UINT64, survey.end, "part", G_TYPE_UINT, head->part, "parts",
                      G_TYPE_UINT, head->n_parts, NULL);
    set_text(facts, "job", head->job);
    set_text(facts, "title", head->title);
    set_text(facts, "time-code", head->time_code);
    set_text(facts, "report", head->report);
    if (walk->damage)
        set_damage(facts, name, walk->damage, survey.end - head->start);
    return facts;
}

char *gst_sdtv_matroska_find_damage(const char *path, GstClockTime *time)
{
    g_autoptr(GstStructure) facts = gst_sdtv_archive_inspect(path, true);
    if (time)
        gst_structure_get_uint64(facts, "damage-time", time);
    return g_strdup(gst_structure_get_string(facts, "damage"));
}
