/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/serializer.h"

#include <sdtv/clc021.h>
#include <string.h>

#define NTSC_BARS 3 /* the two codes that run the self-test */
#define PAL_PLL 5

struct SdtvClc021 {
    SdtvSdiSerializer *serializer;
    SdtvClc021Inputs inputs;
    bool mid_word;

    uint16_t *pattern; /* one frame; NULL while the generator is off */
    size_t pattern_bytes;
    uint64_t pattern_clock; /* bytes since it was started */
    bool passed;
};

static SdtvSdiSerializerParams serializer_params(const SdtvClc021Inputs *inputs)
{
    SdtvSdiSerializerParams params;
    sdtv_sdi_serializer_params_init(&params);
    params.edh = !inputs->on[SDTV_CLC021_EDH]        ? SDTV_SDI_EDH_OFF
                 : inputs->on[SDTV_CLC021_EDH_FORCE] ? SDTV_SDI_EDH_FORCE
                                                     : SDTV_SDI_EDH_INSERT;
    params.nrzi = inputs->on[SDTV_CLC021_NRZI];
    params.smpte = inputs->on[SDTV_CLC021_SMPTE];
    params.sync_detect = inputs->on[SDTV_CLC021_SYNC_DETECT];
    params.sync_resets_scrambler = true;
    return params;
}

static void start(SdtvClc021 *chip)
{
    const SdtvSdiSerializerParams params = serializer_params(&chip->inputs);
    chip->serializer = sdtv_sdi_serializer_new(&params, NULL);
    sdtv_sdi_serializer_check_every_field(chip->serializer);
    chip->mid_word = false;
}

SdtvClc021 *sdtv_clc021_new(void)
{
    SdtvClc021 *chip = g_new0(SdtvClc021, 1);
    start(chip);
    return chip;
}

void sdtv_clc021_free(SdtvClc021 *chip)
{
    sdtv_sdi_serializer_free(chip->serializer);
    g_free(chip->pattern);
    g_free(chip);
}

size_t sdtv_clc021_max_output(const SdtvClc021 *chip, size_t in_bytes)
{
    /* A reset drains first. */
    return sdtv_sdi_serializer_max_output(chip->serializer, 0) +
           sdtv_sdi_serializer_max_output(chip->serializer, in_bytes);
}

static SdtvSdiFormat pattern_format(unsigned code)
{
    return (SdtvSdiFormat)(code >> 2 & 3);
}

static void start_pattern(SdtvClc021 *chip)
{
    SdtvSdiEncoderParams params;
    sdtv_sdi_encoder_params_init(&params);
    params.format = pattern_format(chip->inputs.code);
    const size_t words = (size_t)sdtv_sdi_raster(params.format)->frame_words;
    SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&params, NULL);
    chip->pattern = g_new0(uint16_t, words);
    sdtv_sdi_pattern_render(encoder, chip->pattern, (SdtvSdiPattern)(chip->inputs.code & 3));
    sdtv_sdi_encoder_free(encoder);
    for (size_t i = 0; i < words; i++)
        chip->pattern[i] = GUINT16_TO_LE(chip->pattern[i]);
    chip->pattern_bytes = words * sizeof(uint16_t);
    chip->pattern_clock = 0;
}

static void stop_pattern(SdtvClc021 *chip)
{
    g_clear_pointer(&chip->pattern, g_free);
    chip->passed = false;
}

static size_t write_pattern(SdtvClc021 *chip, uint8_t *out, size_t in_bytes)
{
    const unsigned code = chip->inputs.code;
    size_t written = 0;
    if (!chip->pattern)
        start_pattern(chip);
    while (in_bytes > 0) {
        const size_t position = chip->pattern_clock % chip->pattern_bytes;
        const size_t count = MIN(in_bytes, chip->pattern_bytes - position);
        written += sdtv_sdi_serializer_write(chip->serializer, out + written,
                                             (const uint8_t *)chip->pattern + position, count);
        in_bytes -= count;
        chip->pattern_clock += count;
        if (chip->pattern_clock == chip->pattern_bytes && (code == NTSC_BARS || code == PAL_PLL))
            chip->passed = sdtv_sdi_self_test(pattern_format(code), (SdtvSdiPattern)(code & 3),
                                              SDTV_SDI_FAULT_NONE);
    }
    return written;
}

