/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/scanner.h"

#include "base/base.h"

#include <math.h>
#include <string.h>

/* The slope is measured in one block of so many. */
#define TILT_BLOCKS 4
#define LONGEST_LINE 1.6

static bool has_picture(const SdtvRfScanner *scanner)
{
    return scanner->front.recording.format->luma != NULL;
}

static int64_t sample_bytes(const SdtvRfScanner *scanner)
{
    return (int64_t)sdtv_sample_bytes(scanner->front.sample_format) *
           (sdtv_rf_is_radio(scanner->front.recording.format) ? 2 : 1);
}

/* Of the capture, for positions that make whole samples of it. */
static int64_t bytes_for(const SdtvRfScanner *scanner, int64_t positions)
{
    return positions * scanner->front.decimation / scanner->front.interpolation *
           sample_bytes(scanner);
}

static double line_samples(const SdtvRfScanner *scanner)
{
    return scanner->front.rate_hz / sdtv_rf_line_hz(scanner->front.recording.format);
}

static int64_t round_down(int64_t value, int64_t step)
{
    return sdtv_scale(value, 1, step) * step;
}

static void allocate_bands(SdtvRfScanner *scanner)
{
    SdtvRfBands *bands = &scanner->bands;
    scanner->capacity = SDTV_RF_BATCH + (int)((SDTV_RF_LINES_AROUND + 3 * SDTV_RF_LINES_HELD) *
                                              LONGEST_LINE * line_samples(scanner));
    const size_t coarse = (size_t)scanner->capacity / SDTV_RF_COARSE + SDTV_DEMOD_GROUP;
    bands->luma = sdtv_alloc((size_t)scanner->capacity, sizeof(float));
    bands->coarse_luma = sdtv_alloc(coarse, sizeof(float));
    bands->power = sdtv_alloc(coarse, sizeof(float));
    for (int part = 0; part < 2; part++)
        bands->chroma[part] = sdtv_alloc(coarse, sizeof(float));
    sdtv_rf_lines_init(&scanner->lines, &scanner->front, scanner->capacity, SDTV_RF_LINES_AROUND);
}

SdtvRfScanner *sdtv_rf_scanner_new(const SdtvRecording *recording, SdtvSampleFormat format,
                                   const SdtvRunner *runner)
{
    SdtvRfScanner *scanner = g_new0(SdtvRfScanner, 1);
    sdtv_rf_front_init(&scanner->front, recording, format);
    scanner->runner = *runner;
    scanner->n_slices = MIN(sdtv_runner_slices(runner), SDTV_RF_BATCH_BLOCKS);
    scanner->scratch = g_new(float *, (size_t)scanner->n_slices);
    for (int slice = 0; slice < scanner->n_slices; slice++)
        scanner->scratch[slice] = sdtv_rf_front_new_scratch(&scanner->front);
    scanner->batch_bytes = (size_t)bytes_for(scanner, SDTV_RF_BATCH + 2 * scanner->front.margin);
    scanner->input = sdtv_alloc(scanner->batch_bytes, 1);
    for (int channel = 0; channel < 2; channel++)
        scanner->sound[channel] =
            sdtv_alloc((size_t)(SDTV_RF_BATCH / scanner->front.sound_step), sizeof(float));
    if (has_picture(scanner))
        allocate_bands(scanner);
    sdtv_rf_scanner_reset(scanner, 0);
    return scanner;
}

void sdtv_rf_scanner_free(SdtvRfScanner *scanner)
{
    if (!scanner)
        return;
    for (int slice = 0; slice < scanner->n_slices; slice++)
        sdtv_free(scanner->scratch[slice]);
    g_free(scanner->scratch);
    const SdtvRfBands *bands = &scanner->bands;
    void *arrays[] = {scanner->input,     scanner->sound[0], scanner->sound[1], bands->luma,
                      bands->coarse_luma, bands->power,      bands->chroma[0],  bands->chroma[1]};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        sdtv_free(arrays[i]);
    sdtv_rf_lines_clear(&scanner->lines);
    sdtv_rf_front_clear(&scanner->front);
    g_free(scanner);
}

/* Makes up input at mid-scale, as far as `bytes` in all. */
static void pad(SdtvRfScanner *scanner, size_t bytes)
{
    const SdtvSampleFormat format = scanner->front.sample_format;
    for (size_t i = scanner->input_bytes; i < bytes; i++)
        scanner->input[i] =
            format == SDTV_SAMPLE_U8 || (format == SDTV_SAMPLE_U16LE && i % 2) ? 0x80 : 0;
    scanner->input_bytes = bytes;
}

void sdtv_rf_scanner_reset(SdtvRfScanner *scanner, int64_t first_sample)
{
    const SdtvRfFront *front = &scanner->front;

    scanner->first = -round_down(sdtv_scale(-first_sample, front->interpolation, front->decimation),
                                 SDTV_RF_COARSE);
    scanner->end = INT64_MAX;
    scanner->bytes_to_here = first_sample * sample_bytes(scanner);
    const int64_t lead = MAX((int64_t)(SDTV_RF_LINES_HELD * line_samples(scanner)), front->margin);
    const int64_t start = round_down(scanner->first - lead, SDTV_RF_BATCH);
    scanner->batch_start = start - SDTV_RF_BATCH;
    scanner->input_bytes = 0;
    scanner->lead_bytes = scanner->bytes_to_here - bytes_for(scanner, start - front->margin);
    scanner->bands.origin = start;
    scanner->bands.count = scanner->first_ready = scanner->end_ready = 0;
    if (has_picture(scanner))
        sdtv_rf_lines_reset(&scanner->lines,
                            (double)scanner->first - (SDTV_RF_CUT_US + 1) * scanner->lines.us);
}

