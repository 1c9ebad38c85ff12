/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/disc_codes.h"

#include <math.h>

#define CELLS 24
#define CELL_US 2.0
/* Lines after the last broad pulse, on either raster and in either field. */
#define FIRST_LINE 8
#define LAST_LINE 17
#define FIRST_RISE_FROM_US 10.2
#define FIRST_RISE_TO_US 13.2
/* Of the way from blanking to white. */
#define LEAST_STEP 0.45f

#define LEAD_IN 0x88FFFF
#define LEAD_OUT 0x80EEEE
#define CLV 0x87FFFF

/* The crossing of `level` nearest to `due`; NaN if there is none within `reach`. */
static double crossing_near(const SdtvRfScanner *scanner, double due, double reach, float level)
{
    const float *luma = scanner->bands.luma + (int64_t)due - scanner->bands.origin;
    for (int i = 0; i < reach; i++)
        for (int side = -1; side <= 1; side += 2)
            if ((luma[side * i] < level) != (luma[side * i + 1] < level))
                return floor(due) + side * i + 0.5;
    return NAN;
}

/* 0 unless every cell changes level in its middle. */
static uint32_t read_word(const SdtvRfScanner *scanner, const SdtvRfLine *line)
{
    const double us = scanner->lines.us;
    const float white = 1 - scanner->lines.height, level = line->porch + white / 2;
    double middle = line->start + FIRST_RISE_FROM_US * us;
    while (sdtv_rf_mean_luma(&scanner->bands, middle - 0.1 * us, middle + 0.1 * us) < level)
        if (++middle > line->start + FIRST_RISE_TO_US * us)
            return 0;
    uint32_t word = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        const float step =
            sdtv_rf_mean_luma(&scanner->bands, middle + 0.2 * us, middle + 0.8 * us) -
            sdtv_rf_mean_luma(&scanner->bands, middle - 0.8 * us, middle - 0.2 * us);
        middle = crossing_near(scanner, middle, 0.4 * us, level) + CELL_US * us;
        if (fabsf(step) < LEAST_STEP * white || isnan(middle))
            return 0;
        word = word << 1 | (step > 0);
    }
    return word;
}

/* -1 if a digit is none. */
static int from_bcd(uint32_t digits)
{
    int value = 0;
    for (int weight = 1; digits; digits >>= 4, weight *= 10) {
        if ((digits & 15) > 9)
            return -1;
        value += (int)(digits & 15) * weight;
    }
    return value;
}

static void finish_field(SdtvDiscReader *reader, const SdtvRaster *raster)
{
    SdtvDiscCode code = {.sample = reader->sample, .picture = -1, .chapter = -1};
    int minutes = -1, seconds = -1, frames = -1;
    for (int i = 0; i < reader->n_words; i++) {
        const uint32_t word = reader->words[i], tens = word >> 16 & 15;
        code.lead_in |= word == LEAD_IN;
        code.lead_out |= word == LEAD_OUT;
        code.clv |= word == CLV;
        if ((word & 0xF0FF00) == 0xF0DD00 && from_bcd(word & 0xFF) >= 0) {
            minutes = (int)tens * 60 + from_bcd(word & 0xFF);
            code.clv = true;
        } else if (word >> 20 == 0xF && from_bcd(word & 0x7FFFF) >= 0) {
            code.picture = from_bcd(word & 0x7FFFF);
        } else if ((word & 0xF00FFF) == 0x800DDD) {
            code.chapter = from_bcd(word >> 12 & 0x7F);
        } else if (word >> 12 == 0x8DC || word >> 12 == 0x8BA) {
            reader->cx = word >> 12 == 0x8DC;
        } else if ((word & 0xF0F000) == 0x80E000 && tens >= 10 && from_bcd(word & 0xFFF) >= 0) {
            seconds = (int)(tens - 10) * 10 + (int)(word >> 8 & 15);
            frames = from_bcd(word & 0xFF);
        }
    }
    if (minutes >= 0 && seconds >= 0)
        code.picture =
            (minutes * 60 + seconds) * (int)lround(sdtv_ratio_value(raster->frame_rate)) + frames;
    if (reader->n_codes < SDTV_MOST_BATCH_CODES)
        reader->codes[reader->n_codes++] = code;
    reader->n_words = 0;
}

void sdtv_disc_reader_run(SdtvDiscReader *reader, const SdtvRfScanner *scanner)
{
    reader->n_codes = 0;
    for (int n = scanner->first_ready; n < scanner->end_ready; n++) {
        const SdtvRfLine *line = &scanner->lines.lines[n];
        if (line->since_vsync == 0)
            reader->sample = (int64_t)line->start;
        if (line->since_vsync > LAST_LINE && reader->n_words > 0)
            finish_field(reader, sdtv_rf_raster(scanner->front.recording.format));
        if (line->since_vsync < FIRST_LINE || line->since_vsync > LAST_LINE ||
            line->pulse != SDTV_PULSE_SYNC || reader->n_words == SDTV_MOST_FIELD_WORDS)
            continue;
        const uint32_t word = read_word(scanner, line);
        if (word >> (CELLS - 1))
            reader->words[reader->n_words++] = word;
    }
}
