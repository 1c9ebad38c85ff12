/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/digitizer.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "genlock/loan.h"

#include <math.h>
#include <string.h>

/* A float signal's swing is mapped to between this and twice this, which leaves room for a black
 * picture to turn into 100 % bars. */
#define FLOAT_SWING_COUNTS 4096.0f

/* One that stays this much smaller for this long is scaled up. A vertical interval is shorter. */
#define QUIET_SHARE (1.0f / 8)
#define QUIET_BLOCKS_TO_RESCALE 64

/* A prime, so as not to fall in step with a subcarrier. */
#define RANGE_STEP 7

/* Floats outside these are not measurements. */
#define HUGEST 1e30f
#define LEAST_SWING 1e-30f

/* A sample keeps its place within a line of the cache however many are dropped, since copying is
 * slower between places that differ in that. */
#define ALIGNMENT_SAMPLES 32

static int16_t *new_block(const SdtvDigitizer *digitizer)
{
    return sdtv_alloc(ALIGNMENT_SAMPLES + digitizer->capacity + digitizer->padding +
                          SDTV_FLOAT_BLOCK_SAMPLES,
                      sizeof(int16_t));
}

static int16_t *plane_in(const SdtvDigitizer *digitizer, int16_t *block)
{
    return block + (uint64_t)digitizer->origin % ALIGNMENT_SAMPLES;
}

SdtvDigitizer *sdtv_digitizer_new(SdtvSampleFormat format, int channels, size_t capacity,
                                  size_t padding)
{
    SdtvDigitizer *digitizer = g_new0(SdtvDigitizer, 1);
    digitizer->format = format;
    digitizer->channels = channels;
    digitizer->capacity = capacity + padding;
    digitizer->padding = padding;
    for (int channel = 0; channel < channels; channel++)
        digitizer->blocks[channel] = new_block(digitizer);
    sdtv_digitizer_reset(digitizer, 0);
    return digitizer;
}

void sdtv_digitizer_free(SdtvDigitizer *digitizer)
{
    if (!digitizer)
        return;
    if (digitizer->loan)
        sdtv_loan_abandon(digitizer->loan, g_steal_pointer(&digitizer->blocks[0]));
    sdtv_free(digitizer->blocks[0]);
    sdtv_free(digitizer->blocks[1]);
    g_free(digitizer);
}

void sdtv_digitizer_reset(SdtvDigitizer *digitizer, int64_t first_sample)
{
    digitizer->count = digitizer->padding;
    digitizer->origin = first_sample - (int64_t)digitizer->padding;
    for (int channel = 0; channel < digitizer->channels; channel++)
        digitizer->planes[channel] = plane_in(digitizer, digitizer->blocks[channel]);
    digitizer->has_samples = false;
    digitizer->lends = digitizer->format == SDTV_SAMPLE_S16LE && digitizer->channels == 1 &&
                       G_BYTE_ORDER == G_LITTLE_ENDIAN;
    digitizer->counts_per_unit = 0;
    digitizer->quiet_blocks = 0;
    digitizer->pending_bytes = 0;
}

void *sdtv_digitizer_lend(SdtvDigitizer *digitizer, size_t size, SdtvLoan **loan)
{
    if (!digitizer->lends || digitizer->pending_bytes > 0 ||
        digitizer->count + (size + 1) / 2 > digitizer->capacity ||
        (digitizer->loan && sdtv_loan_is_out(digitizer->loan)))
        return NULL;
    if (digitizer->loan)
        sdtv_loan_abandon(digitizer->loan, NULL);
    int16_t *place = digitizer->planes[0] + digitizer->count;
    *loan = digitizer->loan = sdtv_loan_new(place, size);
    return place;
}

/* Before a write. A borrower who is in its way keeps the whole block. That is slow, so they are
 * lent no more until the next reset. */
