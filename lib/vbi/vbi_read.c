/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The slicers are our own: libzvbi holds GPL files, which would bind programs that link this. */
#include "vbi/vbi.h"
#include "vbi/vbi_codes.h"

#include <math.h>

#define DATA_START_US 9.5
#define DATA_END_US 62.0
#define LEAST_SWING (SDTV_FIELD_WHITE / 5.0)

typedef struct {
    const int16_t *samples;
    double per_us, length_us;
    double threshold; /* half way between its lowest and highest levels */
} Line;

/* False for a line too flat to hold data, which is all that most lines cost. */
static bool open_line(Line *line, const SdtvRaster *raster, const SdtvField *field, int number,
                      double end_us)
{
    line->samples = field->samples + (number - 1) * field->samples_per_line;
    line->length_us = vbi_line_us(raster);
    line->per_us = field->samples_per_line / line->length_us;
    int16_t lowest = INT16_MAX, highest = INT16_MIN;
    const int end = (int)(end_us * line->per_us);
    for (int x = (int)(DATA_START_US * line->per_us); x < end; x++) {
        lowest = MIN(lowest, line->samples[x]);
        highest = MAX(highest, line->samples[x]);
    }
    line->threshold = (lowest + highest) / 2.0;
    return highest - lowest >= LEAST_SWING;
}

/* The mean level, less the threshold, over about `width_us` around an instant. */
static double level_at(const Line *line, double us, double width_us)
{
    const int reach = (int)(width_us * line->per_us / 2);
    const double position = fmin(us, line->length_us - 1 - width_us / 2) * line->per_us;
    const int16_t *at = line->samples + (int)position;
    int here = 0;
    for (int k = -reach; k <= reach; k++)
        here += at[k];
    const double sum = here + (at[reach + 1] - at[-reach]) * (position - floor(position));
    return sum / (2 * reach + 1) - line->threshold;
}

/* The first instant at which the smoothed line passes from `!to_high` to `to_high`, or 0. */
static double find_edge(const Line *line, double from_us, double to_us, double width_us,
                        bool to_high)
{
    const double step_us = 1 / line->per_us;
    double before = level_at(line, from_us, width_us);
    for (int i = 1; from_us + i * step_us <= to_us; i++) {
        const double level = level_at(line, from_us + i * step_us, width_us);
        if ((before > 0) != to_high && (level > 0) == to_high)
            return from_us + (i - level / (level - before)) * step_us;
        before = level;
    }
    return 0;
}

static void slice(uint8_t *bits, int count, const Line *line, double start_us, double bit_us)
{
    for (int i = 0; i < count; i++)
        bits[i] = level_at(line, start_us + (i + 0.5) * bit_us, bit_us / 2) > 0;
}

static unsigned value_of(const uint8_t *bits, int count)
{
    unsigned value = 0;
    for (int i = 0; i < count; i++)
        value |= (unsigned)bits[i] << i;
    return value;
}

/* Looks for a sine wave over five cycles, and takes its mean as the threshold. */
static bool lock_to_run_in(Line *line, double bit_us)
{
    static const int sine[4] = {0, 1, 0, -1};
    const int points = 20;
    double sum = 0, squares = 0, in_phase = 0, quadrature = 0;
    for (int i = 0; i < points; i++) {
        const double level = level_at(line, CAPTION_START_US + (3 + i) * bit_us / 4, bit_us / 4);
        sum += level;
        squares += level * level;
        in_phase += level * sine[i % 4];
        quadrature += level * sine[(i + 1) % 4];
    }
    const double amplitude = 2 * hypot(in_phase, quadrature) / points, mean = sum / points;
    line->threshold += mean;
    return amplitude > LEAST_SWING / 3 &&
           amplitude * amplitude / 2 > 0.7 * (squares / points - mean * mean);
}

