/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/serializer.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "sdi/decoder.h"
#include "sdi/flywheel.h"
#include "sdi/packing.h"

#include <string.h>

#define STAGE_WORDS SDTV_SDI_WRITER_MAX_WORDS
#define MAX_HELD_WORDS (SDTV_SDI_MAX_PACKET_WORDS + 4)

struct SdtvSdiSerializer {
    /* Words wait here, where the cache is warm, to be looked at, changed and sent. */
    uint16_t stage[STAGE_WORDS];
    size_t n_staged, n_seen, n_sent;
    bool draining;
    uint8_t *out;

    uint8_t partial[5]; /* input that does not make a word, or a group of four, yet */
    size_t n_partial;

    const SdtvSdiKernels *kernels;
    SdtvSdiSerializerParams params;
    SdtvSdiSerializerStatus status;
    uint64_t flag_end_position;
    unsigned anc_errors;
    bool input_has_edh; /* in the last field */
    bool checks_every_field;
    SdtvSdiFlywheel flywheel;
    SdtvSdiWriter writer;
    SdtvSdiCheckWords check;
};

void sdtv_sdi_serializer_params_init(SdtvSdiSerializerParams *params)
{
    *params = (SdtvSdiSerializerParams){.input = SDTV_SDI_PACKING_WORDS,
                                        .output = SDTV_SDI_PACKING_SERIAL,
                                        .edh = SDTV_SDI_EDH_INSERT,
                                        .nrzi = true,
                                        .smpte = true,
                                        .sync_detect = true};
}

/* INSERT trusts a stream that brings its own packets to bring the next. */
static bool needs_check_words(const SdtvSdiSerializer *self)
{
    return self->params.edh == SDTV_SDI_EDH_INSERT
               ? !self->input_has_edh || self->checks_every_field
               : self->params.edh != SDTV_SDI_EDH_OFF;
}

void sdtv_sdi_serializer_check_every_field(SdtvSdiSerializer *self)
{
    self->checks_every_field = true;
}

static bool detects_sync(const SdtvSdiSerializer *self)
{
    return self->params.smpte && self->params.sync_detect;
}

void sdtv_sdi_serializer_set_modes(SdtvSdiSerializer *self, const SdtvSdiSerializerParams *params)
{
    self->params.edh = params->edh;
    self->params.nrzi = params->nrzi;
    self->params.smpte = params->smpte;
    self->params.sync_detect = params->sync_detect;
    self->params.sync_resets_scrambler = params->sync_resets_scrambler;
    if (self->params.output == SDTV_SDI_PACKING_SERIAL)
        self->writer.coding.code = (SdtvSdiLineCode){params->smpte, params->nrzi};
    if (!needs_check_words(self) || !detects_sync(self))
        sdtv_sdi_check_words_break(&self->check);
    if (!detects_sync(self)) {
        self->flywheel = (SdtvSdiFlywheel){.position = self->flywheel.position};
        self->status.h = self->status.v = self->status.f = self->status.new_sync_position = false;
    }
}

SdtvSdiSerializer *sdtv_sdi_serializer_new(const SdtvSdiSerializerParams *params, GError **error)
{
    const char *wrong = NULL;
    if (params->input < SDTV_SDI_PACKING_WORDS || params->input > SDTV_SDI_PACKING_LINSYS)
        wrong = "input must be words, bytes or the Linsys packing";
    else if (params->output < SDTV_SDI_PACKING_WORDS || params->output > SDTV_SDI_PACKING_SERIAL)
        wrong = "output must be serial bits, words, bytes or the Linsys packing";
    else if (params->edh > SDTV_SDI_EDH_RELAY)
        wrong = "edh must be off, insert, force or relay";
    if (wrong) {
        g_set_error_literal(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, wrong);
        return NULL;
    }
    SdtvSdiSerializer *self = sdtv_alloc(1, sizeof *self);
    self->kernels = &sdtv_dsp()->sdi;
    self->params = *params;
    self->writer.coding.packing = params->output;
    sdtv_sdi_serializer_set_modes(self, params);
    return self;
}

