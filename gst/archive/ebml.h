/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* EBML (RFC 8794) in memory: writing elements, and taking them apart. */
#pragma once

#include "archive/matroska_ids.h"

#include <glib.h>
#include <stdbool.h>

#define EBML_UNKNOWN_SIZE ((G_GUINT64_CONSTANT(1) << 56) - 1)
#define EBML_CRC_ELEMENT_BYTES 6

/* An ID and a size of `size_bytes`, or of as few as will do if that is 0. */
void ebml_put_header(GByteArray *out, guint32 id, guint64 size, int size_bytes);

void ebml_put_uint(GByteArray *out, guint32 id, guint64 value);
void ebml_put_wide_uint(GByteArray *out, guint32 id, guint64 value, int n_bytes);
void ebml_put_float(GByteArray *out, guint32 id, double value);
void ebml_put_binary(GByteArray *out, guint32 id, const void *data, size_t size);

/* Nothing for NULL. Bytes that are not UTF-8 are replaced. */
void ebml_put_text(GByteArray *out, guint32 id, const char *text);

/* Fills `n_bytes`, which is at least EBML_MIN_VOID_BYTES. */
#define EBML_MIN_VOID_BYTES 9
void ebml_put_void(GByteArray *out, guint n_bytes);

/* Whatever is put between these two becomes the body of an element. */
static inline guint ebml_open(const GByteArray *out)
{
    return out->len;
}
void ebml_close(GByteArray *out, guint opened, guint32 id);

/* The same for an element whose body starts with its CRC-32. */
guint ebml_open_checked(GByteArray *out, guint32 id);
void ebml_close_checked(GByteArray *out, guint opened);

typedef struct {
    const guint8 *start, *end;
} EbmlSpan;

static inline size_t ebml_size(EbmlSpan span)
{
    return (size_t)(span.end - span.start);
}

/* These take something off the front of `span`, or return false. */
bool ebml_take_size(EbmlSpan *span, guint64 *size);
bool ebml_take_header(EbmlSpan *span, guint32 *id, guint64 *size);

/* The body of the next whole element with this ID. */
bool ebml_take(EbmlSpan *span, guint32 id, EbmlSpan *body);

/* The body of the first such child. It is empty, with a NULL start, if there is none. */
EbmlSpan ebml_child(EbmlSpan parent, guint32 id);

/* An empty body is 0, or NULL. */
guint64 ebml_uint(EbmlSpan body);
double ebml_float(EbmlSpan body);
char *ebml_text(EbmlSpan body);
