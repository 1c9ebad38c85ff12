/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A window on samples that are being recorded. It has a pipeline of its own, at the lowest
 * priority, so that nothing that befalls it can hold up the file. */
#pragma once

#include "common.h"

typedef struct Preview Preview;

/* NULL, after a warning, if there is no way to show it. */
Preview *preview_new(void);
void preview_free(Preview *preview);

/* From any one thread. It never waits, and drops what it has no time for. */
void preview_offer(Preview *preview, GstBuffer *samples, GstCaps *caps);

/* Turns a fault or a closed window into a warning. */
void preview_attend(Preview *preview);
