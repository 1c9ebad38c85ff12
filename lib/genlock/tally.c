/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <sdtv/tally.h>

#include "genlock/noise.h"

#include <math.h>

/* A field is told as clipped or as noisy beyond these. The noise is 30 dB below white. */
#define MAX_CLIPPED 0.001
#define MAX_NOISE 0.0316

/* A run has colour if this share of it does: more than noise gives by chance, and less than the
 * announcements round a monochrome film. */
#define MIN_COLOUR_SHARE 0.01

#define MAX_STANDARDS 16

enum {
    FIELDS,
    WITH_SIGNAL,
    PROGRESSIVE,
    WITH_BURST,
    COHERENT,
    SECAM,
    BURST_LEVEL,
    WITH_NOISE,
    NOISE_POWER,
    NOISY,
    DIGITIZED, /* fields with the figures that only a digitizer knows, which follow */
    SYNC_LEVEL,
    CLIPPED,
    CLIPPED_FIELDS,
    TIMING_POWER,
    LINE_RATE,
    LOST_SAMPLES,
    CROPPED_LINES,
    LINE_JUMPS,
    FIELD_LINES,
    IN_COLOUR, /* by standard */
    IN_MONOCHROME = IN_COLOUR + MAX_STANDARDS,
    N_SUMS = IN_MONOCHROME + MAX_STANDARDS
};
G_STATIC_ASSERT(N_SUMS * sizeof(double) <= sizeof(SdtvTally));

static void add_colour(double *sums, const SdtvFieldInfo *info, const SdtvStandardInfo *standard)
{
    const bool has_colour = info->flags & (SDTV_FIELD_BURST_LOCK | SDTV_FIELD_SECAM);
    sums[(has_colour ? IN_COLOUR : IN_MONOCHROME) + standard->standard % MAX_STANDARDS]++;
    if (info->flags & SDTV_FIELD_SECAM) {
        sums[SECAM]++;
    } else if (has_colour) {
        sums[WITH_BURST]++;
        sums[COHERENT] += (info->flags & SDTV_FIELD_COHERENT) != 0;
        sums[BURST_LEVEL] += info->burst_level * standard->white_volts / standard->burst_volts;
    }
}

static void add_digitized(double *sums, const SdtvFieldInfo *info)
{
    sums[DIGITIZED]++;
    sums[SYNC_LEVEL] += info->sync_level;
    sums[CLIPPED] += info->clipped;
    sums[CLIPPED_FIELDS] += info->clipped > MAX_CLIPPED;
    sums[TIMING_POWER] += (double)info->timing_error_ns * info->timing_error_ns;
    sums[LINE_RATE] += info->line_rate_hz;
    sums[LOST_SAMPLES] += info->lost_samples;
    sums[CROPPED_LINES] += info->cropped_lines;
    sums[LINE_JUMPS] += info->line_jumps;
    sums[FIELD_LINES] += (double)info->duration_ns * 1e-9 * info->line_rate_hz;
}

void sdtv_tally_add(SdtvTally *tally, const SdtvFieldInfo *info)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(info->standard);
    double *sums = tally->sums;
    sums[FIELDS]++;
    if (info->flags & SDTV_FIELD_NO_SIGNAL || !standard)
        return;
    sums[WITH_SIGNAL]++;
    sums[PROGRESSIVE] += (info->flags & SDTV_FIELD_PROGRESSIVE) != 0;
    add_colour(sums, info, standard);
    if (info->noise_level >= SDTV_LEAST_NOISE) {
        sums[WITH_NOISE]++;
        sums[NOISE_POWER] += (double)info->noise_level * info->noise_level;
        sums[NOISY] += info->noise_level > MAX_NOISE;
    }
    if (info->line_rate_hz > 0)
        add_digitized(sums, info);
}

static double ratio(double sum, double count)
{
    return count > 0 ? sum / count : NAN;
}

static SdtvStandard commonest(const double *by_standard)
{
    SdtvStandard best = SDTV_STANDARD_AUTO;
    for (int i = 0; i < MAX_STANDARDS; i++)
        if (by_standard[i] > by_standard[best])
            best = (SdtvStandard)i;
    return best;
}

static uint32_t colour_flags(const double *sums)
{
    if (sums[SECAM] > sums[WITH_BURST])
        return SDTV_FIELD_SECAM;
    return SDTV_FIELD_BURST_LOCK |
           (2 * sums[COHERENT] > sums[WITH_BURST] ? SDTV_FIELD_COHERENT : 0U);
}

void sdtv_tally_get_figures(const SdtvTally *tally, SdtvFigures *figures)
{
    const double *sums = tally->sums;
    const double colour_share = ratio(sums[WITH_BURST] + sums[SECAM], sums[WITH_SIGNAL]);
    const bool has_colour = colour_share >= MIN_COLOUR_SHARE;
    *figures = (SdtvFigures){
        .fields = (uint64_t)sums[FIELDS],
        .signal_share = ratio(sums[WITH_SIGNAL], sums[FIELDS]),
        .standard = commonest(sums + (has_colour ? IN_COLOUR : IN_MONOCHROME)),
        .field_flags = (2 * sums[PROGRESSIVE] > sums[WITH_SIGNAL] ? SDTV_FIELD_PROGRESSIVE : 0U) |
                       (has_colour ? colour_flags(sums) : 0U),
        .field_lines = ratio(sums[FIELD_LINES], sums[DIGITIZED]),
        .colour_share = colour_share,
        .burst_level = sums[WITH_SIGNAL] > 0 ? sums[BURST_LEVEL] / MAX(sums[WITH_BURST], 1) : NAN,
        .sync_level = ratio(sums[SYNC_LEVEL], sums[DIGITIZED]),
        .clipped = ratio(sums[CLIPPED], sums[DIGITIZED]),
        .clipped_share = ratio(sums[CLIPPED_FIELDS], sums[DIGITIZED]),
        .snr_db = -10 * log10(ratio(sums[NOISE_POWER], sums[WITH_NOISE])),
        .noisy_share = ratio(sums[NOISY], sums[WITH_NOISE]),
        .timing_error_ns = sqrt(ratio(sums[TIMING_POWER], sums[DIGITIZED])),
        .line_rate_hz = ratio(sums[LINE_RATE], sums[DIGITIZED]),
        .lost_samples = ratio(sums[LOST_SAMPLES], sums[DIGITIZED]),
        .cropped_lines = ratio(sums[CROPPED_LINES], sums[DIGITIZED]),
        .line_jumps = (uint64_t)sums[LINE_JUMPS],
    };
}