static void spare_loan(SdtvDigitizer *digitizer, const int16_t *start, size_t count)
{
    if (!digitizer->loan || !sdtv_loan_covers(digitizer->loan, start, count * sizeof *start))
        return;
    int16_t *block = new_block(digitizer);
    digitizer->planes[0] =
        memcpy(plane_in(digitizer, block), digitizer->planes[0], digitizer->count * sizeof *block);
    sdtv_loan_abandon(g_steal_pointer(&digitizer->loan), digitizer->blocks[0]);
    digitizer->blocks[0] = block;
    digitizer->lends = false;
}

static void fill(SdtvDigitizer *digitizer, size_t start, size_t like)
{
    spare_loan(digitizer, digitizer->planes[0] + start, digitizer->padding);
    for (int channel = 0; channel < digitizer->channels; channel++)
        for (size_t i = 0; i < digitizer->padding; i++)
            digitizer->planes[channel][start + i] = digitizer->planes[channel][like];
}

static void commit(SdtvDigitizer *digitizer, size_t count)
{
    if (count > 0 && !digitizer->has_samples) {
        fill(digitizer, 0, digitizer->padding);
        digitizer->has_samples = true;
    }
    digitizer->count += count;
}

static void convert_integers(SdtvDigitizer *digitizer, const uint8_t *restrict in, size_t count)
{
    spare_loan(digitizer, digitizer->planes[0] + digitizer->count, count);
    const bool is_unsigned =
        digitizer->format == SDTV_SAMPLE_U8 || digitizer->format == SDTV_SAMPLE_U16LE;
    const size_t bytes = sdtv_sample_bytes(digitizer->format);
    const size_t stride = bytes * (size_t)digitizer->channels;
    const uint16_t flip = is_unsigned ? 0x8000 : 0;
    for (int channel = 0; channel < digitizer->channels; channel++, in += bytes) {
        int16_t *restrict out = digitizer->planes[channel] + digitizer->count;
        if (stride == 1) {
            sdtv_dsp()->genlock.widen(out, in, count, (uint8_t)(flip >> 8));
        } else if (bytes == 1) {
            for (size_t i = 0; i < count; i++)
                out[i] = (int16_t)(in[2 * i] << 8 ^ flip);
        } else if (stride == 2) {
            sdtv_dsp()->genlock.copy(out, in, count, flip);
        } else {
            for (size_t i = 0; i < count; i++)
                out[i] = (int16_t)((in[4 * i] | in[4 * i + 1] << 8) ^ flip);
        }
    }
}

static void append_integers(SdtvDigitizer *digitizer, const uint8_t *in, size_t count)
{
    if (in != (const uint8_t *)(digitizer->planes[0] + digitizer->count))
        convert_integers(digitizer, in, count);
    commit(digitizer, count);
}

/* The range of some of the samples, less the wildest one at each end. */
static void float_range(const float *in, size_t count, size_t stride, float *low, float *high)
{
    float lowest = INFINITY, highest = -INFINITY;
    *low = INFINITY;
    *high = -INFINITY;
    for (size_t i = 0; i < count; i += RANGE_STEP) {
        const float value = in[i * stride];
        if (!(fabsf(value) < HUGEST))
            continue;
        *low = MIN(*low, MAX(lowest, value));
        lowest = MIN(lowest, value);
        *high = MAX(*high, MIN(highest, value));
        highest = MAX(highest, value);
    }
}

/* Floats have no full scale. One is chosen, and changed only when the signal no longer fits it or
 * has long been too small for it; to the genlock that is a step in gain. */
static void choose_float_scale(SdtvDigitizer *digitizer, size_t count)
{
    float low = 0, high = 0;
    float_range(digitizer->pending, count, (size_t)digitizer->channels, &low, &high);
    if (!(high - low > LEAST_SWING))
        return;
    const float scale = digitizer->counts_per_unit;
    const float reach = MAX(high - digitizer->centre, digitizer->centre - low) * scale;
    digitizer->quiet_blocks =
        (high - low) * scale < FLOAT_SWING_COUNTS * QUIET_SHARE ? digitizer->quiet_blocks + 1 : 0;
    if (scale > 0 && reach < INT16_MAX && digitizer->quiet_blocks < QUIET_BLOCKS_TO_RESCALE)
        return;
    digitizer->counts_per_unit = exp2f(ceilf(log2f(FLOAT_SWING_COUNTS / (high - low))));
    digitizer->centre = (low + high) / 2;
    digitizer->quiet_blocks = 0;
}

