/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Outputs whose frames are turned into bytes here, and not by an element. */
#pragma once

#include "common.h"

typedef struct Packer Packer;
struct Packer {
    GstCaps *caps; /* of the bytes */

    /* Takes the frame. NULL if it cannot be read. */
    GstBuffer *(*pack)(Packer *packer, GstBuffer *frame);
    void (*free)(Packer *packer);
};

/* `caps` are I422_10LE. NULL for a size that the format cannot hold. */
Packer *y4m_packer_new(const GstCaps *caps, int threads);
Packer *ffv1_packer_new(const GstCaps *caps, int threads);
