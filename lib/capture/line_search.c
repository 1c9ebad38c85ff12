/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/line_search.h"

#include "base/base.h"
#include "genlock/sync.h"

#include <math.h>

/* Enough lines to acquire at the highest rate. */
#define WINDOW_SAMPLES 180000
#define WINDOW_MARGIN_SAMPLES 256
#define PIECE_SAMPLES 4096

/* Rates are tried this far apart, which is within what acquisition allows. */
#define RATE_STEP 1.07
#define HIGHEST_RATE_HZ 100e6
#define N_RATES 43 /* down to 5.8 MHz */

/* Lines that it takes to be sure of two vertical syncs. */
#define CONFIRM_LINES 1300
/* Lines further than this from the typical length hold a head switch or a false sync. */
#define REGULAR_LINE_TOLERANCE 0.03
/* Rows before this one are the vertical interval, which has no burst. */
#define FIRST_PICTURE_ROW 24

/* Up to `count` samples from the start, as 16 bits. */
static int16_t *digitize(const SdtvReading *reading, size_t *count)
{
    const SdtvSampleFormat format = sdtv_capture_sample_format(&reading->capture);
    g_autofree uint8_t *codes = g_malloc(*count * sdtv_sample_bytes(format));
    const size_t unpacked = sdtv_reading_unpack(reading, 0, codes, *count);
    SdtvDigitizer *digitizer = sdtv_digitizer_new(format, 1, *count, 0);
    sdtv_digitizer_write(digitizer, codes, unpacked * sdtv_sample_bytes(format));
    sdtv_digitizer_end(digitizer);
    /* The separator's filter reads a little past its end. */
    int16_t *samples = g_new0(int16_t, *count + WINDOW_MARGIN_SAMPLES);
    *count = MIN(digitizer->count, *count);
    for (size_t i = 0; i < *count; i++)
        samples[i] = digitizer->planes[0][i];
    sdtv_digitizer_free(digitizer);
    return samples;
}

typedef struct {
    const SdtvCandidate *candidate;
    const int16_t *samples;
    size_t count;
} Window;

/* The rate at which the window holds line syncs of the typical length, or 0. */
static double acquire_at(const Window *window, double rate_hz, bool by_edges)
{
    SdtvSeparator separator;
    SdtvAcquisition found;
    sdtv_separator_init(&separator, rate_hz);
    separator.samples = window->samples;
    separator.end = (double)window->count;
    const bool acquired =
        sdtv_separator_find_train(&separator, by_edges, 1, WINDOW_MARGIN_SAMPLES, &found) ||
        sdtv_separator_find_train(&separator, by_edges, -1, WINDOW_MARGIN_SAMPLES, &found);
    sdtv_separator_clear(&separator);
    /* Of twins, the one that leaves room for white is right. */
    return acquired && !(window->candidate->has_twin && found.tip > 0)
               ? found.period / SDTV_TYPICAL_LINE_US * 1e6
               : 0;
}

static void send_until_field(SdtvSync *sync, const SdtvReading *reading, size_t n_samples)
{
    const size_t width = sdtv_sample_bytes(sdtv_capture_sample_format(&reading->capture));
    float piece[PIECE_SAMPLES];
    for (size_t done = 0; done < n_samples; done += PIECE_SAMPLES) {
        const size_t bytes =
            width * sdtv_reading_unpack(reading, done, piece, MIN(n_samples - done, PIECE_SAMPLES));
        if (bytes == 0 || sdtv_sync_send(sync, (const uint8_t *)piece, bytes) < bytes)
            break;
    }
    sdtv_sync_end(sync);
}

