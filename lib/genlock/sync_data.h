/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Syncs that carry sound as data, as on the links between studios and transmitters. The data fills
 * all but the first third of a microsecond of each, and rises far above blanking, so only the
 * leading edge and the porches can be used. The calls are as the separator's own. */
#pragma once

#include "genlock/separator.h"

bool sdtv_sync_data_measure(const SdtvSeparator *separator, double position, float height,
                            SdtvPulse *pulse);
bool sdtv_sync_data_search(const SdtvSeparator *separator, double position, float height,
                           SdtvPulse *pulse);
