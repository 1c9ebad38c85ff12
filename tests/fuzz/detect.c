/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Detection. The input is a recipe, so that most runs get as far as lines and fields: how a signal
 * is made, stored and stated, and then bytes that are written over it. */
#include "fuzz/fuzz.h"
#include "support/stored.h"

#include <sdtv/genlock.h>
#include <string.h>

typedef struct {
    uint8_t coding, channels, skipped, stated, rate, fields, gain, standard, spacing;
} Recipe;

static GByteArray *cook(const Recipe *recipe, SdtvCoding coding, int channels, double rate_hz)
{
    static float *luma_and_chroma[4];
    static size_t counts[4];
    const int kind = recipe->standard % 4;
    const GeneratorParams source = {kind % 2 ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC, rate_hz,
                                    .start_fields = 0.9, .field_lines = kind == 2 ? 262 : 0,
                                    .snr_db = kind == 3 ? 20 : 0};
    if (!luma_and_chroma[kind])
        luma_and_chroma[kind] = generator_make_yc(&source, 2.3, &counts[kind]);
    const size_t count = counts[kind] * (recipe->fields + 1) / 256;
    g_autofree float *volts = g_new(float, channels *count + 1);
    for (size_t i = 0; i < channels * count; i++)
        volts[i] =
            luma_and_chroma[kind][i / channels * 2 + (i % channels + recipe->channels / 4) % 2];
    return stored_samples(volts, channels * count, coding, (recipe->gain - 100) / 100.0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Recipe recipe;
    if (size < sizeof recipe)
        return 0;
    memcpy(&recipe, data, sizeof recipe);
    const SdtvCoding coding = recipe.coding % (SDTV_CODING_F64BE + 1);
    const int channels = recipe.channels % SDTV_CAPTURE_MAX_CHANNELS + 1;
    g_autoptr(GByteArray) bytes = cook(&recipe, coding, channels, 6e6);
    g_byte_array_remove_range(bytes, 0, MIN(recipe.skipped, bytes->len));
    for (size_t i = sizeof recipe; i < size && bytes->len > 0; i++)
        bytes->data[(i * (recipe.spacing * recipe.spacing + 1)) % bytes->len] = data[i];

    SdtvCapture capture;
    sdtv_capture_init(&capture);
    capture.coding = recipe.stated & 1 ? coding : SDTV_CODING_UNKNOWN;
    capture.channels = recipe.stated & 2 ? channels : 0;
    capture.rate_hz =
        recipe.stated & 4 ? SDTV_GENLOCK_MIN_RATE_HZ + recipe.rate * recipe.rate * 2900 : 0;
    capture.header_rate_hz = recipe.stated & 8 ? recipe.rate * 100 : 0;
    capture.modulation = (recipe.stated >> 4 & 3) - 1;
    size_t wanted = 0;
    const SdtvCaptureVerdict verdict =
        sdtv_capture_detect(&capture, bytes->data, bytes->len, true, &wanted);
    g_assert_cmpint(verdict, !=, SDTV_CAPTURE_NEED_MORE);
    if (verdict != SDTV_CAPTURE_FOUND)
        return 0;
    g_assert_cmpfloat(capture.rate_hz, >, 1e6);
    const size_t n_groups = (bytes->len - capture.first_byte) / sdtv_capture_group_bytes(&capture);
    g_autofree void *samples =
        g_malloc(n_groups * sdtv_capture_group_samples(&capture) * capture.n_used *
                 sdtv_sample_bytes(sdtv_capture_sample_format(&capture)));
    sdtv_capture_unpack(&capture, samples, bytes->data + capture.first_byte, n_groups);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    const Recipe recipes[] = {{SDTV_CODING_U8, 0, 0, 0, 0, 255, 200},
                              {SDTV_CODING_S16BE, 1, 1, 10, 60, 255, 180, 1},
                              {SDTV_CODING_LDS, 0, 3, 5, 19, 255, 20, 2}};
    for (size_t i = 0; i < G_N_ELEMENTS(recipes); i++)
        g_ptr_array_add(seeds, g_bytes_new(&recipes[i], sizeof *recipes));
}
