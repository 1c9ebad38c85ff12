/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <string.h>

#define MAX_WORDS 4096
#define GUARD 64

typedef struct {
    uint16_t words[MAX_WORDS + GUARD], other[SDTV_SDI_FOLD_FAR + MAX_WORDS + GUARD];
    uint16_t cb[MAX_WORDS / 4 + GUARD], cr[MAX_WORDS / 4 + GUARD];
    uint8_t bytes[SDTV_SDI_MAX_SCRAMBLE_BYTES + 2 * GUARD];
    size_t result;
} Memory;

static void fold(const SdtvSdiKernels *kernels, uint16_t *quotient, const uint16_t *words,
                 size_t count)
{
    const SdtvSdiFoldTaps earlier = {quotient - SDTV_SDI_FOLD_NEAR, quotient - SDTV_SDI_FOLD_MIDDLE,
                                     quotient - SDTV_SDI_FOLD_FAR};
    kernels->fold(quotient, &earlier, words, count);
}

/* `odd` is a small random number, for offsets and modes. */
static void run(const SdtvSdiKernels *kernels, int operation, Memory *m, size_t count, unsigned odd)
{
    const size_t row = count / 48 * 48;
    uint8_t *bytes = m->bytes + SDTV_SDI_READ_MARGIN_BYTES + odd % 32;
    switch (operation) {
    case 0:
        kernels->from_uyvy(m->words, bytes, row);
        kernels->from_v210(m->other, bytes, row);
        break;
    case 1:
        kernels->from_planes(m->words, m->other, m->cb, m->cr, row);
        kernels->from_bytes(m->other, bytes, count);
        break;
    case 2:
        kernels->to_uyvy(bytes, m->words, row);
        kernels->to_planes(m->other, m->cb, m->cr, m->words, row);
        break;
    case 3:
        kernels->from_words(m->other, bytes, count);
        kernels->to_v210(bytes, m->words, row);
        break;
    case 4:
        for (size_t i = 0; i < count * (odd % 64) / 60 && i < count; i++)
            m->words[i] = CLAMP(m->words[i], 4, 1019);
        m->words[odd] |= odd % 3 ? 0 : 0x400 << odd % 6; /* as in a frame that a caller made */
        m->result = kernels->count_plain(m->words, count);
        break;
    case 5:
        fold(kernels, m->other + SDTV_SDI_FOLD_FAR + odd % 32, m->words, count);
        kernels->pack(bytes, m->words, count / 4 * 4);
        break;
    case 6:
        m->result = kernels->scramble(bytes, 2 * count - (count && odd % 2), odd);
        break;
    default:
        kernels->deserialize(m->words, bytes, odd >> 5 & 7, count,
                             (SdtvSdiLineCode){odd & 256, odd & 512});
    }
}

static void compare(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    static Memory start, expected, got;
    checkasm_randomise(&start, sizeof start);
    for (size_t i = 0; i < G_N_ELEMENTS(start.words); i++)
        start.words[i] &= 0x3ff;
    for (int operation = 0; operation < 8; operation++) {
        for (size_t count = 0; count <= MAX_WORDS; count += count < 300 ? 1 : 73) {
            const unsigned odd = g_test_rand_int_range(0, 1024);
            memcpy(&expected, &start, sizeof start);
            memcpy(&got, &start, sizeof start);
            run(&twin->sdi, operation, &expected, count, odd);
            run(&tuned->sdi, operation, &got, count, odd);
            g_assert_cmpmem(&expected, sizeof expected, &got, sizeof got);
        }
    }
}

static void compare_every_state(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (unsigned history = 0; history < 1024; history++) {
        uint8_t expected[600] = {0}, got[600] = {0};
        g_assert_cmpuint(twin->sdi.scramble(expected, sizeof expected, history), ==,
                         tuned->sdi.scramble(got, sizeof got, history));
        g_assert_cmpmem(expected, sizeof expected, got, sizeof got);
    }
}

static void known_answers(void)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    uint16_t words[48];
    uint8_t bytes[64] = {0x80, 0xeb, 0xff, 0x00};
    kernels->from_uyvy(words, bytes, 48);
    g_assert_cmpmem(words, 8, ((uint16_t[]){512, 940, 1019, 4}), 8);
    kernels->to_v210(bytes, words, 48);
    g_assert_cmpmem(bytes, 4, ((uint32_t[]){512 | 940 << 10 | 1019 << 20}), 4);
    memset(words, 0, sizeof words);
    kernels->from_v210(words, bytes, 48);
    kernels->to_uyvy(bytes, words, 48);
    g_assert_cmpmem(bytes, 4, "\x80\xeb\xfe\x01", 4);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("sdi", compare);
    checkasm_add("sdi-scrambler-states", compare_every_state);
    g_test_add_func("/sdi/known-answers", known_answers);
    return g_test_run();
}
