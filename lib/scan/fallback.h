/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a frame store shows when it has no picture. */
#pragma once

#include <sdtv/picture.h>

/* Fills a television picture with black, or with 75 % bars after 100 % white. */
void sdtv_draw_fallback(const SdtvPicture *picture, bool bars);
