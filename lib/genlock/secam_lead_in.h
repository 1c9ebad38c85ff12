/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells SECAM by the unmodulated carrier that leads each line in, where others have a burst. */
#pragma once

#include "genlock/burst_reader.h"

void sdtv_secam_lead_in_init(SdtvBurstHalves *halves, const SdtvGate *gate);

/* Of a 625-line field, whose lead-ins must be higher than `least_amplitude`. */
bool sdtv_secam_lead_in_is_there(const SdtvBurstHalves *halves, SdtvGates gates,
                                 float least_amplitude);
