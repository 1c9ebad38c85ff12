/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/teletext_line.h"

#include "dsp/filter.h"

#include <math.h>

#define LINE_S 64e-6
#define FILTER_SPAN_S 1.4e-6
#define KAISER_BETA 4

/* The data may come 1 us early or 0.4 us late, and a tape and a decoder add a little. */
#define EARLIEST_BITS 9
#define LATEST_BITS 6
#define SEARCH_STEPS 4 /* in a bit */
/* The preamble is matched from the black before it, to as late as the address leaves it alone. The
 * first bits are left out, since two of their ones may be missing. */
#define FIRST_MATCHED (-4)
#define FIRST_UNSURE (-2)
#define FIRST_SURE 6
#define END_MATCHED (TELETEXT_PREAMBLE_BITS - 1)
#define N_MATCHED (END_MATCHED - FIRST_MATCHED)
#define MIN_CORRELATION 0.88f
/* Half of the bits are ones, so the line's mean is about half their level. */
#define MIN_MEAN (0.08 * SDTV_FIELD_WHITE)
#define MAX_MEAN (0.7 * SDTV_FIELD_WHITE)

void sdtv_bit_filter_init(SdtvBitFilter *filter, int samples_per_line, double cutoff_hz)
{
    const double rate_hz = samples_per_line / LINE_S;
    const int half = (int)ceil(FILTER_SPAN_S * rate_hz / 8) * 4;
    *filter = (SdtvBitFilter){.samples_per_line = samples_per_line, .n_taps = 2 * half};
    for (int phase = 0; phase < SDTV_BIT_PHASES; phase++) {
        double taps[SDTV_BIT_MAX_TAPS] = {0}, sum = 0;
        for (int k = 0; k < 2 * half; k++) {
            const double x = k - (half - 1) - (double)phase / SDTV_BIT_PHASES;
            taps[k] = sdtv_sinc(fmin(2 * cutoff_hz / rate_hz, 1) * x) *
                      sdtv_kaiser(x / half, KAISER_BETA);
            sum += taps[k];
        }
        for (int k = 0; k < 2 * half; k++)
            filter->taps[phase][k] = (float)(taps[k] / sum);
    }
}

/* The next row follows, so a filter may read a little past the end of this one. */
static float level_at(const SdtvBitFilter *filter, const int16_t *samples, double position)
{
    const int at =
        (int)(CLAMP(position, SDTV_BIT_MAX_TAPS, filter->samples_per_line) * SDTV_BIT_PHASES + 0.5);
    const float *taps = filter->taps[at % SDTV_BIT_PHASES];
    const int16_t *first = samples + at / SDTV_BIT_PHASES - (filter->n_taps / 2 - 1);
    float sums[8] = {0};
    for (int k = 0; k < filter->n_taps; k += 8)
        for (int i = 0; i < 8; i++)
            sums[i] += taps[k + i] * (float)first[k + i];
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7];
}

static bool is_matched(int bit)
{
    return bit < FIRST_UNSURE || bit >= FIRST_SURE;
}

/* The preamble through 1 2 1, which leaves nothing of the run-in but its mean. */
static float smoothed_preamble(int bit)
{
    static const uint8_t unused[1];
    return (float)(teletext_bit(unused, bit - 1) + 2 * teletext_bit(unused, bit) +
                   teletext_bit(unused, bit + 1)) /
           4;
}

/* `levels` has SEARCH_STEPS to a bit, and starts at FIRST_MATCHED. */
static float correlation(const float *levels, const float wanted[N_MATCHED])
{
    float n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = 0; i < N_MATCHED; i++) {
        if (!is_matched(i + FIRST_MATCHED))
            continue;
        const float level = levels[i * SEARCH_STEPS];
        n++;
        x += wanted[i];
        y += level;
        xx += wanted[i] * wanted[i];
        xy += wanted[i] * level;
        yy += level * level;
    }
    return (n * xy - x * y) / sqrtf(fmaxf((n * xx - x * x) * (n * yy - y * y), 1));
}

static float mean_of(const int16_t *samples, double from, double to)
{
    int sum = 0;
    for (int x = (int)from; x < (int)to; x++)
        sum += samples[x];
    return (float)sum / (float)((int)to - (int)from);
}

bool sdtv_teletext_line_find(SdtvTeletextLine *line, const SdtvBitFilter *filter,
                             const int16_t *samples)
{
    const double step = (double)filter->samples_per_line / TELETEXT_BITS_PER_LINE;
    const double nominal = TELETEXT_START_US / TELETEXT_BIT_US * step;
    const float mean = mean_of(samples, nominal, nominal + 2 * TELETEXT_PREAMBLE_BITS * step);
    if (mean < MIN_MEAN || mean > MAX_MEAN)
        return false;

    enum {
        N_STARTS = (EARLIEST_BITS + LATEST_BITS) * SEARCH_STEPS + 1
    };
    float levels[N_STARTS + N_MATCHED * SEARCH_STEPS], wanted[N_MATCHED], scores[N_STARTS];
    for (int i = 0; i < (int)G_N_ELEMENTS(levels); i++)
        levels[i] =
            level_at(filter, samples,
                     nominal + ((double)i / SEARCH_STEPS + FIRST_MATCHED - EARLIEST_BITS) * step);
    for (int i = 0; i < N_MATCHED; i++)
        wanted[i] = smoothed_preamble(i + FIRST_MATCHED);
    int best = 0;
    for (int i = 0; i < N_STARTS; i++) {
        scores[i] = correlation(levels + i, wanted);
        best = scores[i] > scores[best] ? i : best;
    }
    if (scores[best] < MIN_CORRELATION || best == 0 || best == N_STARTS - 1)
        return false;

    const double bend = fmax(2 * scores[best] - scores[best - 1] - scores[best + 1], 1e-6);
    const double peak = best + (scores[best + 1] - scores[best - 1]) / (2 * bend);
    const double start = nominal + (peak / SEARCH_STEPS - EARLIEST_BITS) * step;
    /* From here on the preamble has as many ones as zeros, and black is a zero. */
    const float middle = mean_of(samples, start + (FIRST_SURE - 0.5) * step + 1,
                                 start + (TELETEXT_PREAMBLE_BITS - 0.5) * step + 1);
    *line = (SdtvTeletextLine){samples, start, step, middle, middle};
    return middle > MIN_MEAN;
}

void sdtv_teletext_line_sample(const SdtvTeletextLine *line, const SdtvBitFilter *filter,
                               SdtvBitSamples *bits)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(bits->all); i++)
        bits->all[i] =
            (level_at(filter, line->samples, line->start + (i - SDTV_BIT_MARGIN) * line->step) -
             line->middle) /
            line->swing;
}
