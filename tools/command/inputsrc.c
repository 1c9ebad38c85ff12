/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element that feeds a pipeline from an Input. */
#include "input.h"

#include <gst/base/gstbasesrc.h>

#define BLOCK_BYTES (512 << 10)
/* When it cannot seek, avidemux reads one part of its header for each buffer, however large. */
#define DEMUXER_BLOCK_BYTES 4096

G_DECLARE_FINAL_TYPE(SdtvInputSrc, sdtv_input_src, SDTV, INPUT_SRC, GstBaseSrc)

struct _SdtvInputSrc {
    GstBaseSrc parent;
    Input *input;
    gint64 offset, size;
};

G_DEFINE_TYPE(SdtvInputSrc, sdtv_input_src, GST_TYPE_BASE_SRC)

static gboolean is_seekable(GstBaseSrc *base)
{
    return input_size(SDTV_INPUT_SRC(base)->input) >= 0;
}

static gboolean get_size(GstBaseSrc *base, guint64 *size)
{
    *size = (guint64)SDTV_INPUT_SRC(base)->size;
    return SDTV_INPUT_SRC(base)->size >= 0;
}

static gboolean unlock(GstBaseSrc *base)
{
    SDTV_INPUT_SRC(base)->input->file->cancelled = !is_seekable(base);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSrc *base)
{
    SDTV_INPUT_SRC(base)->input->file->cancelled = false;
    return TRUE;
}

/* Damage ends the stream in the ordinary way, so that all before it comes out. */
static GstFlowReturn fill(GstBaseSrc *base, guint64 offset, guint size, GstBuffer *buffer)
{
    SdtvInputSrc *self = SDTV_INPUT_SRC(base);
    GstMapInfo map;
    if (!gst_buffer_map(buffer, &map, GST_MAP_WRITE))
        return GST_FLOW_ERROR;
    const size_t count = input_read(self->input, self->offset + (gint64)offset, map.data, size);
    gst_buffer_unmap(buffer, &map);
    gst_buffer_set_size(buffer, (gssize)count);
    GST_BUFFER_OFFSET(buffer) = offset;
    GST_BUFFER_OFFSET_END(buffer) = offset + count;
    if (self->input->file->cancelled)
        return GST_FLOW_FLUSHING;
    return count > 0 ? GST_FLOW_OK : GST_FLOW_EOS;
}

static void sdtv_input_src_class_init(SdtvInputSrcClass *class)
{
    static GstStaticPadTemplate source =
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(class), &source);
    GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS(class);
    base_class->is_seekable = is_seekable;
    base_class->get_size = get_size;
    base_class->unlock = unlock;
    base_class->unlock_stop = unlock_stop;
    base_class->fill = fill;
}

static void sdtv_input_src_init(G_GNUC_UNUSED SdtvInputSrc *self)
{
}

GstElement *input_src_new(Input *input, gint64 offset, gint64 size)
{
    SdtvInputSrc *self = g_object_new(sdtv_input_src_get_type(), NULL);
    const gint64 rest = input_size(input) < 0 ? -1 : MAX(input_size(input) - offset, 0);
    gst_base_src_set_blocksize(GST_BASE_SRC(self), input->kind == INPUT_VIDEO && rest < 0
                                                       ? DEMUXER_BLOCK_BYTES
                                                       : BLOCK_BYTES);
    self->input = input;
    self->offset = offset;
    self->size = size < 0 ? rest : rest < 0 ? size : MIN(size, rest);
    return GST_ELEMENT(self);
}