static bool measure_lines(const SdtvSync *sync, const SdtvFieldCut *cut, SdtvFoundLines *found)
{
    double sum = 0;
    int count = 0;
    *found = (SdtvFoundLines){.is_progressive = cut->flags & SDTV_FIELD_PROGRESSIVE};
    for (int64_t index = MAX(cut->first_line - cut->n_lines, 1); index < sync->lines->count;
         index++) {
        const SdtvLine *line = sdtv_line_lock_line(sync->lines, index);
        const SdtvLine *before = sdtv_line_lock_line(sync->lines, index - 1);
        const double spacing = line->pulse.position - before->pulse.position;
        if (!line->found || !before->found ||
            fabs(spacing / sync->line_samples - 1) >= REGULAR_LINE_TOLERANCE)
            continue;
        sum += spacing;
        count++;
        if (index >= cut->first_line + FIRST_PICTURE_ROW && index % 3 == 0 &&
            found->n_lines < SDTV_FOUND_LINES)
            found->starts[found->n_lines++] =
                before->pulse.position + (double)sync->digitizer->origin;
    }
    found->rate_hz = sum / MAX(count, 1) * sdtv_ratio_value(cut->raster->line_rate);
    return count > 0;
}

/* Locks to fields at about `rate_hz`. */
static SdtvCaptureVerdict confirm(const SdtvReading *reading, double rate_hz, bool is_all,
                                  SdtvFoundLines *found, size_t *wanted)
{
    const SdtvCapture *capture = &reading->capture;
    const size_t n_samples = (size_t)(CONFIRM_LINES * SDTV_TYPICAL_LINE_US * 1e-6 * rate_hz);
    if (sdtv_reading_length(reading) < n_samples && !is_all) {
        *wanted = (n_samples / sdtv_capture_group_samples(capture) + 2) *
                  sdtv_capture_group_bytes(capture);
        return SDTV_CAPTURE_NEED_MORE;
    }
    SdtvGenlockParams params;
    sdtv_genlock_params_init(&params);
    params.format = sdtv_capture_sample_format(capture);
    params.sample_rate_hz = (SdtvRatio){llround(rate_hz), 1};
    SdtvSync sync;
    sdtv_sync_init(&sync, &params);
    send_until_field(&sync, reading, n_samples);
    const SdtvFieldCut *cut = sdtv_sync_peek(&sync);
    const bool locked = cut && measure_lines(&sync, cut, found);
    sdtv_sync_clear(&sync);
    return locked ? SDTV_CAPTURE_FOUND : SDTV_CAPTURE_NOTHING;
}

/* The stated rate alone; or the header's, and then all from the top, since stripes in a picture can
 * pass for the lines of a lower rate. */
static int list_rates(const SdtvCapture *capture, double *rates_hz)
{
    int count = 0;
    rates_hz[0] =
        capture->rate_hz > 0 ? capture->rate_hz : sdtv_capture_header_rate(capture->header_rate_hz);
    count += rates_hz[0] >= SDTV_GENLOCK_MIN_RATE_HZ;
    for (int i = 0; i < N_RATES && !(capture->rate_hz > 0); i++)
        rates_hz[count++] = HIGHEST_RATE_HZ / pow(RATE_STEP, i);
    return count;
}

SdtvCaptureVerdict sdtv_line_search(const SdtvCandidate *candidate, bool is_all,
                                    SdtvFoundLines *found, size_t *wanted)
{
    const SdtvReading *reading = &candidate->reading;
    double rates_hz[N_RATES + 1] = {0};
    const int n_rates = list_rates(&reading->capture, rates_hz);
    Window window = {candidate, .count = WINDOW_SAMPLES};
    if (rates_hz[0] > HIGHEST_RATE_HZ)
        window.count = (size_t)(WINDOW_SAMPLES * rates_hz[0] / HIGHEST_RATE_HZ);
    if (sdtv_reading_length(reading) < window.count && !is_all) {
        *wanted = (window.count + 1) * sdtv_capture_group_bytes(&reading->capture);
        return SDTV_CAPTURE_NEED_MORE;
    }
    g_autofree int16_t *samples = digitize(reading, &window.count);
    window.samples = samples;

    /* By edges, stripes can pass for lines at any rate, so that is a second round. */
    SdtvCaptureVerdict verdict = SDTV_CAPTURE_NOTHING;
    for (int i = 0; i < 2 * n_rates && verdict == SDTV_CAPTURE_NOTHING; i++) {
        const double rate_hz = acquire_at(&window, rates_hz[i % n_rates], i >= n_rates);
        if (rate_hz >= SDTV_GENLOCK_MIN_RATE_HZ)
            verdict = confirm(reading, rate_hz, is_all, found, wanted);
    }
    return verdict;
}
