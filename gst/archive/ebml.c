/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/ebml.h"

#include <string.h>
#include <zlib.h>

#define MAX_ID_BYTES 4
#define MAX_SIZE_BYTES 8
/* Enough for an element of 32 GB. */
#define CHECKED_SIZE_BYTES 5

static int byte_length(guint64 value)
{
    int length = 1;
    while (length < 8 && value >> 8 * length)
        length++;
    return length;
}

static void store(guint8 *place, guint64 value, int n_bytes)
{
    for (int i = 0; i < n_bytes; i++)
        place[i] = (guint8)(value >> 8 * (n_bytes - 1 - i));
}

static guint8 *grow(GByteArray *out, guint n_bytes)
{
    g_byte_array_set_size(out, out->len + n_bytes);
    return out->data + out->len - n_bytes;
}

static void put_number(GByteArray *out, guint64 value, int n_bytes)
{
    store(grow(out, (guint)n_bytes), value, n_bytes);
}

static guint64 size_marker(int size_bytes)
{
    return G_GUINT64_CONSTANT(1) << 7 * CLAMP(size_bytes, 1, MAX_SIZE_BYTES);
}

void ebml_put_header(GByteArray *out, guint32 id, guint64 size, int size_bytes)
{
    if (size_bytes == 0) /* a size of all ones would be unknown */
        for (size_bytes = 1; size >= size_marker(size_bytes) - 1;)
            size_bytes++;
    put_number(out, id, byte_length(id));
    put_number(out, size | size_marker(size_bytes), size_bytes);
}

void ebml_put_wide_uint(GByteArray *out, guint32 id, guint64 value, int n_bytes)
{
    ebml_put_header(out, id, (guint64)n_bytes, 0);
    put_number(out, value, n_bytes);
}

void ebml_put_uint(GByteArray *out, guint32 id, guint64 value)
{
    ebml_put_wide_uint(out, id, value, byte_length(value));
}

void ebml_put_float(GByteArray *out, guint32 id, double value)
{
    guint64 bits;
    memcpy(&bits, &value, sizeof bits);
    ebml_put_wide_uint(out, id, bits, sizeof bits);
}

void ebml_put_binary(GByteArray *out, guint32 id, const void *data, size_t size)
{
    ebml_put_header(out, id, size, 0);
    g_byte_array_append(out, data, (guint)size);
}

void ebml_put_text(GByteArray *out, guint32 id, const char *text)
{
    if (!text)
        return;
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    ebml_put_binary(out, id, valid, strlen(valid));
}

void ebml_put_void(GByteArray *out, guint n_bytes)
{
    const guint size = n_bytes - EBML_MIN_VOID_BYTES;
    ebml_put_header(out, ID_VOID, size, MAX_SIZE_BYTES);
    memset(grow(out, size), 0, size);
}

void ebml_close(GByteArray *out, guint opened, guint32 id)
{
    const guint size = out->len - opened;
    guint8 header[MAX_ID_BYTES + MAX_SIZE_BYTES];
    ebml_put_header(out, id, size, 0);
    const guint header_bytes = out->len - opened - size;
    memcpy(header, out->data + opened + size, header_bytes);
    memmove(out->data + opened + header_bytes, out->data + opened, size);
    memcpy(out->data + opened, header, header_bytes);
}

guint ebml_open_checked(GByteArray *out, guint32 id)
{
    ebml_put_header(out, id, 0, CHECKED_SIZE_BYTES);
    ebml_put_wide_uint(out, ID_CRC_32, 0, sizeof(guint32));
    return out->len;
}

void ebml_close_checked(GByteArray *out, guint opened)
{
    guint8 *rest = out->data + opened;
    const guint size = out->len - opened;
    const guint32 crc = GUINT32_TO_LE((guint32)crc32(0, rest, size));
    memcpy(rest - sizeof crc, &crc, sizeof crc);
    store(rest - EBML_CRC_ELEMENT_BYTES - CHECKED_SIZE_BYTES,
          (size + EBML_CRC_ELEMENT_BYTES) | size_marker(CHECKED_SIZE_BYTES), CHECKED_SIZE_BYTES);
}

/* Returns the length of the number, whose marker stays in `value`, or 0. */
static int take_number(EbmlSpan *span, int max_bytes, guint64 *value)
{
    if (span->start == span->end || *span->start == 0)
        return 0;
    const int length = 8 - g_bit_nth_msf(*span->start, -1);
    if (length > max_bytes || span->end - span->start < length)
        return 0;
    *value = ebml_uint((EbmlSpan){span->start, span->start + length});
    span->start += length;
    return length;
}

bool ebml_take_size(EbmlSpan *span, guint64 *size)
{
    const int length = take_number(span, MAX_SIZE_BYTES, size);
    if (length == 0)
        return false;
    *size -= size_marker(length);
    if (*size == size_marker(length) - 1)
        *size = EBML_UNKNOWN_SIZE;
    return true;
}

bool ebml_take_header(EbmlSpan *span, guint32 *id, guint64 *size)
{
    guint64 number;
    if (take_number(span, MAX_ID_BYTES, &number) == 0)
        return false;
    *id = (guint32)number;
    return ebml_take_size(span, size);
}

bool ebml_take(EbmlSpan *span, guint32 id, EbmlSpan *body)
{
    guint32 found;
    for (guint64 size; ebml_take_header(span, &found, &size) && size <= ebml_size(*span);) {
        span->start += size;
        if (found == id) {
            *body = (EbmlSpan){span->start - size, span->start};
            return true;
        }
    }
    return false;
}

EbmlSpan ebml_child(EbmlSpan parent, guint32 id)
{
    EbmlSpan body = {0};
    ebml_take(&parent, id, &body);
    return body;
}

guint64 ebml_uint(EbmlSpan body)
{
    guint64 value = 0;
    for (const guint8 *byte = body.start; byte != body.end; byte++)
        value = value << 8 | *byte;
    return value;
}

double ebml_float(EbmlSpan body)
{
    if (ebml_size(body) == sizeof(float))
        return (union {
                   guint32 bits;
                   float value;
               }){(guint32)ebml_uint(body)}
            .value;
    return (union {
               guint64 bits;
               double value;
           }){ebml_uint(body)}
        .value;
}

char *ebml_text(EbmlSpan body)
{
    if (body.start == body.end)
        return NULL;
    g_autofree char *text = g_strndup((const char *)body.start, ebml_size(body));
    return g_utf8_make_valid(text, -1);
}
