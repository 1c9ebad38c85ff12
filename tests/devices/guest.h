/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cases that run inside run-in-vm's guest. */
#pragma once

#include "devices/live.h"

TCase *v4l2_case(void);
TCase *cxadc_case(void);
TCase *linsys_case(void);
TCase *buses_case(void);

/* The `sdtv` command, or NULL if it is not built. */
extern const char *guest_command;

/* The elements that our device provider offers, as "ELEMENT PATH" with commas between. */
char *guest_list_devices(void);
