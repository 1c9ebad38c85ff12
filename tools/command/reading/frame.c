/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "frame.h"

#include <gst/video/video.h>

GstCaps *frame_caps(const Frame *frame, const Options *options)
{
    GstVideoInfo info;
    GstCaps *caps = gst_caps_copy(gst_sample_get_caps(frame->sample));
    if (options->aspect && !frame->is_field && gst_video_info_from_caps(&info, caps) &&
        sdtv_layout(info.height)) {
        const SdtvRatio ratio = sdtv_layout(info.height)->pixel_aspect[options_are_wide(options)];
        gst_caps_set_simple(caps, "pixel-aspect-ratio", GST_TYPE_FRACTION,
                            (int)ratio.num * SDTV_PICTURE_WIDTH, (int)ratio.den * info.width, NULL);
    }
    return caps;
}

/* A .tbc's sidecars take these from its fields. */
static void label_field(SdtvFieldInfo *info, const Options *options)
{
    if (options->aspect)
        info->flags = (info->flags & ~(uint32_t)SDTV_FIELD_WIDESCREEN) |
                      (options_are_wide(options) ? SDTV_FIELD_WIDESCREEN : 0);
    if (options->setup) {
        const SdtvStandardInfo *ntsc = sdtv_standard_info(SDTV_STANDARD_NTSC);
        info->flags |= SDTV_FIELD_BLACK_KNOWN;
        info->black_level =
            g_str_equal(options->setup, "on") ? (float)(ntsc->black_volts / ntsc->white_volts) : 0;
    }
}

GstBuffer *frame_buffer(const Frame *frame, const Options *options, GstClockTime time)
{
    GstBuffer *buffer = gst_buffer_copy(gst_sample_get_buffer(frame->sample));
    GST_BUFFER_PTS(buffer) = time;
    GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
    /* Muxers leave out a frame that is flagged as a gap. */
    GST_BUFFER_FLAGS(buffer) &= ~(guint)GST_BUFFER_FLAG_GAP;
    if (frame->is_field && field_info_of(buffer))
        label_field(field_info_of(buffer), options);
    return buffer;
}
