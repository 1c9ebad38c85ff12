/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drives the library's serializer and receiver over whole streams, cut at random. */
#pragma once

#include "support/sdi_model.h"

/* `status` may be NULL. */
GByteArray *link_send(const SdtvSdiSerializerParams *params, const void *in, size_t size,
                      SdtvSdiSerializerStatus *status);

typedef struct {
    GArray *words; /* of all the frames */
    GArray *infos; /* SdtvSdiFrameInfo */
    SdtvSdiReceiverStatus status;
} LinkFrames;

LinkFrames link_receive(const void *in, size_t size);
void link_frames_clear(LinkFrames *frames);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LinkFrames, link_frames_clear)

static inline const SdtvSdiFrameInfo *link_info(const LinkFrames *frames, guint index)
{
    return &g_array_index(frames->infos, SdtvSdiFrameInfo, index);
}

/* The SdtvSdiFieldReports of whole frames: element 2n + 1 is field 1 of frame n. */
GArray *link_check(const GArray *words, SdtvSdiFormat format);
void link_assert_no_errors(const GArray *words, SdtvSdiFormat format);
