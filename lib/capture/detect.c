/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/detect.h"

#include "base/base.h"
#include "genlock/rf.h"
#include "genlock/sync.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A look begins with this many bytes, which hold enough lines to acquire in any format and rate.
 * Video that begins before it is in reach too, since a search that finds nothing skips less. */
#define LOOK_BYTES ((size_t)SDTV_DETECT_ALIGNMENT * 40960)
#define SKIP_BYTES (LOOK_BYTES / 2)
#define WINDOW_SAMPLES 180000
#define ROUGHNESS_PIECES 24
#define ROUGHNESS_SAMPLES 2048

/* Rates are tried this far apart, which is within what acquisition allows. */
#define RATE_STEP 1.07
#define HIGHEST_RATE_HZ 100e6
#define N_RATES 43 /* down to 5.8 MHz */

/* Lines that it takes to be sure of two vertical syncs. */
#define CONFIRM_LINES 1300

#define MAX_CANDIDATES 3

typedef struct {
    SdtvSampleFormat format;
    bool packed;
    double roughness;
    bool has_twin; /* signed and unsigned read alike, as the signal never crosses mid-scale */
} Candidate;

double sdtv_snap_rate(double rate_hz, double tolerance)
{
    /* Multiples of the two subcarriers and of BT.601's clock, then radios and oscilloscopes. */
    static const double known_mhz[] = {
        315.0 / 22, 1575.0 / 88, 945.0 / 44, 315.0 / 11, 1575.0 / 44, 630.0 / 11,
        17.734475,  35.46895,    13.5,       27,         54,          135.0 / 11,
        14.75,      6,           6.25,       20.0 / 3,   8,           10,
        12,         12.5,        15,         16,         20,          24,
        25,         30,          32,         40,         48,          50,
        60,         62.5,        64,         65,         80,          100};
    double best = rate_hz;
    for (size_t i = 0; i < G_N_ELEMENTS(known_mhz); i++) {
        const double error = fabs(rate_hz / (known_mhz[i] * 1e6) - 1);
        if (error <= tolerance) {
            tolerance = error;
            best = known_mhz[i] * 1e6;
        }
    }
    return best;
}

void sdtv_unpack_lds(int16_t *out, const uint8_t *in, size_t n_groups)
{
    for (size_t group = 0; group < n_groups; group++, in += 5, out += 4)
        for (int k = 0; k < 4; k++)
            out[k] = (int16_t)((((in[k] << 8 | in[k + 1]) << 2 * k) & 0xffc0) ^ 0x8000);
}

static double bytes_per_sample(const Candidate *candidate, SdtvSignal signal)
{
    return (candidate->packed ? 1.25 : (double)sdtv_sample_bytes(candidate->format)) *
           sdtv_signal_channels(signal);
}

typedef size_t (*Consumer)(void *consumer, const uint8_t *data, size_t size);

/* Feeds bytes, unpacked if need be, until the consumer takes no more. */
static void feed(const Candidate *candidate, const uint8_t *data, size_t size, Consumer consume,
                 void *consumer)
{
    enum {
        GROUPS = 1024
    };
    if (!candidate->packed) {
        consume(consumer, data, size);
        return;
    }
    for (size_t done = 0; done + 5 <= size; done += 5 * GROUPS) {
        int16_t samples[4 * GROUPS];
        const size_t groups = MIN((size - done) / 5, GROUPS);
        sdtv_unpack_lds(samples, data + done, groups);
        if (consume(consumer, (const uint8_t *)samples, 8 * groups) < 8 * groups)
            return;
    }
}

static size_t to_digitizer(void *digitizer, const uint8_t *data, size_t size)
{
    return sdtv_digitizer_write(digitizer, data, size);
}

static size_t to_sync(void *sync, const uint8_t *data, size_t size)
{
    return sdtv_sync_send(sync, data, size);
}

static SdtvDigitizer *digitize(const Candidate *candidate, SdtvSignal signal, const uint8_t *data,
                               size_t size, size_t count)
{
    SdtvDigitizer *digitizer =
        sdtv_digitizer_new(candidate->format, sdtv_signal_channels(signal), count, 0);
    feed(candidate, data, size, to_digitizer, digitizer);
    return digitizer;
}

static bool looks_like_floats(const uint8_t *data, size_t size)
{
    const size_t count = MIN(size / 4, ROUGHNESS_SAMPLES);
    size_t plausible = 0;
    for (size_t i = 0; i < count; i++) {
        float value = 0;
        memcpy(&value, data + 4 * i, sizeof value);
        plausible += value == 0 || (fabsf(value) > 1e-12f && fabsf(value) < 1e6f);
    }
    return plausible > count * 98 / 100;
}

