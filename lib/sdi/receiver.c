/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "sdi/line_placer.h"
#include "sdi/search.h"

#include <string.h>

#define QUEUE_BYTES (128 * 1024)
/* Input is kept this far behind the next line, to search again from before a slip. */
#define HISTORY_BYTES (2 * 2 * SDTV_SDI_MAX_LINE_WORDS)

typedef enum {
    STATE_SEARCHING,
    STATE_FOUND, /* the lines that went by during the search are still to be accounted for */
    STATE_LOCKED,
} State;

typedef enum {
    STEP_AGAIN,
    STEP_STARVED,
    STEP_FRAME_FULL,
    STEP_FRAME_CUT, /* it ends here, and the next line belongs to another */
} Step;

/* Positions are in bits from the start of the input. */
struct SdtvSdiReceiver {
    SdtvSdiReceiverStatus status;
    uint8_t *queue;
    int64_t queue_start, queue_end;

    State state;
    int64_t search_position;
    SdtvSdiLock found;
    int64_t found_position;

    SdtvSdiCoding coding;
    int64_t position; /* of the next line */
    SdtvSdiLinePlacer placer;
    bool discont;
    SdtvSdiSearchScratch scratch;
};

void sdtv_sdi_receiver_params_init(SdtvSdiReceiverParams *params)
{
    *params = (SdtvSdiReceiverParams){.packing = SDTV_SDI_PACKING_AUTO};
}

SdtvSdiReceiver *sdtv_sdi_receiver_new(const SdtvSdiReceiverParams *params, GError **error)
{
    if ((unsigned)params->packing > SDTV_SDI_PACKING_ST2022) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "packing %d is no SDI packing",
                    params->packing);
        return NULL;
    }
    SdtvSdiReceiver *self = sdtv_alloc(1, sizeof *self);
    self->queue = sdtv_alloc(QUEUE_BYTES, 1);
    self->status.packing = params->packing;
    self->discont = true;
    return self;
}

void sdtv_sdi_receiver_free(SdtvSdiReceiver *self)
{
    if (self)
        sdtv_free(self->queue);
    sdtv_free(self);
}

size_t sdtv_sdi_receiver_push(SdtvSdiReceiver *self, const uint8_t *in, size_t in_bytes)
{
    const int64_t next = self->state == STATE_LOCKED ? self->position : self->search_position;
    const int64_t keep_from = next / 8 * 8 - 8 * HISTORY_BYTES;
    if (self->queue_end - self->queue_start == 8 * QUEUE_BYTES && keep_from > self->queue_start) {
        memmove(self->queue, self->queue + (keep_from - self->queue_start) / 8,
                (size_t)(self->queue_end - keep_from) / 8);
        self->queue_start = keep_from;
    }
    const size_t fill = (size_t)(self->queue_end - self->queue_start) / 8;
    const size_t taken = MIN(in_bytes, QUEUE_BYTES - fill);
    if (taken)
        memcpy(self->queue + fill, in, taken);
    self->queue_end += 8 * (int64_t)taken;
    return taken;
}

static int64_t bits_of(const SdtvSdiReceiver *self, int words)
{
    return (int64_t)words * sdtv_sdi_packing_bits(self->coding.packing);
}

static int next_line_words(const SdtvSdiReceiver *self)
{
    return sdtv_sdi_line_words(self->placer.raster, self->placer.line);
}

/* From `offset` of the next line. */
static void read_words(const SdtvSdiReceiver *self, uint16_t *words, int offset, int count)
{
    const int64_t position = self->position + bits_of(self, offset);
    sdtv_sdi_read_words(words, self->queue, (size_t)(position - self->queue_start), (size_t)count,
                        self->coding);
    /* The first ten bits of a stream depend on levels that came before it. */
    if (position == 0 && self->coding.packing == SDTV_SDI_PACKING_SERIAL &&
        !self->placer.raster->composite)
        words[0] = 0x3ff;
}

