/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/share.h"

static unsigned range_of(int first, int end)
{
    return (unsigned)end << 16 | (unsigned)first;
}

static int first_of(unsigned range)
{
    return (int)(range & 0xffff);
}

static int end_of(unsigned range)
{
    return (int)(range >> 16);
}

static int size_of(unsigned range)
{
    return end_of(range) - first_of(range);
}

void sdtv_share_set(SdtvShare *share, int first, int end)
{
    atomic_store(&share->range, range_of(first, end));
}

int sdtv_share_claim(SdtvShare *share)
{
    unsigned range = atomic_load(&share->range);
    while (size_of(range) > 0)
        if (atomic_compare_exchange_weak(&share->range, &range, range + 1))
            return first_of(range);
    return -1;
}

bool sdtv_share_take_over(SdtvShare *own, SdtvShare *all, int n_shares, int least)
{
    for (;;) {
        SdtvShare *largest = all;
        unsigned range = 0;
        for (int i = 0; i < n_shares; i++) {
            const unsigned other = atomic_load(&all[i].range);
            if (size_of(other) > size_of(range)) {
                largest = &all[i];
                range = other;
            }
        }
        if (size_of(range) < least)
            return false;
        const int cut = end_of(range) - size_of(range) / 2;
        if (atomic_compare_exchange_strong(&largest->range, &range,
                                           range_of(first_of(range), cut))) {
            sdtv_share_set(own, cut, end_of(range));
            return true;
        }
    }
}
