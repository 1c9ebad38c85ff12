/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "formats.h"

static GstPadProbeReturn mark(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                              G_GNUC_UNUSED gpointer data)
{
    probe->data = gst_buffer_make_writable(probe->data);
    GST_BUFFER_FLAG_SET(probe->data, PICTURE_FLAG);
    return GST_PAD_PROBE_OK;
}

void add_picture_mark(Chain *chain)
{
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, mark, NULL, NULL);
}
