/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Format detection and .lds. The first byte says what is stated, and the rest is repeated to make a
 * capture, so that a short input can hold lines. */
#include "capture/detect.h"
#include "fuzz/fuzz.h"
#include "support/generator.h"

#include <string.h>

#define CAPTURE_BYTES 400000

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    const size_t total = data[0] & 128 ? size - 1 : CAPTURE_BYTES;
    g_autofree uint8_t *capture = g_malloc(total);
    for (size_t done = 0; done < total; done += size - 1)
        memcpy(capture + done, data + 1, MIN(size - 1, total - done));
    const int named = data[0] & 7;
    SdtvCaptureFormat format = {named < 6, named < 5 ? named : SDTV_SAMPLE_S16LE, named == 5,
                                data[0] & 8 ? SDTV_SIGNAL_YC : SDTV_SIGNAL_COMPOSITE,
                                data[0] & 16 ? 6e6 : 0};
    size_t count = 0;
    const SdtvDetectResult result = sdtv_detect(capture, total, true, &format, &count);
    g_assert_cmpint(result, !=, SDTV_DETECT_NEED_MORE);
    g_assert_true(result == SDTV_DETECT_FOUND ? format.rate_hz > 4e6 : count > 0 && count <= total);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    const GeneratorParams source = {SDTV_STANDARD_PAL, 6e6, .field_lines = 312};
    for (SdtvSampleFormat format = SDTV_SAMPLE_U8; format <= SDTV_SAMPLE_F32LE; format++) {
        g_autoptr(GBytes) capture =
            generator_capture(&source, format == SDTV_SAMPLE_U8 ? 1 : 0.1, format);
        GByteArray *seed = g_byte_array_append(g_byte_array_new(), (const uint8_t[]){7}, 1);
        g_byte_array_append(seed, g_bytes_get_data(capture, NULL),
                            (guint)g_bytes_get_size(capture));
        g_ptr_array_add(seeds, g_byte_array_free_to_bytes(seed));
    }
}
