/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/survey.h"

#include <math.h>

#define READ_BYTES (256 << 10)
/* A shorter capture has no body apart from its start. */
#define LEAST_SURVEYED_BYTES (8 << 20)
#define MAX_OPINIONS 3
#define SAME_RATE 0.001

static const double places[GST_SDTV_SURVEY_PLACES] = {0.5,   0,     0.25,  0.75, 0.125,
                                                      0.875, 0.375, 0.625, 0.97};

typedef struct {
    SdtvCapture capture;
    guint64 offset;
} Opinion;

gint64 gst_sdtv_survey_extent(const GstSdtvContainer *container)
{
    if (!container->file)
        return -1;
    return container->payload_bytes >= 0 || container->kind->locate ? container->payload_bytes
                                                                    : (gint64)container->file->size;
}

/* Adds the payload that follows `offset` and what is held. False at its end, or at a jump. */
static bool read_more(GstSdtvContainer *container, guint64 offset, GByteArray *held)
{
    g_autoptr(GstBuffer) buffer = NULL;
    while (!(buffer = gst_sdtv_container_read(container)) && !container->input.has_ended)
        gst_sdtv_bytes_fill(&container->input, container->file, READ_BYTES);
    if (!buffer || GST_BUFFER_OFFSET(buffer) > offset + held->len)
        return false;
    const guint64 early = offset + held->len - GST_BUFFER_OFFSET(buffer);
    const gsize size = gst_buffer_get_size(buffer) - MIN(early, gst_buffer_get_size(buffer));
    if (size > 0) {
        g_byte_array_set_size(held, held->len + (guint)size);
        gst_buffer_extract(buffer, early, held->data + held->len - size, size);
    }
    return true;
}

static SdtvCaptureVerdict look_at(GstSdtvContainer *container, Opinion *opinion)
{
    g_autoptr(GByteArray) held = g_byte_array_new();
    gst_sdtv_container_restart(container, gst_sdtv_container_locate(container, opinion->offset));
    SdtvCaptureVerdict verdict = SDTV_CAPTURE_NEED_MORE;
    for (size_t wanted = 1; verdict == SDTV_CAPTURE_NEED_MORE;) {
        while (held->len < wanted && read_more(container, opinion->offset, held))
            continue;
        verdict = held->len == 0 ? SDTV_CAPTURE_NOTHING
                                 : sdtv_capture_detect(&opinion->capture, held->data, held->len,
                                                       held->len < wanted, &wanted);
    }
    g_array_set_size(container->faults, 0);
    return verdict;
}

static bool have_same_rate(const Opinion *a, const Opinion *b)
{
    return fabs(a->capture.rate_hz / b->capture.rate_hz - 1) < SAME_RATE;
}

/* The first of two that agree, or else the median of three, or else the first. */
static const Opinion *likeliest(const Opinion *opinions, int count, bool *is_sure)
{
    *is_sure = !opinions[0].capture.rate_is_guessed || count == MAX_OPINIONS;
    for (int a = 0; a < count; a++) {
        int n_lower = 0;
        for (int b = 0; b < count; b++) {
            if (b != a && have_same_rate(&opinions[a], &opinions[b])) {
                *is_sure = true;
                return &opinions[a];
            }
            n_lower += opinions[b].capture.rate_hz < opinions[a].capture.rate_hz;
        }
        if (count == MAX_OPINIONS && n_lower == 1)
            return &opinions[a];
    }
    return &opinions[0];
}

SdtvCaptureVerdict gst_sdtv_survey(GstSdtvContainer *container, int n_places, SdtvCapture *capture,
                                   guint64 *offset)
{
    const gint64 extent = gst_sdtv_survey_extent(container);
    const bool is_short = extent < LEAST_SURVEYED_BYTES;
    Opinion opinions[MAX_OPINIONS], best = {0};
    int count = 0, n_foreign = 0;
    bool is_sure = false;
    /* A channel that seems to be no chroma may be so only while the picture is monochrome. */
    for (int i = 0; i < (is_short ? 1 : n_places) && (!is_sure || best.capture.leaves_out_signal);
         i++) {
        const guint64 place = is_short ? 0 : (guint64)((double)extent * places[i]);
        Opinion opinion = {*capture, place - place % SDTV_CAPTURE_ALIGNMENT};
        const SdtvCaptureVerdict verdict = look_at(container, &opinion);
        n_foreign += verdict == SDTV_CAPTURE_FOREIGN_RF;
        if (verdict != SDTV_CAPTURE_FOUND)
            continue;
        if (count > 0 && opinion.capture.n_used > best.capture.n_used)
            count = is_sure = 0;
        if (!is_sure) {
            opinions[count++] = opinion;
            best = *likeliest(opinions, count, &is_sure);
        }
    }
    if (count == 0)
        return n_foreign > 1 ? SDTV_CAPTURE_FOREIGN_RF : SDTV_CAPTURE_NOTHING;
    *capture = best.capture;
    *offset = best.offset;
    return SDTV_CAPTURE_FOUND;
}
