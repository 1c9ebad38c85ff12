/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the TMC2376's data sheet asks of firmware: tell the mode from the counts, and load its
 * preset. */
#pragma once

#include "chips/tmc2376.h"

#define SDTV_TMC2376_CHART_MODE 0

/* A mode from 1 to 15 for IHC and IVC as they are read, or the chart's if none fits. */
int sdtv_tmc2376_classify(SdtvStandard standard, int ihc, int ivc);

SdtvTmc2376Window sdtv_tmc2376_preset(SdtvStandard standard, int mode, bool zoom);