/* Video changes little from one sample to the next, and much if it is read in the wrong format. */
static double roughness(const Candidate *candidate, SdtvSignal signal, const uint8_t *data,
                        size_t size)
{
    if (candidate->format == SDTV_SAMPLE_F32LE)
        return looks_like_floats(data, size) ? -1 : INFINITY;
    SdtvDigitizer *digitizer =
        sdtv_digitizer_new(candidate->format, sdtv_signal_channels(signal), ROUGHNESS_SAMPLES, 0);
    const int16_t *samples = digitizer->planes[0];
    double change = 0, count = 1;
    for (size_t piece = 0; piece < ROUGHNESS_PIECES; piece++) {
        const size_t start =
            size * piece / ROUGHNESS_PIECES / SDTV_DETECT_ALIGNMENT * SDTV_DETECT_ALIGNMENT;
        sdtv_digitizer_reset(digitizer, 0);
        feed(candidate, data + start, size - start, to_digitizer, digitizer);
        for (size_t i = 1; i < digitizer->count; i++)
            change += abs(samples[i] - samples[i - 1]);
        count += (double)digitizer->count;
    }
    sdtv_digitizer_free(digitizer);
    /* Every other byte of noisy 8-bit video is as smooth as every byte, so 8 bits get a start. */
    return (sdtv_sample_bytes(candidate->format) == 1 ? 0.7 : 1) * change / count;
}

static int by_roughness(const void *a, const void *b)
{
    const double x = ((const Candidate *)a)->roughness, y = ((const Candidate *)b)->roughness;
    return x == y ? (int)((const Candidate *)a)->format - (int)((const Candidate *)b)->format
                  : (x > y) - (x < y);
}

static int list_candidates(Candidate *candidates, const SdtvCaptureFormat *format,
                           const uint8_t *data, size_t size)
{
    if (format->format_known) {
        candidates[0] = (Candidate){.format = format->format, .packed = format->packed};
        return 1;
    }
    Candidate all[] = {
        {.format = SDTV_SAMPLE_U8},    {.format = SDTV_SAMPLE_S8},
        {.format = SDTV_SAMPLE_U16LE}, {.format = SDTV_SAMPLE_S16LE},
        {.format = SDTV_SAMPLE_F32LE}, {.format = SDTV_SAMPLE_S16LE, .packed = true}};
    for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
        all[i].roughness = roughness(&all[i], format->signal, data, size);
    qsort(all, G_N_ELEMENTS(all), sizeof *all, by_roughness);
    for (size_t i = 1; i < G_N_ELEMENTS(all); i++)
        if (all[i].roughness == all[i - 1].roughness)
            all[i].has_twin = all[i - 1].has_twin = true;
    /* A much rougher reading may lock too, as bytes of 16-bit samples do at twice the rate. */
    const double smoothest = all[all[0].roughness < 0].roughness;
    int count = 0;
    while (count < MAX_CANDIDATES && all[count].roughness <= 2 * smoothest + 1)
        count++;
    memcpy(candidates, all, (size_t)count * sizeof *all);
    return count;
}

/* The rate at which the samples hold line syncs of the typical length, or 0. */
static double acquire_at(const SdtvDigitizer *digitizer, const Candidate *candidate, double rate_hz,
                         bool by_edges)
{
    SdtvSeparator separator;
    SdtvAcquisition found;
    sdtv_separator_init(&separator, rate_hz);
    separator.samples = digitizer->planes[0];
    separator.end = (double)digitizer->count;
    const bool acquired = sdtv_separator_find_train(&separator, by_edges, 1, 256, &found) ||
                          sdtv_separator_find_train(&separator, by_edges, -1, 256, &found);
    sdtv_separator_clear(&separator);
    /* Of twins, the one that leaves room for white is right. */
    return acquired && !(candidate->has_twin && found.tip > 0)
               ? found.period / SDTV_TYPICAL_LINE_US * 1e6
               : 0;
}

