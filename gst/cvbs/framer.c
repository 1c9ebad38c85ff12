/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/framer.h"

#include <math.h>

#define RF_LOOKS 3

/* FLAC cannot hold a video rate, so captures are labelled with a thousandth of it, rounded. */
#define LOWEST_TRUE_LABEL_HZ 1e6
#define LABEL_ROUNDING 1e-4

void gst_sdtv_framer_start(GstSdtvFramer *framer, const SdtvCaptureFormat *stated,
                           double labelled_rate_hz)
{
    framer->format = *stated;
    if (stated->rate_hz == 0 && labelled_rate_hz >= LOWEST_TRUE_LABEL_HZ)
        framer->format.rate_hz = sdtv_snap_rate(labelled_rate_hz, 1e-7);
    framer->labelled_rate_hz = labelled_rate_hz;
    framer->is_known = false;
    gst_sdtv_framer_move(framer, 0);
}

void gst_sdtv_framer_move(GstSdtvFramer *framer, guint64 offset)
{
    gst_adapter_clear(framer->adapter);
    framer->offset = offset;
    framer->bytes_wanted = 0;
    framer->rf_looks = 0;
}

static void skip(GstSdtvFramer *framer, size_t bytes)
{
    gst_adapter_flush(framer->adapter, bytes);
    framer->offset += bytes;
}

static GstSdtvFramerState settle(GstSdtvFramer *framer, bool rate_is_guessed)
{
    const double labelled_hz = sdtv_snap_rate(1000 * framer->labelled_rate_hz, LABEL_ROUNDING);
    if (rate_is_guessed && fabs(labelled_hz / framer->format.rate_hz - 1) < 0.025) {
        framer->format.rate_hz = labelled_hz;
        rate_is_guessed = false;
    }
    framer->info =
        (GstSdtvSamplesInfo){framer->format.format, gst_sdtv_rate_from_hz(framer->format.rate_hz),
                             framer->format.signal, rate_is_guessed, framer->format.packed};
    framer->is_known = true;
    return GST_SDTV_FRAMER_KNOWN;
}

GstSdtvFramerState gst_sdtv_framer_identify(GstSdtvFramer *framer, bool at_end)
{
    if (framer->is_known)
        return GST_SDTV_FRAMER_KNOWN;
    const bool rate_is_stated = framer->format.rate_hz > 0;
    if (framer->format.format_known && rate_is_stated)
        return settle(framer, false);

    for (;;) {
        const size_t held = gst_adapter_available(framer->adapter);
        if (held == 0 || (held < framer->bytes_wanted && !at_end))
            break;
        size_t count = 0;
        const SdtvDetectResult result = sdtv_detect(gst_adapter_map(framer->adapter, held), held,
                                                    at_end, &framer->format, &count);
        gst_adapter_unmap(framer->adapter);
        if (result == SDTV_DETECT_FOUND)
            return settle(framer, !rate_is_stated);
        framer->bytes_wanted = result == SDTV_DETECT_NEED_MORE ? count : 0;
        if (result == SDTV_DETECT_NEED_MORE)
            continue;
        skip(framer, count);
        framer->rf_looks = result == SDTV_DETECT_RF ? framer->rf_looks + 1 : 0;
        if (framer->rf_looks == RF_LOOKS || (at_end && framer->rf_looks > 0))
            return GST_SDTV_FRAMER_RF;
    }
    return at_end ? GST_SDTV_FRAMER_NO_SIGNAL : GST_SDTV_FRAMER_SEARCHING;
}

/* The smallest whole piece of the capture: .lds packs four samples into five bytes. */
static guint64 unit_bytes(const GstSdtvFramer *framer)
{
    return framer->format.packed ? 5 : gst_sdtv_samples_info_stride(&framer->info);
}

static guint64 unit_samples(const GstSdtvFramer *framer)
{
    return framer->format.packed ? 8 / gst_sdtv_samples_info_stride(&framer->info) : 1;
}

static guint64 sample_at(const GstSdtvFramer *framer, guint64 offset)
{
    return offset / unit_bytes(framer) * unit_samples(framer);
}

GstClockTime gst_sdtv_framer_time(const GstSdtvFramer *framer, guint64 offset)
{
    return gst_sdtv_samples_info_time(&framer->info, sample_at(framer, offset));
}

guint64 gst_sdtv_framer_offset(const GstSdtvFramer *framer, GstClockTime time)
{
    const guint64 sample = gst_util_uint64_scale(time, (guint64)framer->info.rate_hz.num,
                                                 GST_SECOND * (guint64)framer->info.rate_hz.den);
    return sample / unit_samples(framer) * unit_bytes(framer);
}

static GstBuffer *unpack(GstSdtvFramer *framer, size_t bytes)
{
    int16_t *samples = g_new(int16_t, bytes / 5 * 4);
    sdtv_unpack_lds(samples, gst_adapter_map(framer->adapter, bytes), bytes / 5);
    gst_adapter_unmap(framer->adapter);
    gst_adapter_flush(framer->adapter, bytes);
    return gst_buffer_new_wrapped(samples, bytes / 5 * 8);
}

GstBuffer *gst_sdtv_framer_take(GstSdtvFramer *framer)
{
    const size_t unit = unit_bytes(framer);
    const size_t misaligned = (unit - framer->offset % unit) % unit;
    if (gst_adapter_available(framer->adapter) < misaligned + unit)
        return NULL;
    skip(framer, misaligned);
    const size_t bytes = gst_adapter_available(framer->adapter) / unit * unit;
    GstBuffer *buffer =
        framer->format.packed
            ? unpack(framer, bytes)
            : gst_buffer_make_writable(gst_adapter_take_buffer(framer->adapter, bytes));
    GST_BUFFER_FLAGS(buffer) &= GST_BUFFER_FLAG_TAG_MEMORY;
    GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
    GST_BUFFER_OFFSET(buffer) = sample_at(framer, framer->offset);
    GST_BUFFER_PTS(buffer) = gst_sdtv_framer_time(framer, framer->offset);
    framer->offset += bytes;
    GST_BUFFER_OFFSET_END(buffer) = sample_at(framer, framer->offset);
    GST_BUFFER_DURATION(buffer) =
        gst_sdtv_framer_time(framer, framer->offset) - GST_BUFFER_PTS(buffer);
    return buffer;
}
