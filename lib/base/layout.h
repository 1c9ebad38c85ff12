/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which lines the rows of a television picture are. */
#pragma once

#include <sdtv/picture.h>

int sdtv_layout_line(const SdtvLayout *layout, int row);

/* The row that shows `line`, or -1. */
int sdtv_layout_row(const SdtvLayout *layout, int line);
