/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/vbi_reader.h"

#include <gst/video/video.h>
#include <sdtv/vbi.h>

/* A change of aspect renegotiates the caps, so a damaged line or two must not cause one. */
#define PICTURES_TO_CHANGE_ASPECT 3
#define PICTURES_TO_FORGET_ASPECT 50

static void follow_aspect(GstSdtvVbiReader *reader, const SdtvFieldInfo *info)
{
    if (reader->vbi.services & SDTV_VBI_ASPECT) {
        const bool agrees = reader->vbi.widescreen == reader->is_wide;
        reader->disagreements = agrees ? 0 : reader->disagreements + 1;
        if (reader->aspect_holds == 0 || reader->disagreements >= PICTURES_TO_CHANGE_ASPECT) {
            reader->is_wide = reader->vbi.widescreen;
            reader->disagreements = 0;
        }
        reader->aspect_holds = PICTURES_TO_FORGET_ASPECT;
    } else if (reader->aspect_holds > 0) {
        reader->aspect_holds--;
    }
    /* A sidecar's 16:9 is somebody's decision, and outranks the signal. */
    if (info->flags & SDTV_FIELD_WIDESCREEN || reader->aspect_holds == 0)
        reader->is_wide = info->flags & SDTV_FIELD_WIDESCREEN;
}

void gst_sdtv_vbi_reader_read(GstSdtvVbiReader *reader, const SdtvRaster *raster,
                              const SdtvField *fields, int n_fields)
{
    reader->raster = raster;
    reader->vbi = (SdtvVbi){0};
    reader->interlaced = !(fields[0].info->flags & SDTV_FIELD_PROGRESSIVE);
    for (int i = 0; i < n_fields; i++)
        sdtv_vbi_read(&reader->vbi, raster, &fields[i]);
    follow_aspect(reader, fields[0].info);
}

/* SMPTE 334-1 annex A: a flag for field 1, and the line less 9, or less 5 of 625. */
static void add_captions(const GstSdtvVbiReader *reader, GstBuffer *picture)
{
    uint8_t data[6];
    size_t size = 0;
    for (int field = 0; field < 2; field++) {
        if (!(reader->vbi.services & (field ? SDTV_VBI_CAPTION_2 : SDTV_VBI_CAPTION_1)))
            continue;
        data[size++] = (uint8_t)((field ? 0 : 0x80) | (reader->raster->lines == 525 ? 12 : 17));
        data[size++] = reader->vbi.captions[field][0];
        data[size++] = reader->vbi.captions[field][1];
    }
    if (size > 0)
        gst_buffer_add_video_caption_meta(picture, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, data,
                                          size);
}

static void add_time_code(const GstSdtvVbiReader *reader, GstBuffer *picture)
{
    const SdtvVbi *vbi = &reader->vbi;
    const SdtvRatio rate = reader->raster->frame_rate;
    const GstVideoTimeCodeFlags flags =
        (vbi->drop_frame ? GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME : 0) |
        (reader->interlaced ? GST_VIDEO_TIME_CODE_FLAGS_INTERLACED : 0);
    GstVideoTimeCode code;
    gst_video_time_code_init(&code, (guint)rate.num, (guint)rate.den, NULL, flags, vbi->hours,
                             vbi->minutes, vbi->seconds, vbi->frames, reader->interlaced);
    if (gst_video_time_code_is_valid(&code))
        gst_buffer_add_video_time_code_meta(picture, &code);
    gst_video_time_code_clear(&code);
}

void gst_sdtv_vbi_reader_add_metas(const GstSdtvVbiReader *reader, GstBuffer *picture)
{
    add_captions(reader, picture);
    if (reader->vbi.services & SDTV_VBI_TIME_CODE)
        add_time_code(reader, picture);
}
