/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the readers of all kinds of container share. */
#include "capture/container.h"

#define MAX_FAULTS 100

/* Placeholders lie this near the limits of 32-bit lengths, or beyond any disk. */
#define PLACEHOLDER_MARGIN (G_GUINT64_CONSTANT(1) << 25)
#define IMPOSSIBLE_BYTES (G_GUINT64_CONSTANT(1) << 48)

GstBuffer *gst_sdtv_container_read_run(GstSdtvContainer *container)
{
    GstSdtvBytes *input = &container->input;
    if (input->offset < container->payload_start)
        gst_sdtv_bytes_skip(input, container->payload_start - input->offset);
    if (input->offset < container->payload_start)
        return NULL;
    container->position = input->offset - container->payload_start;
    gsize size = gst_adapter_available_fast(input->adapter);
    if (container->payload_bytes >= 0)
        size = MIN(size, (guint64)container->payload_bytes -
                             MIN(container->position, (guint64)container->payload_bytes));
    if (size == 0) {
        gst_sdtv_bytes_skip(input, G_MAXUINT64);
        return NULL;
    }
    input->offset += size;
    return gst_buffer_make_writable(gst_adapter_take_buffer(input->adapter, size));
}

void gst_sdtv_container_add_fault(GstSdtvContainer *container, const char *what)
{
    const GstSdtvFault fault = {container->position, what};
    if (container->faults->len < MAX_FAULTS)
        g_array_append_val(container->faults, fault);
}

bool gst_sdtv_container_check_channels(int channels, GError **error)
{
    if (channels > SDTV_CAPTURE_MAX_CHANNELS)
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE,
                    "The file has %d channels, where a capture has %d at most.", channels,
                    SDTV_CAPTURE_MAX_CHANNELS);
    return channels <= SDTV_CAPTURE_MAX_CHANNELS;
}

bool gst_sdtv_length_is_placeholder(guint64 bytes)
{
    for (guint64 limit = G_GUINT64_CONSTANT(1) << 31; limit >> 33 == 0; limit *= 2)
        if (bytes <= limit && bytes >= limit - PLACEHOLDER_MARGIN)
            return true;
    return bytes == 0 || bytes >= IMPOSSIBLE_BYTES;
}
