/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/packing.h"

#include "dsp/dsp.h"

#include <string.h>

G_STATIC_ASSERT(SDTV_SDI_WRITER_MAX_WORDS / 4 * 5 <= SDTV_SDI_MAX_SCRAMBLE_BYTES);

static void read_high_first(uint16_t *words, const uint8_t *in, int bit, size_t count)
{
    for (size_t i = 0; i < count; i += 4, in += 5) {
        uint64_t bits;
        memcpy(&bits, in, sizeof bits);
        bits = GUINT64_FROM_BE(bits) << bit;
        for (size_t k = i; k < MIN(i + 4, count); k++, bits <<= 10)
            words[k] = (uint16_t)(bits >> 54);
    }
}

void sdtv_sdi_read_words(uint16_t *words, const uint8_t *in, size_t bit, size_t count,
                         SdtvSdiCoding coding)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    in += bit / 8;
    if (coding.packing == SDTV_SDI_PACKING_WORDS)
        kernels->from_words(words, in, count);
    else if (coding.packing == SDTV_SDI_PACKING_BYTES)
        kernels->from_bytes(words, in, count);
    else if (coding.packing == SDTV_SDI_PACKING_ST2022)
        read_high_first(words, in, (int)(bit % 8), count);
    else
        kernels->deserialize(words, in, (int)(bit % 8), count, coding.code);
}

void sdtv_sdi_pack_high_first(uint8_t *out, const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i += 4, out += 5) {
        uint64_t bits = 0;
        for (size_t k = 0; k < 4; k++)
            bits |= (uint64_t)(words[i + k] & 0x3ff) << (54 - 10 * k);
        bits = GUINT64_TO_BE(bits);
        memcpy(out, &bits, 5);
    }
}

static uint8_t *write_word(SdtvSdiWriter *writer, uint8_t *out, unsigned word)
{
    writer->history = sdtv_sdi_line_encode(word, writer->history, writer->coding.code) & 0x3ff;
    writer->pending |= writer->history << writer->n_pending;
    for (writer->n_pending += 10; writer->n_pending >= 8; writer->n_pending -= 8) {
        *out++ = (uint8_t)writer->pending;
        writer->pending >>= 8;
    }
    return out;
}

/* From the start of a byte; `count` is a multiple of 4, and not 0. */
static uint8_t *write_groups(SdtvSdiWriter *writer, uint8_t *out, const uint16_t *words,
                             size_t count)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    const size_t bytes = count / 4 * 5;
    kernels->pack(out, words, count);
    writer->history = writer->coding.code.scrambled ? kernels->scramble(out, bytes, writer->history)
                                                    : words[count - 1];
    return out + bytes;
}

uint8_t *sdtv_sdi_writer_write(SdtvSdiWriter *writer, uint8_t *out, const uint16_t *words,
                               size_t count)
{
    if (writer->coding.packing == SDTV_SDI_PACKING_WORDS) {
        memcpy(out, words, count * sizeof *words);
        return out + count * sizeof *words;
    }
    if (writer->coding.packing == SDTV_SDI_PACKING_BYTES) {
        for (size_t i = 0; i < count; i++)
            out[i] = (uint8_t)(words[i] >> 2);
        return out + count;
    }
    size_t i = 0;
    while (i < count && writer->n_pending)
        out = write_word(writer, out, words[i++]);
    const size_t grouped = (count - i) / 4 * 4;
    if (grouped && writer->coding.code.scrambled == writer->coding.code.nrzi) {
        out = write_groups(writer, out, words + i, grouped);
        i += grouped;
    }
    while (i < count)
        out = write_word(writer, out, words[i++]);
    return out;
}

uint8_t *sdtv_sdi_writer_drain(SdtvSdiWriter *writer, uint8_t *out)
{
    if (writer->n_pending)
        *out++ =
            (uint8_t)(writer->pending | (writer->history >> 9 ? 0xffU << writer->n_pending : 0));
    writer->pending = 0;
    writer->n_pending = 0;
    return out;
}
