/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/survey.h"

#include <math.h>

#define READ_BYTES (256 << 10)
/* A shorter capture has no body apart from its start. */
#define LEAST_SURVEYED_BYTES (8 << 20)
#define MAX_OPINIONS 3
#define LEAST_FOREIGN_LOOKS 2
#define SAME_RATE 0.001
#define STEADY_SPEED_ERROR 0.0015

static const double places[GST_SDTV_SURVEY_PLACES] = {0.5,   0,     0.25,  0.75, 0.125,
                                                      0.875, 0.375, 0.625, 0.97};

typedef struct {
    SdtvCapture capture;
    guint64 offset;
} Opinion;

bool gst_sdtv_capture_is_up_to_speed(const SdtvCapture *capture)
{
    const double error = fabs(capture->measured_rate_hz / capture->rate_hz - 1);
    return !capture->rate_is_guessed || (error > 0 && error < STEADY_SPEED_ERROR);
}

static gint64 extent_of(const GstSdtvContainer *container)
{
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
    *is_sure = gst_sdtv_capture_is_up_to_speed(&opinions[0].capture) || count == MAX_OPINIONS;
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

/* A channel that seems to be no chroma may be so only while the picture is monochrome. */
static bool may_have_chroma(const SdtvCapture *capture)
{
    return capture->leaves_out_signal && capture->n_used == 1 &&
           capture->modulation == SDTV_MODULATION_NONE;
}

SdtvCaptureVerdict gst_sdtv_survey(GstSdtvContainer *container, int n_places, SdtvCapture *capture,
                                   guint64 *offset)
{
    const gint64 extent = extent_of(container);
    const bool is_short = extent < LEAST_SURVEYED_BYTES;
    Opinion opinions[MAX_OPINIONS], best = {0}, foreign = {0};
    int count = 0, n_foreign = 0;
    bool is_sure = false;

    for (int i = 0; i < (is_short ? 1 : n_places) && (!is_sure || may_have_chroma(&best.capture));
         i++) {
        const guint64 place = is_short ? 0 : (guint64)((double)extent * places[i]);
        Opinion opinion = {*capture, place - place % SDTV_CAPTURE_ALIGNMENT};
        const SdtvCaptureVerdict verdict = look_at(container, &opinion);
        if (verdict == SDTV_CAPTURE_FOREIGN_RF && n_foreign++ == 0)
            foreign = opinion;
        if (verdict != SDTV_CAPTURE_FOUND)
            continue;
        if (count > 0 && opinion.capture.n_used > best.capture.n_used)
            count = is_sure = 0;
        if (!is_sure) {
            opinions[count++] = opinion;
            best = *likeliest(opinions, count, &is_sure);
        }
    }
    if (count == 0 && n_foreign < LEAST_FOREIGN_LOOKS)
        return SDTV_CAPTURE_NOTHING;
    *capture = count ? best.capture : foreign.capture;
    *offset = count ? best.offset : foreign.offset;
    return count ? SDTV_CAPTURE_FOUND : SDTV_CAPTURE_FOREIGN_RF;
}