void sdtv_sdi_serializer_free(SdtvSdiSerializer *self)
{
    sdtv_free(self);
}

static void send_seen(SdtvSdiSerializer *self)
{
    self->out = sdtv_sdi_writer_write(&self->writer, self->out, self->stage + self->n_sent,
                                      self->n_seen - self->n_sent);
    self->n_sent = self->n_seen;
}

static int words_left_in_line(const SdtvSdiFlywheel *flywheel)
{
    return flywheel->raster
               ? sdtv_sdi_line_words(flywheel->raster, flywheel->line) - flywheel->offset
               : STAGE_WORDS;
}

/* Moves past words that will not change any more. */
static inline void pass(SdtvSdiSerializer *self, int count)
{
    SdtvSdiFlywheel *flywheel = &self->flywheel;
    while (count > 0) {
        const int step = MIN(count, words_left_in_line(flywheel));
        if (flywheel->line && needs_check_words(self))
            sdtv_sdi_check_words_feed(&self->check, flywheel->raster, flywheel->line,
                                      flywheel->offset, self->stage + self->n_seen, step);
        sdtv_sdi_flywheel_advance(flywheel, step);
        self->n_seen += (size_t)step;
        count -= step;
    }
}

static void clip_low_bits(uint16_t *words, int count)
{
    for (int i = 0; i < count; i++)
        words[i] = sdtv_sdi_is_high(words[i]) ? 0x3ff : 0;
}

static void take_trs(SdtvSdiSerializer *self, uint16_t *trs, bool composite)
{
    SdtvSdiSerializerStatus *status = &self->status;
    clip_low_bits(trs, composite ? 4 : 3);
    const SdtvSdiTrsVerdict verdict = sdtv_sdi_flywheel_take_trs(&self->flywheel, trs);
    if (self->params.starts_at_line_1)
        self->flywheel.line_is_guess = false;
    status->h = composite ? trs[4] & 4 : trs[3] & 0x040;
    status->v = composite ? trs[4] & 2 : trs[3] & 0x080;
    status->f = composite ? trs[4] & 1 : trs[3] & 0x100;
    if (verdict != SDTV_SDI_TRS_IN_PLACE)
        sdtv_sdi_check_words_break(&self->check);
    if (verdict == SDTV_SDI_TRS_NEW_POSITION) {
        self->input_has_edh = false;
        status->new_sync_position = true;
        status->n_sync_positions++;
        if (self->params.sync_resets_scrambler) {
            send_seen(self);
            self->writer.history = 0;
        }
    } else if ((composite || status->h) && self->flywheel.raster) {
        status->new_sync_position = false;
    }
    pass(self, composite ? 5 : 4);
}

/* Each of the `take` functions that returns false has done nothing, and needs more words. */
static bool lacks(const SdtvSdiSerializer *self, int count)
{
    return self->n_seen + (size_t)count > self->n_staged && !self->draining;
}

static void note_flag(SdtvSdiSerializer *self, const SdtvSdiRaster *raster, uint16_t *words)
{
    const int length = sdtv_sdi_flag_words(raster);
    if (!raster->composite)
        clip_low_bits(words, length);
    self->status.n_ancillary_flags++;
    self->flag_end_position = self->flywheel.position + (uint64_t)length;
}

static bool take_flag(SdtvSdiSerializer *self, const SdtvSdiRaster *raster, uint16_t *words,
                      int available)
{
    if (self->params.edh == SDTV_SDI_EDH_RELAY) {
        const int count_at = sdtv_sdi_flag_words(raster) + 2;
        const int n_user_words = count_at < available ? words[count_at] & 0xff : 0;
        if (lacks(self, sdtv_sdi_packet_words(raster, n_user_words)))
            return false;
        SdtvSdiPacket packet;
        self->anc_errors += !sdtv_sdi_packet_read(raster, words, available, &packet);
    }
    note_flag(self, raster, words);
    pass(self, sdtv_sdi_flag_words(raster));
    return true;
}