/* Gives a TRS its low bits, and corrects one wrong bit in its XYZ. False if it is no TRS. */
static bool repair_trs(const SdtvSdiReceiver *self, uint16_t *trs, uint64_t *n_corrected)
{
    if (!sdtv_sdi_starts_trs(trs, self->coding.packing))
        return false;
    trs[0] = 0x3ff;
    trs[1] = trs[2] = 0;
    const uint16_t xyz = self->placer.raster->composite ? 0 : sdtv_sdi_xyz_correct(trs[3]);
    if (xyz) {
        *n_corrected += (trs[3] ^ xyz) > 3;
        trs[3] = xyz;
    }
    return true;
}

/* The mark of the TRS at `offset` of the next line. */
static int peek_mark(const SdtvSdiReceiver *self, int offset, bool eav)
{
    const SdtvSdiRaster *raster = self->placer.raster;
    uint16_t trs[5];
    uint64_t n_corrected = 0;
    read_words(self, trs, offset, sdtv_sdi_trs_words(raster));
    return repair_trs(self, trs, &n_corrected) ? sdtv_sdi_read_mark(raster, trs, eav)
                                               : SDTV_SDI_NO_MARK;
}

static Step after_line(const SdtvSdiReceiver *self)
{
    return self->placer.line > self->placer.raster->lines ? STEP_FRAME_FULL : STEP_AGAIN;
}

/* What comes next may have begun anywhere in the line before, which was taken on trust. */
static Step lose_lock(SdtvSdiReceiver *self)
{
    const int64_t line_before = self->position - bits_of(self, self->placer.raster->line_words);
    self->search_position = MAX(line_before, self->found_position) / 8 * 8 + 8;
    self->state = STATE_SEARCHING;
    self->status.n_lock_losses++;
    return STEP_AGAIN;
}

static Step take_line(SdtvSdiReceiver *self, uint16_t *frame)
{
    SdtvSdiLinePlacer *placer = &self->placer;
    const SdtvSdiRaster *raster = placer->raster;
    const int trs_offset = sdtv_sdi_trs_offset(raster), sav_offset = sdtv_sdi_sav_offset(raster);
    if (self->position + bits_of(self, next_line_words(self)) > self->queue_end)
        return STEP_STARVED;

    int mark = peek_mark(self, trs_offset, true);
    if (!raster->composite && peek_mark(self, sav_offset, false) != mark)
        mark = SDTV_SDI_NO_MARK;
    if (mark == SDTV_SDI_NO_MARK) {
        /* Errors, if the next line starts where it should; otherwise a slip or another raster. */
        const int next = next_line_words(self);
        if (self->position + bits_of(self, next + sdtv_sdi_after_trs(raster)) > self->queue_end)
            return STEP_STARVED;
        if (peek_mark(self, next + trs_offset, true) == SDTV_SDI_NO_MARK)
            return lose_lock(self);
    }
    if (sdtv_sdi_line_placer_rejects(placer, mark))
        return STEP_FRAME_CUT;

    uint16_t *words = sdtv_sdi_line_placer_place(placer, frame, mark);
    const int count = next_line_words(self);
    if (self->position + bits_of(self, count) > self->queue_end)
        return STEP_STARVED;
    read_words(self, words, 0, count);
    repair_trs(self, words + trs_offset, &self->status.n_corrected);
    if (!raster->composite)
        repair_trs(self, words + sav_offset, &self->status.n_corrected);
    self->position += bits_of(self, count);
    placer->line++;
    return after_line(self);
}

/* Whether most of the next line has gone by at `position`. */
static bool line_is_missed(const SdtvSdiReceiver *self, int64_t position)
{
    return self->placer.raster &&
           position - self->position >= bits_of(self, self->placer.raster->line_words / 2);
}

static Step lose_line(SdtvSdiReceiver *self, uint16_t *frame)
{
    self->position += bits_of(self, next_line_words(self));
    sdtv_sdi_line_placer_lose(&self->placer, frame, self->placer.line, self->placer.line + 1);
    return after_line(self);
}

