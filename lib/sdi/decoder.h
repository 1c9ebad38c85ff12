/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder, for those who go through a frame's lines themselves. */
#pragma once

#include "sdi/edh.h"

/* Lines come in order. True on the line of an EDH packet, where `report` is filled in. */
bool sdtv_sdi_decoder_check_line(SdtvSdiDecoder *decoder, const uint16_t *line_words, int line,
                                 SdtvSdiFieldReport *report);