static bool read_caption(uint8_t bytes[2], Line *line)
{
    const double bit_us = line->length_us / CAPTION_BITS_PER_LINE;
    if (!lock_to_run_in(line, bit_us))
        return false;
    const double due_us = CAPTION_START_US + (CAPTION_RUN_IN_CYCLES + 1.5) * bit_us;
    const double edge_us = find_edge(line, due_us - bit_us, due_us + bit_us, bit_us / 4, true);
    if (edge_us == 0)
        return false;
    uint8_t bits[CAPTION_BITS];
    slice(bits, CAPTION_BITS, line, edge_us - 2 * bit_us, bit_us);
    const unsigned first = value_of(bits + 3, 8), second = value_of(bits + 11, 8);
    /* One damaged byte is passed on, since CEA-608 says what a receiver does with it. */
    if (value_of(bits, 3) != 4 || !(__builtin_parity(first) || __builtin_parity(second)))
        return false;
    bytes[0] = (uint8_t)first;
    bytes[1] = (uint8_t)second;
    return true;
}

/* The rate may be 2 % off, so each group is timed from the edge between its sync bits. */
static bool slice_time_code(uint8_t bits[VITC_BITS], const Line *line)
{
    const double bit_us = line->length_us / VITC_BITS_PER_LINE;
    double start_us = find_edge(line, DATA_START_US, 14, bit_us / 2, true);
    for (int at = 0; at < VITC_BITS && start_us > 0; at += VITC_GROUP_BITS) {
        const double edge_us =
            find_edge(line, start_us + 0.4 * bit_us, start_us + 1.7 * bit_us, bit_us / 2, false);
        if (edge_us == 0)
            return false;
        slice(bits + at, VITC_GROUP_BITS, line, edge_us - bit_us, bit_us);
        if (value_of(bits + at, 2) != 1)
            return false;
        start_us = edge_us + (VITC_GROUP_BITS - 1) * bit_us;
    }
    return start_us > 0;
}

static bool read_time_code(SdtvVbi *vbi, const SdtvRaster *raster, const Line *line)
{
    uint8_t bits[VITC_BITS] = {0};
    if (!slice_time_code(bits, line))
        return false;
    unsigned crc = 0;
    for (int i = 0; i < VITC_BITS; i++)
        crc ^= (unsigned)bits[i] << i % 8;
    const unsigned limits[] = {raster->lines == 525 ? 30 : 25, 60, 60, 24};
    uint8_t values[4];
    for (int i = 0; i < 4; i++) {
        const uint8_t *group = bits + 2 * i * VITC_GROUP_BITS + 2;
        const unsigned units = value_of(group, 4);
        values[i] =
            (uint8_t)(units + 10 * value_of(group + VITC_GROUP_BITS, limits[i] == 60 ? 3 : 2));
        if (crc != 0 || units > 9 || values[i] >= limits[i])
            return false;
    }
    vbi->frames = values[0];
    vbi->seconds = values[1];
    vbi->minutes = values[2];
    vbi->hours = values[3];
    vbi->drop_frame = raster->lines == 525 && bits[VITC_DROP_FRAME_BIT];
    return true;
}

/* The preamble is sought in thirds of an element, this many either side of its place. */
#define WSS_STEPS 3
#define WSS_REACH_STEPS 12

/* How well the levels, a step apart, match the preamble, and how many elements disagree. */
static double match_wss_preamble(const double *levels, int *wrong)
{
    double match = 0;
    *wrong = 0;
    for (int i = 0; i < WSS_PREAMBLE_ELEMENTS; i++) {
        const double level = levels[i * WSS_STEPS];
        const double agreement =
            WSS_PREAMBLE >> (WSS_PREAMBLE_ELEMENTS - 1 - i) & 1 ? level : -level;
        match += agreement;
        *wrong += agreement <= 0;
    }
    return match;
}

