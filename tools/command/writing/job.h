/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mark in an archive file by which --resume and `sdtv join` know what it was made from. */
#pragma once

#include "transfer.h"

/* Marks the archive files, and for --resume sets where to go on from. */
bool job_prepare(Transfer *transfer, GError **error);
