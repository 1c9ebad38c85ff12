/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/decode_bin.h"

GST_DEBUG_CATEGORY(gst_sdtv_decode_bin_debug);

void gst_sdtv_decode_bin_note(GstSdtvDecodeBin *self, const char *field, ...)
{
    va_list fields;
    va_start(fields, field);
    GST_OBJECT_LOCK(self);
    gst_structure_set_valist(self->facts, field, fields);
    GST_OBJECT_UNLOCK(self);
    va_end(fields);
}

void gst_sdtv_decode_bin_finish_preroll(GstSdtvDecodeBin *self)
{
    GstBinClass *plain_bin = g_type_class_peek(GST_TYPE_BIN);
    if (atomic_exchange(&self->is_prerolling, false))
        plain_bin->handle_message(
            &self->parent, gst_message_new_async_done(GST_OBJECT(self), GST_CLOCK_TIME_NONE));
}
