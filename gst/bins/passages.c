/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/passages.h"

#include <stdbool.h>

/* A short fault brings others with it: noise clips, and looks like dropouts. Within a passage that
 * is no more than this much longer, they are taken for its symptoms. */
#define SYMPTOM_SLACK (5 * GST_SECOND)
#define EDGE_SLACK (100 * GST_MSECOND)

static const struct {
    const char *name;
    GstClockTime max_pause; /* a person would call it one passage all the same */
    GstClockTime min_time;  /* in all; less is not worth a look */
} troubles[] = {
    [GST_SDTV_TROUBLE_DAMAGED] = {"damaged", GST_SECOND, 0},
    [GST_SDTV_TROUBLE_SDI_ERRORS] = {"sdi-errors", 30 * GST_MSECOND, 0},
    [GST_SDTV_TROUBLE_UNLOCKED] = {"unlocked", 500 * GST_MSECOND, 0},
    [GST_SDTV_TROUBLE_NOISY] = {"noisy", 500 * GST_MSECOND, 90 * GST_MSECOND},
    [GST_SDTV_TROUBLE_CLIPPED] = {"clipped", GST_SECOND, 90 * GST_MSECOND},
    [GST_SDTV_TROUBLE_DROPOUTS] = {"dropouts", 500 * GST_MSECOND, 150 * GST_MSECOND},
    [GST_SDTV_TROUBLE_NO_COLOUR] = {"no-colour", 500 * GST_MSECOND, 190 * GST_MSECOND},
};

typedef struct {
    GstSdtvTrouble trouble;
    GstClockTime start, end, troubled_time;
    guint64 count;
    char *detail;
} Passage;

struct GstSdtvPassages {
    GArray *found[GST_SDTV_N_TROUBLES];
};

static void clear_passage(gpointer passage)
{
    g_free(((Passage *)passage)->detail);
}

GstSdtvPassages *gst_sdtv_passages_new(void)
{
    GstSdtvPassages *passages = g_new(GstSdtvPassages, 1);
    for (int i = 0; i < GST_SDTV_N_TROUBLES; i++) {
        passages->found[i] = g_array_new(FALSE, FALSE, sizeof(Passage));
        g_array_set_clear_func(passages->found[i], clear_passage);
    }
    return passages;
}

void gst_sdtv_passages_free(GstSdtvPassages *passages)
{
    for (int i = 0; i < GST_SDTV_N_TROUBLES; i++)
        g_array_unref(passages->found[i]);
    g_free(passages);
}

static bool is_worth_a_look(const Passage *passage)
{
    return passage->troubled_time >= troubles[passage->trouble].min_time;
}

void gst_sdtv_passages_add(GstSdtvPassages *passages, GstSdtvTrouble trouble, GstClockTime start,
                           GstClockTime end, const char *detail)
{
    GArray *found = passages->found[trouble];
    Passage *last = found->len ? &g_array_index(found, Passage, found->len - 1) : NULL;
    const GstClockTime pause = troubles[trouble].max_pause;
    if (last && ((start <= last->end + pause && end + pause >= last->start) ||
                 found->len == GST_SDTV_MAX_PASSAGES)) {
        last->start = MIN(last->start, start);
        last->end = MAX(last->end, end);
        last->troubled_time += end - start;
        last->count++;
        return;
    }
    if (last && !is_worth_a_look(last))
        g_array_set_size(found, found->len - 1);
    const Passage passage = {trouble, start, end, end - start, 1, g_strdup(detail)};
    g_array_append_val(found, passage);
}

static int compare_passages(gconstpointer a, gconstpointer b)
{
    const Passage *one = a, *other = b;
    return one->start != other->start ? (one->start > other->start ? 1 : -1)
                                      : (int)one->trouble - (int)other->trouble;
}

static bool explains(const Passage *cause, const Passage *passage)
{
    return is_worth_a_look(cause) && passage->start + EDGE_SLACK >= cause->start &&
           passage->end <= cause->end + EDGE_SLACK &&
           cause->end - cause->start <= passage->end - passage->start + SYMPTOM_SLACK;
}

/* Faults of the signal are found in order of time. `next` is each kind's place in that order. */
static bool is_symptom(const GstSdtvPassages *passages, const Passage *passage, guint *next)
{
    for (int graver = GST_SDTV_TROUBLE_UNLOCKED; graver < (int)passage->trouble; graver++) {
        const GArray *found = passages->found[graver];
        while (next[graver] < found->len &&
               g_array_index(found, Passage, next[graver]).end < passage->start)
            next[graver]++;
        if (next[graver] < found->len &&
            explains(&g_array_index(found, Passage, next[graver]), passage))
            return true;
    }
    return false;
}

static void append(GValue *list, const Passage *passage)
{
    GstStructure *structure =
        gst_structure_new("passage", "start", G_TYPE_UINT64, passage->start, "end", G_TYPE_UINT64,
                          passage->end, "reason", G_TYPE_STRING, troubles[passage->trouble].name,
                          "count", G_TYPE_UINT64, passage->count, NULL);
    if (passage->detail)
        gst_structure_set(structure, "detail", G_TYPE_STRING, passage->detail, NULL);
    GValue value = G_VALUE_INIT;
    g_value_take_boxed(g_value_init(&value, GST_TYPE_STRUCTURE), structure);
    gst_value_array_append_and_take_value(list, &value);
}

void gst_sdtv_passages_list(const GstSdtvPassages *passages, GValue *list)
{
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(Passage));
    for (int i = 0; i < GST_SDTV_N_TROUBLES; i++)
        g_array_append_vals(all, passages->found[i]->data, passages->found[i]->len);
    g_array_sort(all, compare_passages);
    g_value_init(list, GST_TYPE_ARRAY);
    guint next[GST_SDTV_N_TROUBLES] = {0};
    for (guint i = 0; i < all->len; i++) {
        const Passage *passage = &g_array_index(all, Passage, i);
        if (is_worth_a_look(passage) && !is_symptom(passages, passage, next))
            append(list, passage);
    }
}