static void append_floats(SdtvDigitizer *digitizer, size_t count)
{
    choose_float_scale(digitizer, count);
    for (int channel = 0; channel < digitizer->channels; channel++)
        sdtv_dsp()->genlock.from_float(digitizer->planes[channel] + digitizer->count,
                                       digitizer->pending + channel, count, digitizer->channels,
                                       digitizer->centre, digitizer->counts_per_unit);
    commit(digitizer, count);
}

static size_t stride_bytes(const SdtvDigitizer *digitizer)
{
    return sdtv_sample_bytes(digitizer->format) * (size_t)digitizer->channels;
}

static void append_pending(SdtvDigitizer *digitizer)
{
    const size_t count = digitizer->pending_bytes / stride_bytes(digitizer);
    if (digitizer->format == SDTV_SAMPLE_F32LE)
        append_floats(digitizer, count);
    else
        append_integers(digitizer, (const uint8_t *)digitizer->pending, count);
    digitizer->pending_bytes = 0;
}

size_t sdtv_digitizer_write(SdtvDigitizer *digitizer, const uint8_t *data, size_t size)
{
    const bool is_float = digitizer->format == SDTV_SAMPLE_F32LE;
    const size_t stride = stride_bytes(digitizer);
    const size_t unit = is_float ? stride * SDTV_FLOAT_BLOCK_SAMPLES : stride;
    size_t taken = 0;
    while (taken < size && digitizer->count < digitizer->capacity) {
        if (is_float || digitizer->pending_bytes > 0 || size - taken < unit) {
            const size_t bytes = MIN(size - taken, unit - digitizer->pending_bytes);
            memcpy((uint8_t *)digitizer->pending + digitizer->pending_bytes, data + taken, bytes);
            digitizer->pending_bytes += bytes;
            taken += bytes;
            if (digitizer->pending_bytes == unit)
                append_pending(digitizer);
        } else {
            const size_t count =
                MIN((size - taken) / stride, digitizer->capacity - digitizer->count);
            append_integers(digitizer, data + taken, count);
            taken += count * stride;
        }
    }
    return taken;
}

void sdtv_digitizer_end(SdtvDigitizer *digitizer)
{
    append_pending(digitizer);
    if (!digitizer->has_samples)
        return;
    fill(digitizer, digitizer->count, digitizer->count - 1);
    digitizer->count += digitizer->padding;
}

void sdtv_digitizer_drop(SdtvDigitizer *digitizer, size_t count)
{
    spare_loan(digitizer, digitizer->blocks[0], ALIGNMENT_SAMPLES + digitizer->count - count);
    digitizer->count -= count;
    digitizer->origin += (int64_t)count;
    for (int channel = 0; channel < digitizer->channels; channel++)
        digitizer->planes[channel] =
            memmove(plane_in(digitizer, digitizer->blocks[channel]),
                    digitizer->planes[channel] + count, digitizer->count * sizeof(int16_t));
}

double sdtv_digitizer_to_input_units(const SdtvDigitizer *digitizer, double counts)
{
    if (digitizer->format != SDTV_SAMPLE_F32LE)
        return counts / 65536;
    return digitizer->counts_per_unit > 0 ? counts / digitizer->counts_per_unit : 0;
}

double sdtv_digitizer_to_code(const SdtvDigitizer *digitizer, double sample)
{
    const SdtvSampleFormat format = digitizer->format;
    if (format == SDTV_SAMPLE_F32LE)
        return digitizer->centre + sdtv_digitizer_to_input_units(digitizer, sample);
    const double word =
        format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_U16LE ? sample - INT16_MIN : sample;
    return sdtv_sample_bytes(format) == 1 ? word / 256 : word;
}
