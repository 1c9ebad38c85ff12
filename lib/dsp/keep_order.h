/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For a file that includes this first. GCC would move each product to its use, and so make one long
 * chain of sums that were written side by side. */
#pragma once

#if !defined(__clang__) && !defined(__AVX512F__)
#pragma GCC optimize("no-tree-ter")
#endif
