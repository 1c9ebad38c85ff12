/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chapters of a disc or a video file. */
#pragma once

#include "common.h"

/* Those that lie between two times of the input, counted from the first. */
GstToc *chapters_between(const GstToc *toc, GstClockTime start, GstClockTime end);