static bool take_reserved(SdtvSdiSerializer *self, uint16_t *words, int available)
{
    const bool lone = available >= 2 && !sdtv_sdi_is_reserved(words[1]);
    if (!lone && lacks(self, 3))
        return false;
    if (available >= 3 && sdtv_sdi_is_preamble(words)) {
        const bool composite = available >= 4 && sdtv_sdi_is_low(words[3]);
        if (available >= (composite ? 5 : 4)) {
            take_trs(self, words, composite);
            return true;
        }
        if (!self->draining)
            return false;
    }
    const SdtvSdiRaster *raster =
        self->flywheel.raster ? self->flywheel.raster : sdtv_sdi_raster(SDTV_SDI_525);
    if (sdtv_sdi_is_flag(raster, words, available))
        return take_flag(self, raster, words, available);
    pass(self, 1);
    return true;
}

static void replace_edh(SdtvSdiSerializer *self, uint16_t *words)
{
    const SdtvSdiRaster *raster = self->flywheel.raster;
    SdtvSdiEdh edh = sdtv_sdi_check_words_take(&self->check);
    SdtvSdiFieldReport report = {.anc_errors = self->anc_errors};
    self->anc_errors = 0;
    sdtv_sdi_edh_check(raster, words, &edh, &report);
    self->input_has_edh = report.has_edh;
    if (self->params.edh == SDTV_SDI_EDH_INSERT && report.has_edh)
        return;
    if (self->params.edh == SDTV_SDI_EDH_RELAY) {
        sdtv_sdi_edh_relay_flags(&edh, &report);
        self->status.n_errored_fields += sdtv_sdi_report_has_errors(&report);
    }
    sdtv_sdi_edh_write(raster, words, &edh);
    self->status.n_edh_written++;
}

/* Words until the place of this line's EDH packet; negative if there is none to come. */
static int words_to_edh(const SdtvSdiSerializer *self)
{
    const SdtvSdiFlywheel *flywheel = &self->flywheel;
    if (self->params.edh == SDTV_SDI_EDH_OFF || !flywheel->line || flywheel->line_is_guess ||
        !sdtv_sdi_edh_field(flywheel->raster, flywheel->line))
        return -1;
    return sdtv_sdi_edh_offset(flywheel->raster) - flywheel->offset;
}

static bool take_edh(SdtvSdiSerializer *self, uint16_t *words, int available)
{
    const SdtvSdiRaster *raster = self->flywheel.raster;
    const int length = sdtv_sdi_edh_words(raster);
    if (lacks(self, length + 2))
        return false;
    /* A TRS here means that the stream was cut, and this is not the packet's place after all. */
    for (int i = 0; i < MIN(length, available - 2); i++) {
        if (sdtv_sdi_is_preamble(words + i)) {
            sdtv_sdi_check_words_break(&self->check);
            pass(self, i);
            return take_reserved(self, words + i, available - i);
        }
    }
    if (sdtv_sdi_is_flag(raster, words, available))
        note_flag(self, raster, words);
    if (available >= length)
        replace_edh(self, words);
    pass(self, MIN(length, available));
    return true;
}

static bool take_some(SdtvSdiSerializer *self)
{
    uint16_t *words = self->stage + self->n_seen;
    const int available = (int)(self->n_staged - self->n_seen);
    const int to_edh = words_to_edh(self);
    if (to_edh == 0)
        return take_edh(self, words, available);
    int plain = available;
    if (detects_sync(self)) {
        const int span = MIN(available, to_edh > 0 ? to_edh : words_left_in_line(&self->flywheel));
        if (sdtv_sdi_is_reserved(words[0]))
            return take_reserved(self, words, available);
        plain = (int)self->kernels->count_plain(words, (size_t)span);
    }
    pass(self, plain);
    return true;
}

