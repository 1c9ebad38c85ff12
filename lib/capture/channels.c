/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/channels.h"

#include <math.h>

/* Windows of a line, from 0H: in the sync tip, in the burst of either raster, and then across the
 * picture. */
#define WINDOW_US 1.7
#define MAX_WINDOW_SAMPLES 512
static const double window_starts_us[] = {1.5, 5.8, 14, 23, 32, 41, 50};
enum {
    TIP,
    BURST,
};

/* Chroma has a burst, well above the noise in its sync tip, and no levels: the mean of any window
 * is small beside that burst. Composite video has both. */
#define LEAST_BURST_OVER_TIP 2.5
#define MOST_LEVELS_OVER_BURST 0.2

/* The low bytes of a clean 16-bit burst fill their whole range, with twice this power. A real
 * burst must leave room for saturated colours. */
#define MOST_8_BIT_BURST_POWER 2700
/* High bytes with a burst of their own, above this power, are composite and not luma. */
#define MOST_LUMA_BURST_POWER 16

/* A spare channel with less power than this, beside the video's, is an open input; unless
 * the picture is monochrome here, when it may be chroma. */
#define QUIET_POWER 0.003

typedef struct {
    double tip_power, burst_power, level_power, total_power;
} Powers;

static Powers measure(const SdtvReading *reading, const SdtvFoundLines *lines)
{
    const double per_us = lines->rate_hz / 1e6;
    double levels = 0, level_squares = 0, n_windows = 0,
           powers[G_N_ELEMENTS(window_starts_us)] = {0};
    for (int line = 0; line < lines->n_lines; line++) {
        for (size_t window = 0; window < G_N_ELEMENTS(window_starts_us); window++) {
            float x[MAX_WINDOW_SAMPLES];
            const double start = MAX(lines->starts[line] + window_starts_us[window] * per_us, 0);
            const size_t count = sdtv_reading_floats(
                reading, (size_t)start, x, MIN((size_t)(WINDOW_US * per_us), G_N_ELEMENTS(x)));
            double sum = 0, squares = 0;
            for (size_t i = 0; i < count; i++) {
                sum += x[i];
                squares += (double)x[i] * x[i];
            }
            if (count == 0)
                continue;
            const double mean = sum / (double)count;
            powers[window] += (squares / (double)count - mean * mean) / lines->n_lines;
            levels += mean;
            level_squares += mean * mean;
            n_windows++;
        }
    }
    levels /= MAX(n_windows, 1);
    Powers result = {powers[TIP], powers[BURST],
                     level_squares / MAX(n_windows, 1) - levels * levels, 0};
    result.total_power = result.level_power;
    for (size_t window = 0; window < G_N_ELEMENTS(powers); window++)
        result.total_power += powers[window] / (double)G_N_ELEMENTS(powers);
    return result;
}

static bool has_burst(const Powers *powers)
{
    return powers->burst_power > LEAST_BURST_OVER_TIP * powers->tip_power;
}

static bool is_chroma(const Powers *powers)
{
    return has_burst(powers) && powers->level_power < MOST_LEVELS_OVER_BURST * powers->burst_power;
}

static bool take_chroma(SdtvReading *video, const SdtvFoundLines *lines)
{
    SdtvCapture *capture = &video->capture;
    const Powers own = measure(video, lines);
    for (int channel = 0; channel < capture->channels; channel++) {
        if (channel == capture->used[0])
            continue;
        const SdtvReading other = sdtv_reading_of_channel(video, channel);
        const Powers powers = measure(&other, lines);
        if (capture->n_used == 1 && is_chroma(&powers))
            capture->used[capture->n_used++] = channel;
        else if (powers.total_power != own.total_power)
            capture->leaves_out_signal |=
                powers.total_power > QUIET_POWER * own.total_power || !has_burst(&own);
    }
    return capture->n_used == 2;
}

/* Pairs of 8-bit luma and chroma read well as 16-bit samples with luma on top. */
static bool split_bytes(SdtvReading *video, const SdtvFoundLines *lines)
{
    const SdtvCoding coding = video->capture.coding;
    const bool is_big_endian = coding == SDTV_CODING_U16BE || coding == SDTV_CODING_S16BE;
    if (sdtv_coding_bytes(coding) != 2)
        return false;
    SdtvReading bytes = *video;
    bytes.capture.coding = sdtv_capture_sample_format(&video->capture) == SDTV_SAMPLE_U16LE
                               ? SDTV_CODING_U8
                               : SDTV_CODING_S8;
    bytes.capture.channels = 2;
    bytes.capture.used[0] = (video->capture.first_byte + !is_big_endian) % 2;
    bytes.capture.first_byte = 0;
    const SdtvReading low = sdtv_reading_of_channel(&bytes, 1 - bytes.capture.used[0]);
    const Powers high = measure(&bytes, lines);
    if (has_burst(&high) && high.burst_power > MOST_LUMA_BURST_POWER)
        return false;
    if (measure(&low, lines).burst_power > MOST_8_BIT_BURST_POWER || !take_chroma(&bytes, lines))
        return false;
    *video = bytes;
    return true;
}

void sdtv_channels_find_chroma(SdtvReading *video, const SdtvFoundLines *lines, bool may_split)
{
    if (video->capture.channels > 1)
        take_chroma(video, lines);
    else if (may_split)
        split_bytes(video, lines);
}
