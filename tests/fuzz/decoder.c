/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour decoder. The input is a recipe for a run of locked fields, and then edits to their
 * samples and to what is said of them. */
#include "fuzz/fuzz.h"

#include <math.h>
#include <sdtv/decoder.h>
#include <string.h>

#define MAX_FIELDS 9
#define MAX_EDITS 40
#define STRIPE_SAMPLES 60

typedef struct {
    uint8_t standard, comb, n_fields, level, amplitude, burst, noise, width, flags, controls[6];
} Recipe;

typedef struct {
    uint8_t field, kind, row, start, length, value;
} Edit;

enum {
    STREAK,
    LISTED_DROPOUT,
    LINE_NUMBERS,
    FIELD_FLAGS,
    BURST_LEVEL,
    N_EDITS
};

/* Stripes of colour and grey, so that there are hard edges to find. */
static void draw_row(int16_t *row, int width, const SdtvLineInfo *line, const Recipe *recipe)
{
    uint32_t phase = (uint32_t)(int64_t)(line->carrier_phase * 0x1p32);
    const uint32_t step = (uint32_t)(line->carrier_cycles / width * 0x1p32);
    for (int x = 0; x < width; x++, phase += step) {
        const int triangle = abs((int8_t)(phase >> 24)) - 64;
        const int value = (int8_t)recipe->level * 256 +
                          (x / STRIPE_SAMPLES % 2 ? triangle * recipe->amplitude * 2 : 1000);
        row[x] = (int16_t)CLAMP(value, INT16_MIN, INT16_MAX);
    }
}

static void draw_field(const SdtvField *field, const SdtvStandardInfo *standard,
                       const Recipe *recipe, int index)
{
    const SdtvRaster *raster = standard->raster;
    const double cycles = sdtv_ratio_value(standard->cycles_per_line);
    *field->info = (SdtvFieldInfo){
        .standard = standard->standard,
        .flags = (SDTV_FIELD_BURST_LOCK | SDTV_FIELD_COHERENT | index % 2) ^ recipe->flags,
        .burst_level = recipe->burst / 400.0f,
        .noise_level = recipe->noise / 1000.0f};
    for (int row = 0; row < raster->field_rows; row++) {
        const int line = index / 2 * raster->lines + index % 2 * raster->field_rows + row;
        SdtvLineInfo *info = &field->info->lines[row];
        *info =
            (SdtvLineInfo){.carrier_phase = (float)fmod(line * cycles, 1),
                           .carrier_cycles = (float)cycles,
                           .flags = standard->alternates && line % 2 ? SDTV_LINE_V_INVERTED : 0};
        draw_row(field->samples + row * field->samples_per_line, field->samples_per_line, info,
                 recipe);
    }
}

static void apply(const SdtvField *field, int rows, const Edit *edit)
{
    SdtvFieldInfo *info = field->info;
    const int row = edit->row * rows / 256, start = edit->start * field->samples_per_line / 256;
    const int end = start + 4 * edit->length;
    float any = 0;
    memcpy(&any, &edit->row, sizeof any);
    switch (edit->kind % N_EDITS) {
    case STREAK:
        for (int x = start; x < MIN(end, field->samples_per_line); x++)
            field->samples[row * field->samples_per_line + x] = (int16_t)(edit->value * 257);
        break;
    case LISTED_DROPOUT:
        info->dropouts[info->n_dropouts++] = (SdtvDropout){2 * edit->row, start, end};
        break;
    case LINE_NUMBERS:
        *(edit->kind & 128 ? &info->lines[row].carrier_phase : &info->lines[row].carrier_cycles) =
            any;
        break;
    case FIELD_FLAGS:
        info->flags ^= edit->value | edit->length << 8;
        break;
    default:
        *(edit->kind & 128 ? &info->black_level : &info->burst_level) = any;
    }
}