static void run_stage(SdtvSdiSerializer *self)
{
    while (self->n_seen < self->n_staged && take_some(self))
        ;
    send_seen(self);
    self->n_staged -= self->n_seen;
    memmove(self->stage, self->stage + self->n_seen, self->n_staged * sizeof self->stage[0]);
    self->n_seen = self->n_sent = 0;
}

/* Input comes in units: a word, or in the Linsys packing four. */
static size_t unit_words(const SdtvSdiSerializer *self)
{
    return self->params.input == SDTV_SDI_PACKING_LINSYS ? 4 : 1;
}

static size_t unit_bytes(const SdtvSdiSerializer *self)
{
    return unit_words(self) * (size_t)sdtv_sdi_packing_bits(self->params.input) / 8;
}

/* Copied first if the unpacker would read around them. */
static void stage_words(SdtvSdiSerializer *self, const uint8_t *in, size_t count)
{
    uint8_t padded[STAGE_WORDS / 4 * 5 + 2 * SDTV_SDI_READ_MARGIN_BYTES];
    if (self->params.input == SDTV_SDI_PACKING_LINSYS) {
        const size_t bytes = (count * 10 + 7) / 8;
        memset(padded, 0, SDTV_SDI_READ_MARGIN_BYTES);
        memset(padded + SDTV_SDI_READ_MARGIN_BYTES + bytes, 0, SDTV_SDI_READ_MARGIN_BYTES);
        in = memcpy(padded + SDTV_SDI_READ_MARGIN_BYTES, in, bytes);
    }
    sdtv_sdi_read_words(self->stage + self->n_staged, in, 0, count,
                        (SdtvSdiCoding){.packing = self->params.input});
    self->n_staged += count;
    run_stage(self);
}

size_t sdtv_sdi_serializer_max_output(const SdtvSdiSerializer *self, size_t in_bytes)
{
    const size_t words = in_bytes / unit_bytes(self) * unit_words(self) + MAX_HELD_WORDS;
    return (words / 8 + 2) * (size_t)sdtv_sdi_packing_bits(self->params.output);
}

size_t sdtv_sdi_serializer_write(SdtvSdiSerializer *self, uint8_t *out, const uint8_t *in,
                                 size_t in_bytes)
{
    const size_t unit = unit_bytes(self);
    self->out = out;
    while (in_bytes > 0) {
        size_t taken;
        if (self->n_partial || in_bytes < unit) {
            taken = MIN(in_bytes, unit - self->n_partial);
            memcpy(self->partial + self->n_partial, in, taken);
            self->n_partial = (self->n_partial + taken) % unit;
            if (!self->n_partial)
                stage_words(self, self->partial, unit_words(self));
        } else {
            const size_t units =
                MIN(in_bytes / unit, (STAGE_WORDS - self->n_staged) / unit_words(self));
            stage_words(self, in, units * unit_words(self));
            taken = units * unit;
        }
        in += taken;
        in_bytes -= taken;
    }
    return (size_t)(self->out - out);
}

size_t sdtv_sdi_serializer_drain(SdtvSdiSerializer *self, uint8_t *out)
{
    self->out = out;
    self->draining = true;
    stage_words(self, self->partial,
                self->n_partial * 8 / (size_t)sdtv_sdi_packing_bits(self->params.input));
    self->draining = false;
    self->n_partial = 0;
    return (size_t)(sdtv_sdi_writer_drain(&self->writer, self->out) - out);
}

void sdtv_sdi_serializer_get_status(const SdtvSdiSerializer *self, SdtvSdiSerializerStatus *status)
{
    const SdtvSdiFlywheel *flywheel = &self->flywheel;
    *status = self->status;
    status->raster = flywheel->raster;
    status->n_words = flywheel->position;
    status->ancillary = flywheel->position && flywheel->position == self->flag_end_position;
    if (flywheel->line && !flywheel->line_is_guess) {
        const int before = flywheel->line == 1 ? flywheel->raster->lines : flywheel->line - 1;
        status->line = flywheel->offset ? flywheel->line : before;
    }
}
