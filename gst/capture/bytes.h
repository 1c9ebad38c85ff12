/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bytes of a file, as they come and from any place. */
#pragma once

#include <gst/base/gstadapter.h>
#include <stdbool.h>

/* An input that can be read anywhere. `read` gives fewer bytes only at the end, and NULL past it or
 * on failure. */
typedef struct {
    GstBuffer *(*read)(gpointer data, guint64 offset, guint size);
    gpointer data;
    guint64 size;
} GstSdtvFile;

/* Bytes that wait to be parsed. */
typedef struct {
    GstAdapter *adapter;
    guint64 offset; /* in the file, of the first of them */
    bool has_ended;
} GstSdtvBytes;

static inline gsize gst_sdtv_bytes_held(const GstSdtvBytes *bytes)
{
    return gst_adapter_available(bytes->adapter);
}

static inline void gst_sdtv_bytes_move(GstSdtvBytes *bytes, guint64 offset)
{
    gst_adapter_clear(bytes->adapter);
    bytes->offset = offset;
    bytes->has_ended = false;
}

/* Returns how many there were to skip. */
static inline gsize gst_sdtv_bytes_skip(GstSdtvBytes *bytes, guint64 count)
{
    count = MIN(count, gst_sdtv_bytes_held(bytes));
    gst_adapter_flush(bytes->adapter, count);
    bytes->offset += count;
    return count;
}

/* Adds the file's next bytes, or marks the end. */
static inline void gst_sdtv_bytes_fill(GstSdtvBytes *bytes, const GstSdtvFile *file, guint size)
{
    GstBuffer *buffer = file->read(file->data, bytes->offset + gst_sdtv_bytes_held(bytes), size);
    bytes->has_ended = !buffer || gst_buffer_get_size(buffer) == 0;
    if (buffer)
        gst_adapter_push(bytes->adapter, buffer);
}

static inline bool gst_sdtv_has_text(const guint8 *data, size_t size, size_t at, const char *text)
{
    return at <= size && strlen(text) <= size - at && memcmp(data + at, text, strlen(text)) == 0;
}