static void set_controls(SdtvDecoder *decoder, const uint8_t given[6])
{
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.setup = given[0] % 3;
    controls.auto_chroma_gain = !(given[0] & 4);
    controls.conceal_dropouts = !(given[0] & 8);
    controls.whole_chroma_band = given[0] & 16;
    controls.fixed_chroma_delay = given[0] & 32;
    controls.brightness = controls.hue = (int8_t)given[1] / 100.0;
    controls.contrast += (int8_t)given[2] / 100.0;
    controls.saturation += (int8_t)given[3] / 100.0;
    controls.chroma_delay_pixels = (int8_t)given[4] / 7.0f;
    controls.chroma_drop_lines = (int8_t)given[5] / 37.0f;
    sdtv_decoder_set_controls(decoder, &controls);
}

static void draw_ready(SdtvDecoder *decoder, int height)
{
    static uint8_t pixels[625][2 * SDTV_PICTURE_WIDTH];
    const SdtvPicture picture = {
        SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, height, {pixels[0]}, {sizeof *pixels}};
    SdtvDecodedFrame frame;
    while (sdtv_decoder_next(decoder, height, &frame)) {
        sdtv_decoder_draw(decoder, &picture);
        g_assert_true(isfinite(frame.black_level) && isfinite(frame.white_level));
        g_assert_null(memchr(pixels, 0, height * sizeof *pixels));
        g_assert_null(memchr(pixels, 255, height * sizeof *pixels));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static int16_t samples[SDTV_FIELD_MAX_ROWS * SDTV_MAX_SAMPLES_PER_LINE];
    static SdtvFieldInfo info;
    const Recipe *recipe = (const Recipe *)data;
    const SdtvStandardInfo *standard =
        size < sizeof *recipe ? NULL : sdtv_standard_info(recipe->standard % 16);
    if (!standard)
        return 0;
    const SdtvRaster *raster = standard->raster;
    const int heights[2][3] = {{480, 525, 240}, {576, 625, 288}};
    const int height = heights[raster->lines == 625][recipe->comb / 8 % 3];
    const SdtvField field = {recipe->width ? SDTV_MIN_SAMPLES_PER_LINE + 5 * recipe->width
                                           : raster->pixels_per_line,
                             samples, recipe->comb & 4 ? samples : NULL, &info};
    SdtvDecoderParams params;
    sdtv_decoder_params_init(&params, raster->lines);
    params.comb = recipe->comb % 4;
    SdtvDecoder *decoder = sdtv_decoder_new(&params, NULL);
    set_controls(decoder, recipe->controls);

    const Edit *edits = (const Edit *)(recipe + 1);
    const size_t n_edits = MIN((size - sizeof *recipe) / sizeof *edits, MAX_EDITS);
    for (int index = 0; index <= recipe->n_fields % MAX_FIELDS; index++) {
        draw_field(&field, standard, recipe, index + recipe->n_fields / 128);
        for (size_t i = 0; i < n_edits; i++)
            if (edits[i].field % MAX_FIELDS == index)
                apply(&field, raster->field_rows, &edits[i]);
        sdtv_decoder_push(decoder, &field);
        draw_ready(decoder, height);
    }
    sdtv_decoder_drain(decoder);
    draw_ready(decoder, height);
    sdtv_decoder_free(decoder);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    /* A 3D tile begins with a second field. */
    const uint8_t eight_from_a_second = 128 + (7 + MAX_FIELDS - 128 % MAX_FIELDS) % MAX_FIELDS;
    const struct {
        Recipe recipe;
        Edit edits[2];
    } runs[] = {
        {{SDTV_STANDARD_NTSC, SDTV_COMB_2D, 3, 30, 50, 80, 30},
         {{2, STREAK, 99, 80, 9, 127}, {3, LISTED_DROPOUT, 50, 90, 20}}},
        {{SDTV_STANDARD_PAL, SDTV_COMB_3D, eight_from_a_second, 30, 250, 86}},
        {{SDTV_STANDARD_PAL_M, SDTV_COMB_NOTCH + 4, 1, 9, 90, 40, 9, 99, 0, {32, 0, 0, 0, 20, 50}}},
        {{SDTV_STANDARD_SECAM, SDTV_COMB_2D, 1, 30, 30, 80, 0, 0, SDTV_FIELD_SECAM}}};
    for (size_t i = 0; i < G_N_ELEMENTS(runs); i++)
        g_ptr_array_add(seeds, g_bytes_new(&runs[i], sizeof *runs));
}