static bool read_wss(bool *widescreen, const Line *line)
{
    const double step_us = WSS_ELEMENT_US / WSS_STEPS;
    const double earliest_us = WSS_START_US - WSS_REACH_STEPS * step_us;
    double levels[2 * WSS_REACH_STEPS + WSS_PREAMBLE_ELEMENTS * WSS_STEPS];
    for (int i = 0; i < (int)G_N_ELEMENTS(levels); i++)
        levels[i] = level_at(line, earliest_us + WSS_ELEMENT_US / 2 + i * step_us, 0);
    double best = 0, start_us = 0;
    int best_wrong = WSS_PREAMBLE_ELEMENTS;
    for (int step = 0; step <= 2 * WSS_REACH_STEPS; step++) {
        int wrong = 0;
        const double match = match_wss_preamble(levels + step, &wrong);
        if (match > best) {
            best = match;
            best_wrong = wrong;
            start_us = earliest_us + step * step_us;
        }
    }
    if (best_wrong > 4)
        return false;
    const double half_bit_us = 3 * WSS_ELEMENT_US;
    uint8_t halves[8];
    slice(halves, sizeof halves, line, start_us + WSS_PREAMBLE_ELEMENTS * WSS_ELEMENT_US,
          half_bit_us);
    unsigned aspect = 0;
    for (int bit = 0; bit < 4; bit++) {
        if (halves[2 * bit] == halves[2 * bit + 1])
            return false;
        aspect |= (unsigned)halves[2 * bit] << bit;
    }
    if (!__builtin_parity(aspect))
        return false;
    /* The other codes tell of bars within a picture of 4:3. */
    *widescreen = aspect == WSS_FULL_16_9;
    return true;
}

static bool read_video_id(bool *widescreen, const Line *line)
{
    const double start_us =
        find_edge(line, VIDEO_ID_START_US - 1, VIDEO_ID_START_US + 1, VIDEO_ID_BIT_US / 4, true);
    if (start_us == 0)
        return false;
    uint8_t bits[VIDEO_ID_BITS];
    slice(bits, VIDEO_ID_BITS, line, start_us, VIDEO_ID_BIT_US);
    if (value_of(bits, 2) != 1 || video_id_crc(bits + 2, VIDEO_ID_BITS - 2) != 0)
        return false;
    /* Six bits of CRC alone would let noise through. */
    for (int i = 0; i < 2 * VIDEO_ID_BITS; i++) {
        const double us = start_us + (0.25 + 0.5 * i) * VIDEO_ID_BIT_US;
        if (level_at(line, us, VIDEO_ID_BIT_US / 4) * (bits[i / 2] ? 1 : -1) < LEAST_SWING / 2)
            return false;
    }
    *widescreen = value_of(bits + 2, 2) == 1;
    return true;
}

static bool read_aspect(SdtvVbi *vbi, const SdtvRaster *raster, const SdtvField *field, bool second)
{
    Line line;
    if (raster->lines == 525)
        return open_line(&line, raster, field, vbi_aspect_line(raster), DATA_END_US) &&
               read_video_id(&vbi->widescreen, &line);
    return !second &&
           open_line(&line, raster, field, vbi_aspect_line(raster),
                     WSS_START_US + WSS_ELEMENTS * WSS_ELEMENT_US) &&
           read_wss(&vbi->widescreen, &line);
}

void sdtv_vbi_read(SdtvVbi *vbi, const SdtvRaster *raster, const SdtvField *field)
{
    const uint32_t flags = field->info->flags;
    if (flags & SDTV_FIELD_NO_SIGNAL)
        return;
    const bool second = flags & SDTV_FIELD_SECOND && !(flags & SDTV_FIELD_PROGRESSIVE);
    Line line;
    if (open_line(&line, raster, field, vbi_caption_line(raster), DATA_END_US) &&
        read_caption(vbi->captions[second], &line))
        vbi->services |= second ? SDTV_VBI_CAPTION_2 : SDTV_VBI_CAPTION_1;

    const int first = raster->lines == 525 ? 10 : 6, last = raster->lines == 525 ? 20 : 22;
    for (int number = first; number <= last && !(vbi->services & SDTV_VBI_TIME_CODE); number++)
        if (open_line(&line, raster, field, number, DATA_END_US) &&
            read_time_code(vbi, raster, &line))
            vbi->services |= SDTV_VBI_TIME_CODE;

    if (!(vbi->services & SDTV_VBI_ASPECT) && read_aspect(vbi, raster, field, second))
        vbi->services |= SDTV_VBI_ASPECT;
}
