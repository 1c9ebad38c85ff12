/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/loans.h"

static GQuark lender_quark(void)
{
    return g_quark_from_static_string("gst-sdtv-lender");
}

void gst_sdtv_pad_lend_from(GstPad *sink_pad, SdtvGenlock *genlock)
{
    GST_PAD_STREAM_LOCK(sink_pad);
    g_object_set_qdata(G_OBJECT(sink_pad), lender_quark(), genlock);
    GST_PAD_STREAM_UNLOCK(sink_pad);
}

static void end_loan(gpointer loan)
{
    sdtv_loan_end(loan);
}

GstBuffer *gst_sdtv_pad_borrow(GstPad *source_pad, gsize size)
{
    g_autoptr(GstPad) peer = gst_pad_get_peer(source_pad);
    if (!peer || !GST_PAD_STREAM_TRYLOCK(peer))
        return NULL;
    SdtvGenlock *genlock = g_object_get_qdata(G_OBJECT(peer), lender_quark());
    SdtvLoan *loan = NULL;
    void *place = genlock ? sdtv_genlock_lend(genlock, size, &loan) : NULL;
    GST_PAD_STREAM_UNLOCK(peer);
    return place ? gst_buffer_new_wrapped_full(0, place, size, 0, size, loan, end_loan) : NULL;
}
