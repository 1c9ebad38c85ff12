/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/locked.h"

#include "base/base.h"

#include <complex.h>
#include <math.h>

#define TAU (2 * G_PI)

SdtvGenlockParams locked_params(double rate_hz, SdtvSampleFormat format)
{
    SdtvGenlockParams params;
    sdtv_genlock_params_init(&params);
    params.format = format;
    params.sample_rate_hz = (SdtvRatio){llround(rate_hz * 11), 11};
    return params;
}

static void free_field(gpointer data)
{
    LockedField *locked = data;
    g_free(locked->field.samples);
    g_free(locked->field.chroma);
    g_free(locked->field.info);
    g_free(locked);
}

GPtrArray *locked_array_new(void)
{
    return g_ptr_array_new_with_free_func(free_field);
}

static void collect(SdtvGenlock *genlock, int samples_per_line, GPtrArray *fields)
{
    for (const SdtvRaster *raster; (raster = sdtv_genlock_peek(genlock));) {
        const int width = samples_per_line ? samples_per_line : raster->samples_4fsc;
        LockedField *locked = g_new(LockedField, 1);
        locked->raster = raster;
        locked->field =
            (SdtvField){width, g_new(int16_t, width * raster->field_rows),
                        g_new0(int16_t, width * raster->field_rows), g_new0(SdtvFieldInfo, 1)};
        g_assert_true(sdtv_genlock_receive(genlock, &locked->field));
        sdtv_genlock_get_status(genlock, &locked->status);
        g_ptr_array_add(fields, locked);
    }
}

void locked_send(SdtvGenlock *genlock, const uint8_t *data, size_t size, int samples_per_line,
                 GPtrArray *fields)
{
    for (size_t done = 0; done < size; collect(genlock, samples_per_line, fields))
        done += sdtv_genlock_send(genlock, data + done, size - done);
}

void locked_end(SdtvGenlock *genlock, int samples_per_line, GPtrArray *fields)
{
    sdtv_genlock_end(genlock);
    collect(genlock, samples_per_line, fields);
}

GPtrArray *locked_run(const SdtvGenlockParams *params, GBytes *capture, int samples_per_line)
{
    SdtvGenlock *genlock = sdtv_genlock_new(params, NULL);
    GPtrArray *fields = locked_array_new();
    g_assert_nonnull(genlock);
    locked_send(genlock, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture),
                samples_per_line, fields);
    locked_end(genlock, samples_per_line, fields);
    sdtv_genlock_free(genlock);
    g_bytes_unref(capture);
    return fields;
}

/* The windowed mean of a row times exp(-2 pi j (phase + cycles x / n)), in shares of white. */
static double complex tone(const LockedField *locked, const int16_t *plane, int row, double line_us,
                           double start_us, double end_us, double phase, double cycles)
{
    const int width = locked->field.samples_per_line;
    const double complex turn = cexp(-I * TAU * cycles / width);
    const int first = (int)ceil(start_us / line_us * width);
    double complex sum = 0, phasor = cexp(-I * TAU * (phase + cycles * first / width));
    double total = 0;
    for (int x = first; x * line_us / width < end_us; x++) {
        const double place = (x * line_us / width - start_us) / (end_us - start_us);
        const double weight = pow(place * (1 - place), 3);
        sum += weight * plane[row * width + x] * phasor;
        total += weight;
        phasor *= turn;
    }
    return sum / total / SDTV_FIELD_WHITE;
}

double locked_mean(const LockedField *locked, int row, double start_us, double end_us)
{
    return creal(tone(locked, locked->field.samples, row,
                      1e6 / sdtv_ratio_value(locked->raster->line_rate), start_us, end_us, 0, 0));
}

static void read_grating(const LockedField *locked, double line_us, CardReading *reading)
{
    double late_ns[2 * CARD_BARS_FIRST_ROW];
    int count = 0;
    for (int row = CARD_GRATING_FIRST_ROW + 2; row < CARD_BARS_FIRST_ROW - 2; row++) {
        for (int side = 0; side < 2; side++) {
            const double complex z =
                tone(locked, locked->field.samples, row, line_us, 12 + 24 * side, 36 + 24 * side, 0,
                     CARD_GRATING_HZ * line_us / 1e6);
            late_ns[count] = -carg(I * z) / TAU / CARD_GRATING_HZ * 1e9;
            reading->offset_ns += late_ns[count++];
        }
    }
    reading->offset_ns /= count;
    for (int i = 0; i < count; i++) {
        reading->jitter_ns += pow(late_ns[i] - reading->offset_ns, 2) / count;
        reading->peak_ns = fmax(reading->peak_ns, fabs(late_ns[i] - reading->offset_ns));
    }
    reading->jitter_ns = sqrt(reading->jitter_ns);
}

static void read_bar(const LockedField *locked, const GeneratorParams *source, double line_us,
                     int bar, CardReading *reading)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(source->standard);
    const SdtvField *field = &locked->field;
    const double black = standard->black_volts / standard->white_volts;
    const double swing = (1 - black) * (1 + source->white_boost);
    const double left_us = CARD_LEFT_US + bar * CARD_BAR_US + 0.5,
                 right_us = left_us + CARD_BAR_US - 1;
    const bool has_chroma_plane =
        field->chroma[CARD_BARS_FIRST_ROW * field->samples_per_line + 330] ||
        field->chroma[CARD_BARS_FIRST_ROW * field->samples_per_line + 331];
    double ycbcr[3], luma = 0, power = 0;
    double complex error = 0;
    card_bar(bar, ycbcr);
    const int first = CARD_BARS_FIRST_ROW + 2, rows = CARD_NUMBER_FIRST_ROW - first - 2;
    for (int row = first; row < first + rows; row++) {
        const SdtvLineInfo *line = &field->info->lines[row];
        luma += creal(tone(locked, field->samples, row, line_us, left_us, right_us, 0, 0)) / rows;
        double complex uv =
            2 * I *
            tone(locked, has_chroma_plane ? field->chroma : field->samples, row, line_us, left_us,
                 right_us, line->carrier_phase, line->carrier_cycles);
        if (line->flags & SDTV_LINE_V_INVERTED)
            uv = conj(uv);
        uv -= swing * (ycbcr[1] * SDTV_CB_TO_U + I * ycbcr[2] * SDTV_CR_TO_V);
        error += uv / rows;
        power += pow(cabs(uv), 2) / rows;
    }
    reading->luma_error = fmax(reading->luma_error, fabs(luma - black - swing * ycbcr[0]));
    reading->chroma_error = fmax(reading->chroma_error, cabs(error));
    reading->streaks = fmax(reading->streaks, sqrt(fmax(power - pow(cabs(error), 2), 0)));

    luma = creal(
        tone(locked, field->samples, CARD_NUMBER_FIRST_ROW + 8, line_us, left_us, right_us, 0, 0));
    reading->number |= (luma > 0.43) << bar;
}

CardReading locked_read_card(const LockedField *locked, const GeneratorParams *source)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(source->standard);
    const double cycles = source->cycles_per_line ? source->cycles_per_line
                                                  : sdtv_ratio_value(standard->cycles_per_line);
    const double line_us = 1e6 * cycles / sdtv_subcarrier_hz(standard);
    CardReading reading = {0};
    read_grating(locked, line_us, &reading);
    for (int bar = 0; bar < 8; bar++)
        read_bar(locked, source, line_us, bar, &reading);
    return reading;
}
