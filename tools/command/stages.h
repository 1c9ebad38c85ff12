/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements that turn each kind of input into what a reader wants. */
#pragma once

#include "chain.h"
#include "reading/reader.h"

/* Those that a reader looks at are named by the keys of Findings.stats, or "tbc" or "video-file".
 */
void stages_add(Chain *chain, Input *input, const Options *options, const Wanted *wanted);
