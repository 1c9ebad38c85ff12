/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/cvbsdec_stats.h"

#include "cvbs/cvbsdec_controls.h"

#include <math.h>

#define BINS_TO_WHITE 200
#define BIN_OF_BLACK 128
/* One frame in so many may pass the run's levels, as a flash or a mistracked edit does. */
#define FRAMES_PER_OUTLIER 100

static int bin_of(float level)
{
    const long bin = lroundf(level * BINS_TO_WHITE) + BIN_OF_BLACK;
    return (int)CLAMP(bin, 0, GST_SDTV_LEVEL_BINS - 1);
}

/* The level of the frame that has `rank` frames below it. */
static double level_at(const guint64 *counts, guint64 rank)
{
    int bin = 0;
    for (guint64 seen = counts[0]; seen <= rank; seen += counts[bin])
        bin++;
    return (double)(bin - BIN_OF_BLACK) / BINS_TO_WHITE;
}

void gst_sdtv_dec_stats_add(GstSdtvDecStats *stats, const SdtvDecodedFrame *frame)
{
    stats->frames++;
    stats->frames_with_colour += frame->has_colour;
    stats->dropouts += (guint64)frame->n_dropouts;
    stats->last = *frame;
    if (frame->flags & SDTV_FIELD_NO_SIGNAL) {
        stats->frames_without_signal++;
        return;
    }
    stats->black_levels[bin_of(frame->black_level)]++;
    stats->white_levels[bin_of(frame->white_level)]++;
}

static void set_double(GstStructure *structure, const char *name, double value)
{
    gst_structure_set(structure, name, G_TYPE_DOUBLE, value, NULL);
}

GstStructure *gst_sdtv_dec_stats_to_structure(const GstSdtvDecStats *stats)
{
    const SdtvDecodedFrame *last = &stats->last;
    GstStructure *structure = gst_structure_new(
        "cvbsdec-stats", "frames", G_TYPE_UINT64, stats->frames, "frames-without-signal",
        G_TYPE_UINT64, stats->frames_without_signal, "frames-with-colour", G_TYPE_UINT64,
        stats->frames_with_colour, "dropouts", G_TYPE_UINT64, stats->dropouts, "comb",
        gst_sdtv_comb_get_type(), last->comb, "colour", G_TYPE_BOOLEAN, last->has_colour, NULL);
    gst_structure_set(structure, "teletext-packets", G_TYPE_UINT64, stats->teletext.packets,
                      "teletext-recovered", G_TYPE_UINT64, stats->teletext.recovered,
                      "teletext-lost", G_TYPE_UINT64, stats->teletext.lost, NULL);
    set_double(structure, "chroma-gain", last->chroma_gain);
    if (stats->frames_with_colour) {
        set_double(structure, "chroma-delay", stats->status.chroma_delay_pixels);
        set_double(structure, "chroma-drop", stats->status.chroma_drop_lines);
    }
    const guint64 measured = stats->frames - stats->frames_without_signal;
    if (!measured)
        return structure;
    const guint64 outliers = measured / FRAMES_PER_OUTLIER;
    set_double(structure, "black-level", level_at(stats->black_levels, outliers));
    set_double(structure, "white-level", level_at(stats->white_levels, measured - 1 - outliers));
    if (!(last->flags & SDTV_FIELD_NO_SIGNAL)) {
        set_double(structure, "frame-black-level", last->black_level);
        set_double(structure, "frame-white-level", last->white_level);
    }
    return structure;
}
