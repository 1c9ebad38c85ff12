/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip's second output: a request pad whose stream goes along with that of `src`. As after a tee,
 * each of the two needs a queue. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* Makes the pad of `template`, unless the element has it already. For `request_new_pad`. */
GstPad *gst_sdtv_second_output_request(GstElement *element, GstPadTemplate *template,
                                       const char *name, const GstCaps *caps);

/* For `release_pad`. */
void gst_sdtv_second_output_release(GstElement *element, GstPad *pad);

/* Takes `buffer`, whose twin has just gone out of `src` with the result `first`. Returns the
 * result of the two together. */
GstFlowReturn gst_sdtv_second_output_push(GstPad *pad, GstCaps *caps, GstBuffer *buffer,
                                          GstFlowReturn first);
