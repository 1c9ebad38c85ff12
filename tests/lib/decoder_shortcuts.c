/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's quicker ways give the same bits as its ordinary ones. */
#include "support/decoded.h"

#include <math.h>

static const SdtvStandard standards[] = {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL,
                                         SDTV_STANDARD_SECAM};

static SceneColour busy(double x, double y, int field)
{
    return (SceneColour){0.5 + 0.2 * sin(x * y / 300 + field), 0.2 * sin(x / 9 + y / 5),
                         x > 300 && y > 200 ? 0.25 : -0.1};
}

static void list_dropout(SdtvField *field, int index)
{
    field->info->n_dropouts = index % 3 == 0;
    field->info->dropouts[0] = (SdtvDropout){.row = 100, .start = 300, .end = 400};
}

/* Too little for the notch to heed; but doubled by the saturation, it shows in the chroma. */
static void claim_noise(SdtvField *field, int index)
{
    field->info->noise_level = 0.005f;
}

static void assert_same_frames(const DecodeParams *one, const DecodeParams *other)
{
    g_autoptr(GPtrArray) expected = decode_all(one), got = decode_all(other);
    g_assert_cmpuint(got->len, ==, expected->len);
    g_assert_cmpuint(got->len, >, 0);
    for (guint i = 0; i < got->len; i++)
        assert_same_picture(expected->pdata[i], got->pdata[i]);
}

static void fields_are_read_in_place(void)
{
    for (size_t i = 0; i < 3 * G_N_ELEMENTS(standards); i++) {
        const SdtvStandard standard = standards[i / 3];
        const DecodeParams copied = {{standard, busy, .noise = 0.003},
                                     (SdtvComb)(i % 3),
                                     4,
                                     sdtv_standard_info(standard)->raster->lines,
                                     .spoil = list_dropout};
        DecodeParams in_place = copied;
        in_place.in_place = true;
        assert_same_frames(&copied, &in_place);
    }
}

/* A dropout puts off the drawing until the field is whole, and noise makes it go by whole planes.
 * Here neither is let change anything. */
static void clean_rows_are_drawn_early(void)
{
    static const int heights[2][3] = {{480, 486, 240}, {576, 625, 288}};
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.conceal_dropouts = false;
    controls.saturation = 2;
    controls.whole_chroma_band = controls.fixed_chroma_delay = true;
    for (int i = 0; i < 6; i++) {
        const DecodeParams early = {{standards[i % 2], busy},
                                    i < 4 ? SDTV_COMB_2D : SDTV_COMB_NOTCH,
                                    2,
                                    heights[i % 2][i / 2],
                                    .controls = &controls};
        DecodeParams late = early;
        late.spoil = list_dropout;
        assert_same_frames(&early, &late);
        late.spoil = claim_noise;
        assert_same_frames(&early, &late);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/decoder/in-place", fields_are_read_in_place);
    g_test_add_func("/decoder/early-rows", clean_rows_are_drawn_early);
    return g_test_run();
}
