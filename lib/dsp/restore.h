/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

typedef struct {
    void (*none)(void);
} SdtvRestoreKernels;