/* In reset the output is static. */
static size_t gate(const SdtvClc021 *chip, uint8_t *out, size_t written)
{
    if (chip->inputs.on[SDTV_CLC021_RESET])
        memset(out, 0, written);
    return written;
}

size_t sdtv_clc021_drain(SdtvClc021 *chip, uint8_t *out)
{
    const size_t written = gate(chip, out, sdtv_sdi_serializer_drain(chip->serializer, out));
    sdtv_sdi_serializer_free(chip->serializer);
    stop_pattern(chip);
    start(chip);
    return written;
}

static size_t apply(SdtvClc021 *chip, const SdtvClc021Inputs *inputs, uint8_t *out)
{
    const SdtvClc021Inputs *old = &chip->inputs;
    const size_t written = inputs->resets != old->resets ? sdtv_clc021_drain(chip, out) : 0;
    if (!inputs->on[SDTV_CLC021_TPG] || inputs->tpg_starts != old->tpg_starts ||
        inputs->code != old->code)
        stop_pattern(chip);
    chip->inputs = *inputs;
    const SdtvSdiSerializerParams params = serializer_params(inputs);
    sdtv_sdi_serializer_set_modes(chip->serializer, &params);
    return written;
}

static size_t serialize(SdtvClc021 *chip, uint8_t *out, const uint8_t *in, size_t in_bytes)
{
    chip->mid_word ^= in_bytes & 1;
    return gate(chip, out,
                chip->inputs.on[SDTV_CLC021_TPG]
                    ? write_pattern(chip, out, in_bytes)
                    : sdtv_sdi_serializer_write(chip->serializer, out, in, in_bytes));
}

size_t sdtv_clc021_write(SdtvClc021 *chip, const SdtvClc021Inputs *inputs, uint8_t *out,
                         const uint8_t *in, size_t in_bytes)
{
    /* Pins act between words. */
    const size_t rest_of_word = MIN(in_bytes, (size_t)chip->mid_word);
    size_t written = rest_of_word ? serialize(chip, out, in, rest_of_word) : 0;
    if (chip->mid_word)
        return written;
    written += apply(chip, inputs, out + written);
    return written + serialize(chip, out + written, in + rest_of_word, in_bytes - rest_of_word);
}

void sdtv_clc021_complement(uint8_t *out, const uint8_t *levels, size_t size)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)~levels[i];
}

SdtvClc021Outputs sdtv_clc021_outputs(const SdtvClc021 *chip)
{
    SdtvSdiSerializerStatus status;
    sdtv_sdi_serializer_get_status(chip->serializer, &status);
    if (chip->inputs.on[SDTV_CLC021_RESET])
        return (SdtvClc021Outputs){0};
    const bool detects =
        chip->inputs.on[SDTV_CLC021_SMPTE] && chip->inputs.on[SDTV_CLC021_SYNC_DETECT];
    /* The pin table has bit 0 of composite's ID on H, where the serializer's status has bit 2. */
    const bool composite = status.raster && status.raster->composite;
    return (SdtvClc021Outputs){.lock_detect = status.n_words > 0,
                               .test_out = chip->passed,
                               .pal = detects && status.raster && status.raster->lines == 625,
                               .h = detects && (composite ? status.f : status.h),
                               .v = detects && status.v,
                               .f = detects && (composite ? status.h : status.f),
                               .nsp = detects && status.new_sync_position,
                               .anc = detects && status.ancillary,
                               .n_sync_positions = status.n_sync_positions,
                               .n_ancillary_flags = status.n_ancillary_flags};
}
