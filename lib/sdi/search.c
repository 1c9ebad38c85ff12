/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/search.h"

#include "base/base.h"
#include "dsp/dsp.h"

#include <string.h>

#define LINES_TO_LOCK 3
#define BLOCK_WORDS 64

static const SdtvSdiCoding codings[] = {
    {SDTV_SDI_PACKING_SERIAL, {true, true}},   {SDTV_SDI_PACKING_WORDS, {false, false}},
    {SDTV_SDI_PACKING_BYTES, {false, false}},  {SDTV_SDI_PACKING_LINSYS, {false, false}},
    {SDTV_SDI_PACKING_SERIAL, {true, false}},  {SDTV_SDI_PACKING_SERIAL, {false, true}},
    {SDTV_SDI_PACKING_SERIAL, {false, false}}, {SDTV_SDI_PACKING_ST2022, {false, false}},
};

G_STATIC_ASSERT(SDTV_SDI_SEARCH_WINDOW_BYTES - SDTV_SDI_SEARCH_STEP_BYTES >=
                2 * (LINES_TO_LOCK * SDTV_SDI_MAX_LINE_WORDS + 32));

static bool is_trs(const SdtvSdiRaster *raster, const uint16_t *words, bool eav)
{
    if (!sdtv_sdi_is_preamble(words))
        return false;
    if (raster->composite)
        return sdtv_sdi_read_mark(raster, words, true) >= sdtv_sdi_mark(raster, 1);
    const uint16_t xyz = sdtv_sdi_xyz_correct(words[3]);
    return xyz && sdtv_sdi_xyz_is_eav(xyz) == eav;
}

static bool lines_follow(const SdtvSdiRaster *raster, const uint16_t *trs)
{
    for (int line = 0; line < LINES_TO_LOCK; line++, trs += raster->line_words) {
        if (line > 0 && raster->format == SDTV_SDI_PAL_4FSC && !is_trs(raster, trs, true))
            trs += SDTV_SDI_PAL_EXTRA_WORDS;
        if (!is_trs(raster, trs, true) ||
            (!raster->composite && !is_trs(raster, trs + sdtv_sdi_sav_offset(raster), false)))
            return false;
    }
    return true;
}

/* The first from `at` on, or else `end`. Whole blocks are tried without a branch, so that a file of
 * nothing but reserved codes, such as zeros, is passed over as fast as any other. */
static size_t find_preamble(const uint16_t *words, size_t at, size_t end)
{
    for (; at + BLOCK_WORDS <= end; at += BLOCK_WORDS) {
        const uint16_t *block = words + at;
        uint16_t found = 0;
        for (int i = 0; i < BLOCK_WORDS; i++)
            found |= sdtv_sdi_is_low(block[i + 1] | block[i + 2] | (block[i] ^ 0x3ffU));
        if (found)
            break;
    }
    while (at < end && !sdtv_sdi_is_preamble(words + at))
        at++;
    return at;
}

/* The raster of the first line that starts within `starts` words, and in `*start` where. */
static const SdtvSdiRaster *find_line(const uint16_t *words, size_t starts, SdtvSdiPacking packing,
                                      size_t *start)
{
    const size_t end = starts + (size_t)sdtv_sdi_trs_offset(sdtv_sdi_raster(SDTV_SDI_NTSC_4FSC));
    for (size_t at = 0; (at = find_preamble(words, at, end)) < end; at++) {
        for (SdtvSdiFormat format = 0;
             format < SDTV_SDI_N_FORMATS && sdtv_sdi_starts_trs(words + at, packing); format++) {
            const SdtvSdiRaster *raster = sdtv_sdi_raster(format);
            const size_t offset = (size_t)sdtv_sdi_trs_offset(raster);
            if (at >= offset && lines_follow(raster, words + at)) {
                *start = at - offset;
                return raster;
            }
        }
    }
    return NULL;
}

