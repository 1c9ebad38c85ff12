/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets a parser read a file straight into the memory of the genlock that it is linked to. An
 * allocation query would also pass through a queue, where a loan comes too early to be of use. */
#pragma once

#include <gst/gst.h>
#include <sdtv/genlock.h>

/* Set NULL before the genlock is freed. It takes the pad's stream lock. */
void gst_sdtv_pad_lend_from(GstPad *sink_pad, SdtvGenlock *genlock);

/* A buffer for the next samples that the pad will push, or NULL if its peer lends none. */
GstBuffer *gst_sdtv_pad_borrow(GstPad *source_pad, gsize size);
