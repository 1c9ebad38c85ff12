/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/sample_cutter.h"

#include <math.h>

#define RF_LOOKS 3

/* FLAC cannot hold a video rate, so captures are labelled with a thousandth of it, rounded. */
#define LOWEST_TRUE_LABEL_HZ 1e6
#define LABEL_ROUNDING 1e-4

void gst_sdtv_sample_cutter_start(GstSdtvSampleCutter *cutter, const SdtvCaptureFormat *stated,
                                  double labelled_rate_hz)
{
    cutter->format = *stated;
    if (stated->rate_hz == 0 && labelled_rate_hz >= LOWEST_TRUE_LABEL_HZ)
        cutter->format.rate_hz = sdtv_snap_rate(labelled_rate_hz, 1e-7);
    cutter->labelled_rate_hz = labelled_rate_hz;
    cutter->is_known = false;
    gst_sdtv_sample_cutter_move(cutter, 0);
}

void gst_sdtv_sample_cutter_move(GstSdtvSampleCutter *cutter, guint64 offset)
{
    gst_adapter_clear(cutter->adapter);
    cutter->offset = offset;
    cutter->bytes_wanted = 0;
    cutter->rf_looks = 0;
}

static void skip(GstSdtvSampleCutter *cutter, size_t bytes)
{
    gst_adapter_flush(cutter->adapter, bytes);
    cutter->offset += bytes;
}

static GstSdtvSampleCutterState settle(GstSdtvSampleCutter *cutter, bool rate_is_guessed)
{
    const double labelled_hz = sdtv_snap_rate(1000 * cutter->labelled_rate_hz, LABEL_ROUNDING);
    if (rate_is_guessed && fabs(labelled_hz / cutter->format.rate_hz - 1) < 0.025) {
        cutter->format.rate_hz = labelled_hz;
        rate_is_guessed = false;
    }
    cutter->info =
        (GstSdtvSamplesInfo){cutter->format.format, gst_sdtv_rate_from_hz(cutter->format.rate_hz),
                             cutter->format.signal, rate_is_guessed, cutter->format.packed};
    cutter->is_known = true;
    return GST_SDTV_FRAMER_KNOWN;
}

GstSdtvSampleCutterState gst_sdtv_sample_cutter_identify(GstSdtvSampleCutter *cutter, bool at_end)
{
    if (cutter->is_known)
        return GST_SDTV_FRAMER_KNOWN;
    const bool rate_is_stated = cutter->format.rate_hz > 0;
    if (cutter->format.format_known && rate_is_stated)
        return settle(cutter, false);

    for (;;) {
        const size_t held = gst_adapter_available(cutter->adapter);
        if (held == 0 || (held < cutter->bytes_wanted && !at_end))
            break;
        size_t count = 0;
        const SdtvDetectResult result = sdtv_detect(gst_adapter_map(cutter->adapter, held), held,
                                                    at_end, &cutter->format, &count);
        gst_adapter_unmap(cutter->adapter);
        if (result == SDTV_DETECT_FOUND)
            return settle(cutter, !rate_is_stated);
        cutter->bytes_wanted = result == SDTV_DETECT_NEED_MORE ? count : 0;
        if (result == SDTV_DETECT_NEED_MORE)
            continue;
        skip(cutter, count);
        cutter->rf_looks = result == SDTV_DETECT_RF ? cutter->rf_looks + 1 : 0;
        if (cutter->rf_looks == RF_LOOKS || (at_end && cutter->rf_looks > 0))
            return GST_SDTV_FRAMER_RF;
    }
    return at_end ? GST_SDTV_FRAMER_NO_SIGNAL : GST_SDTV_FRAMER_SEARCHING;
}

/* The smallest whole piece of the capture: .lds packs four samples into five bytes. */
static guint64 unit_bytes(const GstSdtvSampleCutter *cutter)
{
    return cutter->format.packed ? 5 : gst_sdtv_samples_info_stride(&cutter->info);
}

static guint64 unit_samples(const GstSdtvSampleCutter *cutter)
{
    return cutter->format.packed ? 8 / gst_sdtv_samples_info_stride(&cutter->info) : 1;
}

static guint64 sample_at(const GstSdtvSampleCutter *cutter, guint64 offset)
{
    return offset / unit_bytes(cutter) * unit_samples(cutter);
}

GstClockTime gst_sdtv_sample_cutter_time(const GstSdtvSampleCutter *cutter, guint64 offset)
{
    return gst_sdtv_samples_info_time(&cutter->info, sample_at(cutter, offset));
}

guint64 gst_sdtv_sample_cutter_offset(const GstSdtvSampleCutter *cutter, GstClockTime time)
{
    const guint64 sample = gst_util_uint64_scale(time, (guint64)cutter->info.rate_hz.num,
                                                 GST_SECOND * (guint64)cutter->info.rate_hz.den);
    return sample / unit_samples(cutter) * unit_bytes(cutter);
}

static GstBuffer *unpack(GstSdtvSampleCutter *cutter, size_t bytes)
{
    int16_t *samples = g_new(int16_t, bytes / 5 * 4);
    sdtv_unpack_lds(samples, gst_adapter_map(cutter->adapter, bytes), bytes / 5);
    gst_adapter_unmap(cutter->adapter);
    gst_adapter_flush(cutter->adapter, bytes);
    return gst_buffer_new_wrapped(samples, bytes / 5 * 8);
}

GstBuffer *gst_sdtv_sample_cutter_take(GstSdtvSampleCutter *cutter)
{
    const size_t unit = unit_bytes(cutter);
    const size_t misaligned = (unit - cutter->offset % unit) % unit;
    if (gst_adapter_available(cutter->adapter) < misaligned + unit)
        return NULL;
    skip(cutter, misaligned);
    const size_t bytes = gst_adapter_available(cutter->adapter) / unit * unit;
    GstBuffer *buffer =
        cutter->format.packed
            ? unpack(cutter, bytes)
            : gst_buffer_make_writable(gst_adapter_take_buffer(cutter->adapter, bytes));
    GST_BUFFER_FLAGS(buffer) &= GST_BUFFER_FLAG_TAG_MEMORY;
    GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
    GST_BUFFER_OFFSET(buffer) = sample_at(cutter, cutter->offset);
    GST_BUFFER_PTS(buffer) = gst_sdtv_sample_cutter_time(cutter, cutter->offset);
    cutter->offset += bytes;
    GST_BUFFER_OFFSET_END(buffer) = sample_at(cutter, cutter->offset);
    GST_BUFFER_DURATION(buffer) =
        gst_sdtv_sample_cutter_time(cutter, cutter->offset) - GST_BUFFER_PTS(buffer);
    return buffer;
}
