/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/coding.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define LDS_BYTES 5
#define LDS_SAMPLES 4

static const struct {
    size_t bytes;
    bool is_big_endian;
    SdtvSampleFormat unpacked;
} codings[SDTV_N_CODINGS] = {
    [SDTV_CODING_U8] = {1, false, SDTV_SAMPLE_U8},
    [SDTV_CODING_S8] = {1, false, SDTV_SAMPLE_S8},
    [SDTV_CODING_U16LE] = {2, false, SDTV_SAMPLE_U16LE},
    [SDTV_CODING_S16LE] = {2, false, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_F32LE] = {4, false, SDTV_SAMPLE_F32LE},
    [SDTV_CODING_LDS] = {LDS_BYTES, true, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_U16BE] = {2, true, SDTV_SAMPLE_U16LE},
    [SDTV_CODING_S16BE] = {2, true, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_S24LE] = {3, false, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_S24BE] = {3, true, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_S32LE] = {4, false, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_S32BE] = {4, true, SDTV_SAMPLE_S16LE},
    [SDTV_CODING_F32BE] = {4, true, SDTV_SAMPLE_F32LE},
    [SDTV_CODING_F64LE] = {8, false, SDTV_SAMPLE_F32LE},
    [SDTV_CODING_F64BE] = {8, true, SDTV_SAMPLE_F32LE},
};

void sdtv_capture_init(SdtvCapture *capture)
{
    *capture = (SdtvCapture){
        .coding = SDTV_CODING_UNKNOWN, .first_byte = -1, .modulation = SDTV_MODULATION_UNKNOWN};
}

double sdtv_coding_bytes(SdtvCoding coding)
{
    return (double)codings[coding].bytes / (coding == SDTV_CODING_LDS ? LDS_SAMPLES : 1);
}

bool sdtv_coding_is_float(SdtvCoding coding)
{
    return codings[coding].unpacked == SDTV_SAMPLE_F32LE;
}

static bool lds_group_is_whole(const SdtvCapture *capture)
{
    return capture->coding == SDTV_CODING_LDS && LDS_SAMPLES % capture->channels == 0;
}

size_t sdtv_capture_group_bytes(const SdtvCapture *capture)
{
    return lds_group_is_whole(capture) ? LDS_BYTES
                                       : codings[capture->coding].bytes * (size_t)capture->channels;
}

size_t sdtv_capture_group_samples(const SdtvCapture *capture)
{
    if (lds_group_is_whole(capture))
        return (size_t)(LDS_SAMPLES / capture->channels);
    return capture->coding == SDTV_CODING_LDS ? LDS_SAMPLES : 1;
}

SdtvSampleFormat sdtv_capture_sample_format(const SdtvCapture *capture)
{
    return codings[capture->coding].unpacked;
}

bool sdtv_capture_is_plain(const SdtvCapture *capture)
{
    return capture->coding <= SDTV_CODING_F32LE && capture->n_used == capture->channels &&
           capture->used[0] == 0;
}

static inline int16_t lds_sample(const uint8_t *group, size_t k)
{
    return (int16_t)((((group[k] << 8 | group[k + 1]) << 2 * k) & 0xffc0) ^ 0x8000);
}

static void unpack_lds(const SdtvCapture *capture, int16_t *out, const uint8_t *in, size_t count)
{
    if (capture->channels == 1) {
        for (size_t group = 0; group < count / LDS_SAMPLES; group++)
            for (size_t k = 0; k < LDS_SAMPLES; k++)
                *out++ = lds_sample(in + LDS_BYTES * group, k);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        for (int used = 0; used < capture->n_used; used++) {
            const size_t stored = i * (size_t)capture->channels + (size_t)capture->used[used];
            *out++ = lds_sample(in + stored / LDS_SAMPLES * LDS_BYTES, stored % LDS_SAMPLES);
        }
    }
}

static float narrow_double(const uint8_t *in, bool is_big_endian)
{
    uint64_t bits;
    double value;
    memcpy(&bits, in, sizeof bits);
    bits = is_big_endian ? GUINT64_FROM_BE(bits) : GUINT64_FROM_LE(bits);
    memcpy(&value, &bits, sizeof value);
    /* Other bytes, read as doubles, are mostly tiny. They must not pass for silence. */
    if (value != 0 && fabs(value) < FLT_MIN)
        return FLT_MIN;
    return fabs(value) <= FLT_MAX ? (float)value : NAN;
}