static Step search(SdtvSdiReceiver *self, uint16_t *frame)
{
    if (line_is_missed(self, self->search_position))
        return lose_line(self, frame);
    if (self->search_position + 8 * SDTV_SDI_SEARCH_WINDOW_BYTES > self->queue_end)
        return STEP_STARVED;
    if (sdtv_sdi_search(&self->found, self->queue + (self->search_position - self->queue_start) / 8,
                        self->status.packing, &self->scratch)) {
        self->found_position = self->search_position + (int64_t)self->found.bit;
        self->state = STATE_FOUND;
    } else {
        self->search_position += 8 * SDTV_SDI_SEARCH_STEP_BYTES;
    }
    return STEP_AGAIN;
}

/* A search needs three intact lines, so a stream's first lines may lie before what it found. */
static void lock_first(SdtvSdiReceiver *self)
{
    const int64_t line_bits = bits_of(self, self->found.raster->line_words);
    if (self->search_position == 0)
        self->position %= line_bits;
    self->status.packing = self->coding.packing;
}

static Step lock(SdtvSdiReceiver *self, uint16_t *frame)
{
    SdtvSdiLinePlacer *placer = &self->placer;
    const bool first = !placer->raster;
    if (line_is_missed(self, self->found_position))
        return lose_line(self, frame);
    if (first || placer->raster != self->found.raster) {
        if (placer->numbered)
            return STEP_FRAME_CUT;
        sdtv_sdi_line_placer_start(placer, self->found.raster);
    } else if (!placer->numbered) {
        sdtv_sdi_line_placer_start(placer, placer->raster);
    } else if (self->position != self->found_position) {
        /* The line before ran into the slip. */
        sdtv_sdi_line_placer_lose(placer, frame, MAX(placer->line - 1, 1), placer->line);
    }
    self->coding = self->found.coding;
    self->position = self->found_position;
    self->state = STATE_LOCKED;
    if (first)
        lock_first(self);
    return STEP_AGAIN;
}

/* False if what there is of the frame is not worth giving out. */
static bool finish_frame(SdtvSdiReceiver *self, uint16_t *frame, bool cut, SdtvSdiFrameInfo *info)
{
    SdtvSdiLinePlacer *placer = &self->placer;
    const bool wanted =
        !placer->headless && placer->line > 1 && (placer->numbered || self->status.n_frames > 0);
    if (wanted) {
        const int missing_words =
            placer->raster->frame_words - sdtv_sdi_line_start(placer->raster, placer->line);
        sdtv_sdi_line_placer_lose(placer, frame, placer->numbered ? placer->line : 1,
                                  placer->raster->lines + 1);
        *info = (SdtvSdiFrameInfo){.raster = placer->raster,
                                   .end_bit = self->position + bits_of(self, missing_words),
                                   .damaged = placer->damaged,
                                   .discont = self->discont};
        self->status.n_frames++;
        self->status.n_damaged_frames += placer->damaged;
    }
    self->discont = cut || !wanted;
    if (cut)
        sdtv_sdi_line_placer_start(placer, placer->raster);
    else
        sdtv_sdi_line_placer_wrap(placer);
    return wanted;
}

bool sdtv_sdi_receiver_pull(SdtvSdiReceiver *self, uint16_t *frame, SdtvSdiFrameInfo *info)
{
    for (;;) {
        Step step;
        if (self->state == STATE_LOCKED)
            step = take_line(self, frame);
        else
            step = self->state == STATE_FOUND ? lock(self, frame) : search(self, frame);
        if (step == STEP_STARVED)
            return false;
        if (step != STEP_AGAIN && finish_frame(self, frame, step == STEP_FRAME_CUT, info))
            return true;
    }
}

void sdtv_sdi_receiver_get_status(const SdtvSdiReceiver *self, SdtvSdiReceiverStatus *status)
{
    *status = self->status;
    status->locked = self->state == STATE_LOCKED;
}
