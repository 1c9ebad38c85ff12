/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What both ends of SMPTE ST 2022-6 share. */
#pragma once

#include "sdi/caps.h"

#include <gst/rtp/rtp.h>
#include <sdtv/st2022.h>

#define GST_SDTV_ST2022_ENCODING "SMPTE2022-6"
#define GST_SDTV_ST2022_RTP_CAPS                                                                   \
    "application/x-rtp, media = (string) video, clock-rate = (int) 27000000, "                     \
    "encoding-name = (string) " GST_SDTV_ST2022_ENCODING
#define GST_SDTV_ST2022_FRAME_CAPS GST_SDTV_SDI_FRAMES_OF("\"525\", \"625\"")
