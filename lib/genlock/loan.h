/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A stretch of one of our blocks that a caller is using. Each side lets go in its own time, and
 * from any thread. */
#pragma once

#include <sdtv/genlock.h>

SdtvLoan *sdtv_loan_new(const void *start, size_t size);

/* Whether the borrower still has it; and whether they have any of these bytes. */
bool sdtv_loan_is_out(SdtvLoan *loan);
bool sdtv_loan_covers(SdtvLoan *loan, const void *start, size_t size);

/* The lender lets go. `block`, if it is not NULL, is freed once the borrower has too. */
void sdtv_loan_abandon(SdtvLoan *loan, void *block);
