/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives the first ST 2022-6 stream in a pcap or pcapng file. pcapparse 1.22 reads neither
 * Wireshark's pcapng nor `tcpdump -i any`, and mixes every stream that it finds. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

bool gst_sdtv_is_pcap(const guint8 *head, size_t size);

GstElement *gst_sdtv_pcap_parse_new(void);