static void pad_lead(SdtvRfScanner *scanner)
{
    const size_t bytes =
        MIN((size_t)scanner->lead_bytes, scanner->batch_bytes - scanner->input_bytes);
    pad(scanner, scanner->input_bytes + bytes);
    scanner->lead_bytes -= (int64_t)bytes;
}

size_t sdtv_rf_scanner_send(SdtvRfScanner *scanner, const uint8_t *data, size_t size)
{
    if (scanner->end < INT64_MAX)
        return size;
    pad_lead(scanner);
    const size_t taken = MIN(size, scanner->batch_bytes - scanner->input_bytes);
    memcpy(scanner->input + scanner->input_bytes, data, taken);
    scanner->input_bytes += taken;
    scanner->bytes_to_here += (int64_t)taken;
    return taken;
}

void sdtv_rf_scanner_end(SdtvRfScanner *scanner)
{
    const int64_t position = sdtv_scale(scanner->bytes_to_here / sample_bytes(scanner),
                                        scanner->front.interpolation, scanner->front.decimation);
    scanner->end = MAX(round_down(position, SDTV_RF_COARSE), scanner->first);
    scanner->input_bytes -= scanner->input_bytes % sdtv_sample_bytes(scanner->front.sample_format);
}

int64_t sdtv_rf_scanner_cut(const SdtvRfScanner *scanner, int line)
{
    const double cut = scanner->lines.lines[line].start + SDTV_RF_CUT_US * scanner->lines.us;
    return CLAMP((int64_t)floor(cut / SDTV_RF_COARSE) * SDTV_RF_COARSE, scanner->first,
                 scanner->end);
}

static void shift(float *values, int dropped, int count, int step)
{
    memmove(values, values + dropped / step, (size_t)(count / step) * sizeof *values);
}

static void drop_past(SdtvRfScanner *scanner)
{
    SdtvRfBands *bands = &scanner->bands;
    const double needed = scanner->lines.lines[scanner->end_ready].start -
                          SDTV_RF_LINES_HELD * scanner->lines.nominal - (double)bands->origin;
    const int dropped = (int)CLAMP(needed, 0, bands->count) / SDTV_DEMOD_GROUP * SDTV_DEMOD_GROUP;
    bands->origin += dropped;
    bands->count -= dropped;
    shift(bands->luma, dropped, bands->count, 1);
    float *coarse[] = {bands->coarse_luma, bands->power, bands->chroma[0], bands->chroma[1]};
    for (size_t i = 0; i < G_N_ELEMENTS(coarse); i++)
        shift(coarse[i], dropped, bands->count, SDTV_RF_COARSE);
    scanner->first_ready = MIN(scanner->end_ready, SDTV_RF_LINES_AROUND);
    sdtv_rf_lines_drop(&scanner->lines, scanner->end_ready - scanner->first_ready);
}

static void run_blocks(void *job, int slice)
{
    SdtvRfScanner *scanner = job;
    const int end = (slice + 1) * SDTV_RF_BATCH_BLOCKS / scanner->n_slices;
    for (int block = slice * SDTV_RF_BATCH_BLOCKS / scanner->n_slices; block < end; block++) {
        const int at = block * SDTV_RF_BLOCK, sound_at = at / scanner->front.sound_step;
        float *const sound[2] = {scanner->sound[0] + sound_at, scanner->sound[1] + sound_at};
        sdtv_rf_front_run(&scanner->front, scanner->scratch[slice],
                          scanner->input + bytes_for(scanner, at), &scanner->bands,
                          scanner->bands.count + at, sound,
                          block % TILT_BLOCKS ? NULL : &scanner->tilts[block]);
    }
}

static void find_lines(SdtvRfScanner *scanner)
{
    scanner->bands.count += SDTV_RF_BATCH;
    sdtv_rf_lines_find(&scanner->lines, &scanner->bands, scanner->end);
    scanner->end_ready = MAX(scanner->lines.count - SDTV_RF_LINES_AROUND, scanner->first_ready);
    scanner->tilt = (SdtvTiltSums){0};
    for (int block = 0; block < SDTV_RF_BATCH_BLOCKS; block += TILT_BLOCKS) {
        scanner->tilt.products += scanner->tilts[block].products;
        scanner->tilt.squares += scanner->tilts[block].squares;
    }
}

static bool has_passed_end(const SdtvRfScanner *scanner)
{
    /* Sound is filtered once more, and so needs a little more. */
    return scanner->batch_start + SDTV_RF_BATCH - SDTV_RF_BATCH / 4 >= scanner->end &&
           (!has_picture(scanner) ||
            sdtv_rf_scanner_cut(scanner, scanner->end_ready) >= scanner->end);
}

bool sdtv_rf_scanner_step(SdtvRfScanner *scanner)
{
    if (scanner->end < INT64_MAX && !has_passed_end(scanner))
        pad(scanner, scanner->batch_bytes);
    if (scanner->input_bytes < scanner->batch_bytes)
        return false;
    scanner->batch_start += SDTV_RF_BATCH;
    if (has_picture(scanner))
        drop_past(scanner);
    sdtv_runner_run(&scanner->runner, run_blocks, scanner, scanner->n_slices);
    const size_t used = (size_t)bytes_for(scanner, SDTV_RF_BATCH);
    scanner->input_bytes -= used;
    memmove(scanner->input, scanner->input + used, scanner->input_bytes);
    if (has_picture(scanner))
        find_lines(scanner);
    return true;
}
