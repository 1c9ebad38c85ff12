/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads YUV4MPEG2 of any depth. y4mdec 1.22 takes deep samples for 8-bit ones, and knows neither a
 * long header nor the tags for field order and range. */
#pragma once

#include "bins/y4m_header.h"

GstElement *gst_sdtv_y4m_parse_new(void);
