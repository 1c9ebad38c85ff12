/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <sdtv/capture.h>

/* A 10-bit converter's top code lies 64 below that of 16 bits. */
#define CLIPPED_WITHIN 128
/* So that a count fits in 16 bits, and the loop keeps to one width. */
#define RUN_SAMPLES 16384

/* Inlined for each width. Levels are judged at the top of 16 bits. */
static inline void widen_run(int32_t *restrict out, const void *restrict in, size_t count,
                             int shift, uint16_t flip, SdtvCaptureLevels *levels)
{
    int16_t lowest = INT16_MAX, highest = INT16_MIN;
    const int16_t top = shift ? INT16_MAX - UINT8_MAX : INT16_MAX - CLIPPED_WITHIN + 1;
    uint16_t n_clipped = 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bytes = (const uint8_t *)in + (shift ? i : 2 * i);
        const int16_t sample = (int16_t)((shift ? bytes[0] << 8 : bytes[0] | bytes[1] << 8) ^ flip);
        lowest = MIN(lowest, sample);
        highest = MAX(highest, sample);
        n_clipped += (uint16_t)((sample >= top) | (sample < INT16_MIN + CLIPPED_WITHIN));
        out[i] = sample >> shift;
    }
    const double low = lowest / 65536.0 + 0.5, high = highest / 65536.0 + 0.5;
    levels->lowest = levels->n_samples ? MIN(levels->lowest, low) : low;
    levels->highest = levels->n_samples ? MAX(levels->highest, high) : high;
    levels->n_samples += count;
    levels->n_clipped += n_clipped;
}

void sdtv_capture_widen(SdtvSampleFormat format, int32_t *out, const void *in, size_t count,
                        SdtvCaptureLevels *levels)
{
    g_return_if_fail(format < SDTV_SAMPLE_F32LE);
    const uint16_t flip = format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_U16LE ? 0x8000 : 0;
    for (size_t done = 0; done < count; done += RUN_SAMPLES) {
        const size_t run = MIN(count - done, RUN_SAMPLES);
        if (sdtv_sample_bytes(format) == 1)
            widen_run(out + done, (const uint8_t *)in + done, run, 8, flip, levels);
        else
            widen_run(out + done, (const uint8_t *)in + 2 * done, run, 0, flip, levels);
    }
}
