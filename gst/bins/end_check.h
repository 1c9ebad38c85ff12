/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks a video or sound file as a whole, once reading has come to its end. */
#pragma once

#include "bins/branch.h"
#include "bins/container_facts.h"

typedef struct {
    GstSdtvContainerFacts facts;
    char *path;           /* or NULL */
    gint64 size;          /* or -1 */
    bool length_is_exact; /* the header counts the samples */
} GstSdtvWholeFile;

/* Watches the branch's tail. `file` must outlast the stream. */
void gst_sdtv_end_check_add(GstSdtvBranch *branch, const GstSdtvWholeFile *file);
