/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/archive_settings.h"

#include "archive/archive_head.h"
#include "common/element.h"

static char **text_setting(ArchiveSettings *settings, guint id)
{
    char **const texts[ARCHIVE_PROP_STATS + 1] = {[ARCHIVE_PROP_LOCATION] = &settings->location,
                                                  [ARCHIVE_PROP_TITLE] = &settings->title,
                                                  [ARCHIVE_PROP_LANGUAGE] = &settings->language,
                                                  [ARCHIVE_PROP_JOB] = &settings->job,
                                                  [ARCHIVE_PROP_REPORT] = &settings->report};
    return texts[id];
}

static bool *flag_setting(ArchiveSettings *settings, guint id)
{
    bool *const flags[ARCHIVE_PROP_STATS + 1] = {[ARCHIVE_PROP_OVERWRITE] = &settings->overwrite,
                                                 [ARCHIVE_PROP_APPEND] = &settings->append,
                                                 [ARCHIVE_PROP_INTERRUPTED] =
                                                     &settings->is_interrupted};
    return flags[id];
}

void archive_settings_set(ArchiveSettings *settings, guint id, const GValue *value)
{
    if (text_setting(settings, id)) {
        g_free(*text_setting(settings, id));
        *text_setting(settings, id) = g_value_dup_string(value);
    } else if (flag_setting(settings, id)) {
        *flag_setting(settings, id) = g_value_get_boolean(value);
    } else if (id == ARCHIVE_PROP_FD) {
        settings->fd = g_value_get_int(value);
    } else if (id == ARCHIVE_PROP_TIME_OFFSET) {
        settings->time_offset = g_value_get_uint64(value);
    } else {
        *(id == ARCHIVE_PROP_PART ? &settings->part : &settings->n_parts) = g_value_get_uint(value);
    }
}

void archive_settings_get(ArchiveSettings *settings, guint id, GValue *value)
{
    if (text_setting(settings, id))
        g_value_set_string(value, *text_setting(settings, id));
    else if (flag_setting(settings, id))
        g_value_set_boolean(value, *flag_setting(settings, id));
    else if (id == ARCHIVE_PROP_FD)
        g_value_set_int(value, settings->fd);
    else if (id == ARCHIVE_PROP_TIME_OFFSET)
        g_value_set_uint64(value, settings->time_offset);
    else
        g_value_set_uint(value, id == ARCHIVE_PROP_PART ? settings->part : settings->n_parts);
}

void archive_settings_clear(ArchiveSettings *settings)
{
    for (guint id = 0; id < ARCHIVE_PROP_STATS; id++)
        if (text_setting(settings, id))
            g_free(*text_setting(settings, id));
}

void archive_settings_install(GObjectClass *object)
{
    const GParamFlags ready = GST_SDTV_PARAM_READY, playing = GST_SDTV_PARAM_PLAYING;
    GParamSpec *specs[] = {
        [ARCHIVE_PROP_LOCATION] = g_param_spec_string(
            "location", "Location", "The file, FIFO or device to write", NULL, ready),
        [ARCHIVE_PROP_FD] = g_param_spec_int("fd", "Descriptor",
                                             "Written from its position, if there is no location",
                                             -1, G_MAXINT, -1, ready),
        [ARCHIVE_PROP_OVERWRITE] = g_param_spec_boolean(
            "overwrite", "Overwrite", "Replace a file that exists, once there is a frame to write",
            FALSE, ready),
        [ARCHIVE_PROP_APPEND] = g_param_spec_boolean(
            "append", "Append", "Carry on the file of the same job, dropping what it holds already",
            FALSE, ready),
        [ARCHIVE_PROP_TITLE] = g_param_spec_string(
            "title", "Title", "Of the file; otherwise that in the pictures' tags", NULL, ready),
        [ARCHIVE_PROP_LANGUAGE] = g_param_spec_string(
            "language", "Language", "Of sound and text whose tags name none, such as eng or en-GB",
            NULL, ready),
        [ARCHIVE_PROP_JOB] = g_param_spec_string(
            "job", "Job", "Names the input and the settings; needed to append or join", NULL,
            ready),
        [ARCHIVE_PROP_PART] = g_param_spec_uint(
            "part", "Part", "Which part of the job this is, from 1; 0 for all of it", 0, G_MAXUINT,
            0, ready),
        [ARCHIVE_PROP_PARTS] = g_param_spec_uint("parts", "Parts", "How many parts the job has", 0,
                                                 G_MAXUINT, 0, ready),
        [ARCHIVE_PROP_TIME_OFFSET] = g_param_spec_uint64(
            "time-offset", "Time offset", "Where in the job the running time starts (ns)", 0,
            ARCHIVE_MAX_TIME, 0, ready),
        [ARCHIVE_PROP_REPORT] = g_param_spec_string(
            "report", "Report", "JSON to attach; a file takes it even after the end of the stream",
            NULL, playing),
        [ARCHIVE_PROP_INTERRUPTED] = g_param_spec_boolean(
            "interrupted", "Interrupted",
            "The stream ends before the job does, so the file is marked unfinished", FALSE,
            playing),
        [ARCHIVE_PROP_STATS] = gst_sdtv_param_spec_stats(),
    };
    g_object_class_install_properties(object, G_N_ELEMENTS(specs), specs);
}
