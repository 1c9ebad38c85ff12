/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/dropouts.h"

#include <math.h>

static unsigned slot(const SdtvDropoutQueue *queue, unsigned index)
{
    return (queue->oldest + index) % SDTV_DROPOUT_QUEUE;
}

static void drop_oldest(SdtvDropoutQueue *queue)
{
    queue->oldest = slot(queue, 1);
    queue->count--;
}

void sdtv_dropout_queue_add(SdtvDropoutQueue *queue, int64_t first, int64_t end)
{
    if (queue->count > 0 && first <= queue->spans[slot(queue, queue->count - 1)].end) {
        int64_t *last_end = &queue->spans[slot(queue, queue->count - 1)].end;
        *last_end = MAX(*last_end, end);
        return;
    }
    if (queue->count == SDTV_DROPOUT_QUEUE)
        drop_oldest(queue);
    const unsigned next = slot(queue, queue->count++);
    queue->spans[next].first = first;
    queue->spans[next].end = end;
}

/* Keeps room for one in each row to come, by joining a row's last two. */
static void list(SdtvFieldInfo *info, SdtvDropout dropout, int rows_to_come)
{
    SdtvDropout *last = &info->dropouts[MAX(info->n_dropouts - 1, 0)];
    if (info->n_dropouts > 0 && last->row == dropout.row &&
        (dropout.start <= last->end || info->n_dropouts + rows_to_come >= SDTV_FIELD_MAX_DROPOUTS))
        last->end = dropout.end;
    else
        info->dropouts[info->n_dropouts++] = dropout;
}

void sdtv_dropout_queue_describe(SdtvDropoutQueue *queue, const SdtvTimebase *timebase,
                                 double origin, int n_rows, const SdtvField *field)
{
    const int width = field->samples_per_line;
    while (queue->count > 0 &&
           (double)queue->spans[queue->oldest].end <= origin + timebase->start[0])
        drop_oldest(queue);
    unsigned passed = 0;
    for (int row = 0; row < n_rows; row++) {
        const double start = origin + timebase->start[row], scale = width / timebase->length[row];
        while (passed < queue->count && (double)queue->spans[slot(queue, passed)].end <= start)
            passed++;
        for (unsigned i = passed; i < queue->count; i++) {
            const double from = floor(((double)queue->spans[slot(queue, i)].first - start) * scale);
            const double to = ceil(((double)queue->spans[slot(queue, i)].end - start) * scale);
            if (from >= width)
                break;
            list(field->info,
                 (SdtvDropout){(uint16_t)row, (uint16_t)MAX(from, 0), (uint16_t)MIN(to, width)},
                 n_rows - 1 - row);
        }
    }
}
