/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the teletext of locked fields to the metas of their pictures. */
#pragma once

#include <gst/gst.h>
#include <sdtv/teletext.h>

/* Zero it to start. */
typedef struct {
    SdtvTeletextReader *reader;
    SdtvTeletextSubtitles *subtitles;
    int wanted_page;
    GByteArray *packets; /* that no picture has taken yet */
    SdtvTeletextStatus status;
} GstSdtvTeletextTap;

/* Reads one picture's fields, of 625 lines. `page` is 0 or from 100 to 899. */
void gst_sdtv_teletext_tap_read(GstSdtvTeletextTap *tap, const SdtvField *fields, int n_fields,
                                int page);

/* Gives a writable picture all that was read since the last. */
void gst_sdtv_teletext_tap_add_meta(GstSdtvTeletextTap *tap, GstBuffer *picture);

void gst_sdtv_teletext_tap_flush(GstSdtvTeletextTap *tap);
void gst_sdtv_teletext_tap_clear(GstSdtvTeletextTap *tap);