/* Copies the top `width` bytes of each sample, in little-endian order. Inlined for each width. */
static inline void gather(uint8_t *restrict out, size_t out_stride, const uint8_t *restrict in,
                          size_t in_stride, size_t count, SdtvCoding coding, size_t width)
{
    if (codings[coding].is_big_endian) {
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < width; k++)
                out[i * out_stride + k] = in[i * in_stride + width - 1 - k];
        return;
    }
    in += codings[coding].bytes - width;
    for (size_t i = 0; i < count; i++)
        memcpy(out + i * out_stride, in + i * in_stride, width);
}

static void unpack_channel(const SdtvCapture *capture, uint8_t *out, const uint8_t *in,
                           size_t count)
{
    const SdtvCoding coding = capture->coding;
    const size_t width = sdtv_sample_bytes(codings[coding].unpacked);
    const size_t out_stride = width * (size_t)capture->n_used;
    const size_t in_stride = sdtv_capture_group_bytes(capture);
    if (codings[coding].bytes == sizeof(double)) {
        for (size_t i = 0; i < count; i++) {
            const float value = narrow_double(in + i * in_stride, codings[coding].is_big_endian);
            memcpy(out + i * out_stride, &value, sizeof value);
        }
    } else if (width == 1) {
        gather(out, out_stride, in, in_stride, count, coding, 1);
    } else if (width == 2) {
        gather(out, out_stride, in, in_stride, count, coding, 2);
    } else {
        gather(out, out_stride, in, in_stride, count, coding, 4);
    }
}

void sdtv_capture_unpack(const SdtvCapture *capture, void *out, const uint8_t *in, size_t n_groups)
{
    const size_t width = sdtv_sample_bytes(sdtv_capture_sample_format(capture));
    if (sdtv_capture_is_plain(capture))
        memcpy(out, in, n_groups * sdtv_capture_group_bytes(capture));
    else if (capture->coding == SDTV_CODING_LDS)
        unpack_lds(capture, out, in, n_groups * sdtv_capture_group_samples(capture));
    else
        for (int k = 0; k < capture->n_used; k++)
            unpack_channel(capture, (uint8_t *)out + (size_t)k * width,
                           in + (size_t)capture->used[k] * codings[capture->coding].bytes,
                           n_groups);
}

SdtvReading sdtv_reading_of_channel(const SdtvReading *reading, int channel)
{
    SdtvReading one = *reading;
    one.capture.n_used = 1;
    one.capture.used[0] = channel;
    return one;
}

static size_t whole_groups(const SdtvReading *reading)
{
    const size_t skipped = MIN((size_t)reading->capture.first_byte, reading->size);
    return (reading->size - skipped) / sdtv_capture_group_bytes(&reading->capture);
}

size_t sdtv_reading_length(const SdtvReading *reading)
{
    return whole_groups(reading) * sdtv_capture_group_samples(&reading->capture);
}

size_t sdtv_reading_unpack(const SdtvReading *reading, size_t first, void *out, size_t count)
{
    const SdtvCapture *capture = &reading->capture;
    const size_t per_group = sdtv_capture_group_samples(capture);
    const size_t group = first / per_group, total = whole_groups(reading);
    if (group >= total)
        return 0;
    const size_t n_groups = MIN(count / per_group, total - group);
    sdtv_capture_unpack(
        capture, out,
        reading->data + capture->first_byte + group * sdtv_capture_group_bytes(capture), n_groups);
    return n_groups * per_group;
}

size_t sdtv_reading_floats(const SdtvReading *reading, size_t first, float *out, size_t count)
{
    const SdtvReading one = sdtv_reading_of_channel(reading, reading->capture.used[0]);
    const SdtvSampleFormat format = sdtv_capture_sample_format(&one.capture);
    if (format == SDTV_SAMPLE_F32LE)
        return sdtv_reading_unpack(&one, first, out, count);
    g_autofree void *codes = g_malloc0(2 * count);
    count = sdtv_reading_unpack(&one, first, codes, count);
    for (size_t i = 0; i < count; i++)
        out[i] = format == SDTV_SAMPLE_U8      ? (float)((const uint8_t *)codes)[i]
                 : format == SDTV_SAMPLE_S8    ? (float)((const int8_t *)codes)[i]
                 : format == SDTV_SAMPLE_U16LE ? (float)((const uint16_t *)codes)[i]
                                               : (float)((const int16_t *)codes)[i];
    return count;
}
