/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/loan.h"

#include "base/base.h"

struct SdtvLoan {
    gatomicrefcount holders;
    const uint8_t *start, *end;
    void *block;
};

SdtvLoan *sdtv_loan_new(const void *start, size_t size)
{
    SdtvLoan *loan = g_new(SdtvLoan, 1);
    *loan = (SdtvLoan){.start = start, .end = (const uint8_t *)start + size};
    g_atomic_ref_count_init(&loan->holders);
    g_atomic_ref_count_inc(&loan->holders);
    return loan;
}

bool sdtv_loan_is_out(SdtvLoan *loan)
{
    return !g_atomic_ref_count_compare(&loan->holders, 1);
}

bool sdtv_loan_covers(SdtvLoan *loan, const void *start, size_t size)
{
    const uint8_t *first = start;
    return sdtv_loan_is_out(loan) && first < loan->end && first + size > loan->start;
}

void sdtv_loan_abandon(SdtvLoan *loan, void *block)
{
    loan->block = block;
    sdtv_loan_end(loan);
}

void sdtv_loan_end(SdtvLoan *loan)
{
    if (!loan || !g_atomic_ref_count_dec(&loan->holders))
        return;
    sdtv_free(loan->block);
    g_free(loan);
}