/* Locks to fields at about `rate_hz`. Returns the rate that makes their lines standard, or 0. */
static double confirm(const Candidate *candidate, SdtvSignal signal, double rate_hz,
                      const uint8_t *data, size_t size)
{
    SdtvGenlockParams params;
    sdtv_genlock_params_init(&params);
    params.format = candidate->format;
    params.signal = signal;
    params.sample_rate_hz = (SdtvRatio){llround(rate_hz), 1};
    SdtvSync sync;
    sdtv_sync_init(&sync, &params);
    feed(candidate, data, size, to_sync, &sync);
    sdtv_sync_end(&sync);
    const SdtvFieldCut *cut = sdtv_sync_peek(&sync);
    double found_hz = 0;
    if (cut) {
        double sum = 0;
        int count = 0;
        for (int64_t index = MAX(cut->first_line - cut->n_lines, 1); index < sync.lines->count;
             index++) {
            const SdtvLine *line = sdtv_line_lock_line(sync.lines, index);
            const SdtvLine *before = sdtv_line_lock_line(sync.lines, index - 1);
            const double spacing = line->pulse.position - before->pulse.position;
            if (line->found && before->found && fabs(spacing / sync.line_samples - 1) < 0.03) {
                sum += spacing;
                count++;
            }
        }
        /* Tapes run a few tenths of a percent off speed, and consoles up to two percent. */
        found_hz = sdtv_snap_rate(sum / MAX(count, 1) * sdtv_ratio_value(cut->raster->line_rate),
                                  cut->flags & SDTV_FIELD_PROGRESSIVE ? 0.02 : 0.006);
    }
    sdtv_sync_clear(&sync);
    return found_hz;
}

typedef struct {
    const uint8_t *data;
    size_t size;
    bool is_all;
    size_t window; /* where in the data to look for lines */
    SdtvCaptureFormat *format;
    size_t *count;
} Look;

static SdtvDetectResult try_rate(const Look *look, const Candidate *candidate, double rate_hz)
{
    SdtvCaptureFormat *format = look->format;
    const size_t needed =
        look->window + (size_t)(CONFIRM_LINES * SDTV_TYPICAL_LINE_US * 1e-6 * rate_hz *
                                bytes_per_sample(candidate, format->signal));
    if (look->size < needed && !look->is_all) {
        *look->count = needed;
        return SDTV_DETECT_NEED_MORE;
    }
    const double found_hz =
        confirm(candidate, format->signal, rate_hz, look->data, MIN(look->size, needed));
    if (found_hz == 0)
        return SDTV_DETECT_NOTHING;
    *format = (SdtvCaptureFormat){true, candidate->format, candidate->packed, format->signal,
                                  format->rate_hz > 0 ? format->rate_hz : found_hz};
    return SDTV_DETECT_FOUND;
}

static SdtvDetectResult try_candidate(const Look *look, const Candidate *candidate)
{
    const double stated_hz = look->format->rate_hz;
    SdtvDigitizer *digitizer = digitize(candidate, look->format->signal, look->data + look->window,
                                        MIN(look->size, LOOK_BYTES) - look->window, WINDOW_SAMPLES);
    SdtvDetectResult result = SDTV_DETECT_NOTHING;
    /* From the top: stripes in a picture can pass for the lines of a lower rate. By edges they can
     * pass at any rate, so that is a second round. */
    const int n_rates = stated_hz > 0 ? 1 : N_RATES;
    for (int i = 0; i < 2 * n_rates && result == SDTV_DETECT_NOTHING; i++) {
        const double tried_hz =
            stated_hz > 0 ? stated_hz : HIGHEST_RATE_HZ / pow(RATE_STEP, i % n_rates);
        const double rate_hz = acquire_at(digitizer, candidate, tried_hz, i >= n_rates);
        if (rate_hz >= SDTV_GENLOCK_MIN_RATE_HZ)
            result = try_rate(look, candidate, rate_hz);
    }
    if (result == SDTV_DETECT_NOTHING && digitizer->count >= SDTV_RF_SAMPLES &&
        sdtv_is_rf(digitizer->planes[0]))
        result = SDTV_DETECT_RF;
    sdtv_digitizer_free(digitizer);
    return result;
}

SdtvDetectResult sdtv_detect(const uint8_t *data, size_t size, bool is_all,
                             SdtvCaptureFormat *format, size_t *count)
{
    if (size < LOOK_BYTES && !is_all) {
        *count = LOOK_BYTES;
        return SDTV_DETECT_NEED_MORE;
    }
    const Look look = {data, size, is_all, size < LOOK_BYTES ? 0 : SKIP_BYTES, format, count};
    Candidate candidates[MAX_CANDIDATES];
    const int n_candidates = list_candidates(candidates, format, data + look.window,
                                             MIN(size, LOOK_BYTES) - look.window);
    SdtvDetectResult verdict = SDTV_DETECT_NOTHING;
    for (int i = 0; i < n_candidates; i++) {
        const SdtvDetectResult result = try_candidate(&look, &candidates[i]);
        if (result == SDTV_DETECT_FOUND || result == SDTV_DETECT_NEED_MORE)
            return result;
        if (result == SDTV_DETECT_RF)
            verdict = result;
    }
    *count = MIN(size, SKIP_BYTES);
    return verdict;
}
