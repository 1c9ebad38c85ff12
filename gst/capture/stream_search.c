/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/stream_search.h"

#include "capture/survey.h"

/* Looks draw apart as snow goes on, so that it costs little. */
#define LEAST_STEP_BYTES (SDTV_CAPTURE_ALIGNMENT * 400)
#define MOST_STEP_BYTES (SDTV_CAPTURE_ALIGNMENT * 16000)
#define STEP_DIVISOR 4

#define FOREIGN_LOOKS 3

/* A deck that is off speed may still be coming up to it, and is given this much to do so. */
#define SETTLING_BYTES (SDTV_CAPTURE_ALIGNMENT * 64000)
#define SETTLING_STEP_BYTES (SETTLING_BYTES / 8)

void gst_sdtv_stream_search_init(GstSdtvStreamSearch *self, const SdtvCapture *stated)
{
    *self = (GstSdtvStreamSearch){.stated = *stated, .held = g_byte_array_new()};
}

void gst_sdtv_stream_search_clear(GstSdtvStreamSearch *self)
{
    g_clear_pointer(&self->held, g_byte_array_unref);
}

static void hold(GstSdtvStreamSearch *self, GstBuffer *buffer)
{
    if (GST_BUFFER_OFFSET(buffer) != self->offset + self->held->len) {
        g_byte_array_set_size(self->held, 0);
        self->offset = GST_BUFFER_OFFSET(buffer);
        self->start = self->look = self->first_found =
            self->offset + (SDTV_CAPTURE_ALIGNMENT - self->offset % SDTV_CAPTURE_ALIGNMENT) %
                               SDTV_CAPTURE_ALIGNMENT;
    }
    const gsize size = gst_buffer_get_size(buffer);
    g_byte_array_set_size(self->held, self->held->len + (guint)size);
    gst_buffer_extract(buffer, 0, self->held->data + self->held->len - size, size);
    gst_buffer_unref(buffer);
}

/* Returns whether the search is over. */
static bool take_find(GstSdtvStreamSearch *self, const SdtvCapture *found)
{
    if (!self->has_found)
        self->first_found = self->look;
    self->has_found = true;
    self->found = *found;
    return gst_sdtv_capture_is_up_to_speed(found);
}

/* Video may begin just after a look that found none, so that is where what is held starts. */
static void step_on(GstSdtvStreamSearch *self)
{
    guint64 step = SETTLING_STEP_BYTES;
    if (!self->has_found) {
        step = self->is_going_back ? 0 : (self->look - self->start) / STEP_DIVISOR;
        step = CLAMP(step - step % SDTV_CAPTURE_ALIGNMENT, LEAST_STEP_BYTES, MOST_STEP_BYTES);
        g_byte_array_remove_range(self->held, 0, (guint)(self->look - self->offset));
        self->offset = self->look;
    }
    self->look += step;
    self->wanted = 0;
}

static size_t bytes_in_view(const GstSdtvStreamSearch *self)
{
    const guint64 end = self->offset + self->held->len;
    return (size_t)(end - MIN(self->look, end));
}

/* At the end, the last step is gone over in small ones. */
static bool go_back(GstSdtvStreamSearch *self)
{
    if (self->has_found || self->is_going_back)
        return false;
    self->is_going_back = true;
    self->look = MAX(self->offset, self->start) + LEAST_STEP_BYTES;
    return bytes_in_view(self) > 0;
}

SdtvCaptureVerdict gst_sdtv_stream_search_add(GstSdtvStreamSearch *self, GstBuffer *buffer)
{
    const bool at_end = !buffer;
    if (buffer)
        hold(self, buffer);
    while (bytes_in_view(self) > 0 || (at_end && go_back(self))) {
        if (!at_end && bytes_in_view(self) < self->wanted)
            break;
        SdtvCapture capture = self->stated;
        const SdtvCaptureVerdict verdict =
            sdtv_capture_detect(&capture, self->held->data + (self->look - self->offset),
                                bytes_in_view(self), at_end, &self->wanted);
        if (verdict == SDTV_CAPTURE_NEED_MORE)
            continue;
        if ((verdict == SDTV_CAPTURE_FOUND && take_find(self, &capture)) ||
            (self->has_found && self->look >= self->first_found + SETTLING_BYTES))
            return SDTV_CAPTURE_FOUND;
        self->n_foreign = verdict == SDTV_CAPTURE_FOREIGN_RF ? self->n_foreign + 1 : 0;
        if (!self->has_found && self->n_foreign >= (at_end ? 1 : FOREIGN_LOOKS)) {
            self->found = capture;
            self->first_found = self->look;
            return SDTV_CAPTURE_FOREIGN_RF;
        }
        step_on(self);
    }
    if (!at_end)
        return SDTV_CAPTURE_NEED_MORE;
    return self->has_found ? SDTV_CAPTURE_FOUND : SDTV_CAPTURE_NOTHING;
}

GstBuffer *gst_sdtv_stream_search_take(GstSdtvStreamSearch *self)
{
    const gsize size = self->held->len;
    GstBuffer *buffer = gst_buffer_new_wrapped(g_byte_array_free(self->held, FALSE), size);
    self->held = NULL;
    GST_BUFFER_OFFSET(buffer) = self->offset;
    return buffer;
}
