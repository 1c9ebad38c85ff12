/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The children that read SDI. Each of these ends the branch. */
#pragma once

#include "bins/branch.h"

/* After bits or words. */
void gst_sdtv_sdi_chain_add(GstSdtvBranch *branch);

/* After the bytes of a network capture. */
void gst_sdtv_sdi_chain_add_pcap(GstSdtvBranch *branch);

/* From the network, as an SDP file describes. */
void gst_sdtv_sdi_chain_add_session(GstSdtvBranch *branch, const char *path);