static bool search_coding(SdtvSdiLock *lock, const uint8_t *window, SdtvSdiCoding coding,
                          uint16_t *words)
{
    const size_t word_bits = (size_t)sdtv_sdi_packing_bits(coding.packing);
    const size_t starts = 8 * SDTV_SDI_SEARCH_STEP_BYTES / word_bits + 1;
    const size_t count = starts + LINES_TO_LOCK * SDTV_SDI_MAX_LINE_WORDS + 32;
    bool found = false;
    for (size_t phase = 0; phase < word_bits; phase += word_bits == 10 ? 1 : 8) {
        size_t start = 0;
        sdtv_sdi_read_words(words, window, phase, count, coding);
        const SdtvSdiRaster *raster = find_line(words, starts, coding.packing, &start);
        const size_t bit = phase + start * word_bits;
        if (raster && (!found || bit < lock->bit)) {
            *lock = (SdtvSdiLock){raster, coding, bit};
            found = true;
        }
    }
    return found;
}

/* Unscrambled NRZ is the Linsys packing, and nobody keeps ST 2022-6 payloads in a file. */
static bool is_wanted(SdtvSdiCoding coding, SdtvSdiPacking packing)
{
    if (packing != SDTV_SDI_PACKING_AUTO)
        return coding.packing == packing;
    if (coding.packing == SDTV_SDI_PACKING_SERIAL)
        return coding.code.scrambled || coding.code.nrzi;
    return coding.packing != SDTV_SDI_PACKING_ST2022;
}

bool sdtv_sdi_search(SdtvSdiLock *lock, const uint8_t *window, SdtvSdiPacking packing,
                     SdtvSdiSearchScratch *scratch)
{
    for (size_t i = 0; i < G_N_ELEMENTS(codings); i++)
        if (is_wanted(codings[i], packing) &&
            search_coding(lock, window, codings[i], scratch->words))
            return true;
    return false;
}

/* The lines of an analogue capture repeat too, so whatever passes for a TRS in one does so in all.
 * But its samples use their high bits, and its flat parts are long runs of reserved codes. */
static bool looks_digital(const SdtvSdiLock *lock, const uint8_t *window, uint16_t *words)
{
    const size_t count = (size_t)lock->raster->line_words;
    sdtv_sdi_read_words(words, window, lock->bit, count, lock->coding);
    size_t n_reserved = 0;
    for (size_t i = 0; i < count; i++) {
        if (lock->coding.packing == SDTV_SDI_PACKING_WORDS && window[lock->bit / 8 + 2 * i + 1] > 3)
            return false;
        n_reserved += sdtv_sdi_is_reserved(words[i]);
    }
    return n_reserved <= count / 16;
}

G_STATIC_ASSERT(SDTV_SDI_DETECT_BYTES == SDTV_SDI_SEARCH_WINDOW_BYTES);

bool sdtv_sdi_detect(SdtvSdiLock *lock, const uint8_t *data, size_t size)
{
    G_STATIC_ASSERT(SDTV_ALLOC_SLACK_BYTES >= SDTV_SDI_READ_MARGIN_BYTES);
    uint8_t *window = sdtv_alloc(SDTV_SDI_SEARCH_WINDOW_BYTES, 1);
    SdtvSdiSearchScratch *scratch = sdtv_alloc(1, sizeof *scratch);
    bool found = false;
    for (size_t at = 0; !found && at + SDTV_SDI_SEARCH_WINDOW_BYTES <= size;
         at += SDTV_SDI_SEARCH_STEP_BYTES) {
        memcpy(window, data + at, SDTV_SDI_SEARCH_WINDOW_BYTES);
        found = sdtv_sdi_search(lock, window, SDTV_SDI_PACKING_AUTO, scratch) &&
                looks_digital(lock, window, scratch->words);
        if (found)
            lock->bit += 8 * at;
    }
    sdtv_free(scratch);
    sdtv_free(window);
    return found;
}

SdtvSdiPacking sdtv_sdi_find_packing(const uint8_t *data, size_t size)
{
    SdtvSdiLock lock;
    return sdtv_sdi_detect(&lock, data, size) ? lock.coding.packing : SDTV_SDI_PACKING_AUTO;
}
