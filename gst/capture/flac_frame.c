/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/flac_frame.h"

#include <FLAC/stream_decoder.h>

#define FRAME_OVERHEAD_BYTES 1024

/* And the head of a last block, the STREAMINFO. */
static const guint8 marker[] = {'f', 'L', 'a', 'C', 0x80, 0, 0, GST_SDTV_STREAMINFO_BYTES};

struct GstSdtvFlacDecoder {
    FLAC__StreamDecoder *flac;
    GByteArray *samples;

    /* Of one call. */
    const GstSdtvStreamInfo *info;
    const guint8 *data;
    size_t size, offset;
    bool header_is_due, has_failed;
    GstSdtvFlacBlock block;
};

bool gst_sdtv_stream_info_parse(GstSdtvStreamInfo *info, const guint8 *bytes)
{
    const guint64 packed = GST_READ_UINT64_BE(bytes + 10);
    *info = (GstSdtvStreamInfo){.largest_block = GST_READ_UINT16_BE(bytes + 2),
                                .rate_hz = (guint)(packed >> 44),
                                .channels = (guint)(packed >> 41 & 7) + 1,
                                .bits = (guint)(packed >> 36 & 31) + 1,
                                .n_samples = packed & G_GUINT64_CONSTANT(0xfffffffff)};
    memcpy(info->bytes, bytes, sizeof info->bytes);
    return info->largest_block > 0 && info->bits >= 4;
}

/* An encoder stores samples as they are rather than let them grow; twice that is allowed for. */
size_t gst_sdtv_stream_info_largest_frame(const GstSdtvStreamInfo *info)
{
    return (size_t)info->largest_block * info->channels * info->bits / 4 + FRAME_OVERHEAD_BYTES;
}

static FLAC__StreamDecoderReadStatus on_read(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                                             FLAC__byte *to, size_t *size, void *data)
{
    GstSdtvFlacDecoder *self = data;
    if (self->header_is_due) {
        memcpy(to, marker, sizeof marker);
        memcpy(to + sizeof marker, self->info->bytes, GST_SDTV_STREAMINFO_BYTES);
        *size = sizeof marker + GST_SDTV_STREAMINFO_BYTES;
        self->header_is_due = false;
        return FLAC__STREAM_DECODER_READ_STATUS_CONTINUE;
    }
    *size = self->has_failed ? 0 : MIN(*size, self->size - self->offset);
    memcpy(to, self->data + self->offset, *size);
    self->offset += *size;
    return *size ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                 : FLAC__STREAM_DECODER_READ_STATUS_ABORT;
}

static FLAC__StreamDecoderTellStatus on_tell(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                                             FLAC__uint64 *offset, void *data)
{
    *offset = ((GstSdtvFlacDecoder *)data)->offset;
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

/* Inlined with a constant `n_channels`, so that it is vectorised. */
static inline void pack(guint8 *restrict to, const FLAC__int32 *const from[],
                        const FLAC__FrameHeader *header, size_t n_channels)
{
    const size_t count = header->blocksize;
    const guint bits = header->bits_per_sample;
    for (size_t channel = 0; channel < n_channels; channel++) {
        const guint32 *restrict samples = (const guint32 *)from[channel];
        if (bits <= 8)
            for (size_t i = 0; i < count; i++)
                to[i * n_channels + channel] = (guint8)(samples[i] << (8 - bits));
        else
            for (size_t i = 0; i < count; i++)
                ((guint16 *)to)[i * n_channels + channel] =
                    GUINT16_TO_LE(samples[i] << (32 - bits) >> 16);
    }
}

static FLAC__StreamDecoderWriteStatus on_block(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const channels[], void *data)
{
    GstSdtvFlacDecoder *self = data;
    const FLAC__FrameHeader *header = &frame->header;
    if (self->has_failed || header->bits_per_sample != self->info->bits ||
        header->channels != self->info->channels)
        return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
    g_byte_array_set_size(self->samples,
                          header->blocksize * gst_sdtv_stream_info_stride(self->info));
    if (header->channels == 1)
        pack(self->samples->data, channels, header, 1);
    else
        pack(self->samples->data, channels, header, header->channels);
    self->block =
        (GstSdtvFlacBlock){header->number.sample_number, header->blocksize, self->samples->data};
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void on_error(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                     G_GNUC_UNUSED FLAC__StreamDecoderErrorStatus status, void *data)
{
    ((GstSdtvFlacDecoder *)data)->has_failed = true;
}

GstSdtvFlacDecoder *gst_sdtv_flac_decoder_new(void)
{
    GstSdtvFlacDecoder *self = g_new0(GstSdtvFlacDecoder, 1);
    self->flac = FLAC__stream_decoder_new();
    self->samples = g_byte_array_new();
    FLAC__stream_decoder_init_stream(self->flac, on_read, NULL, on_tell, NULL, NULL, on_block, NULL,
                                     on_error, self);
    return self;
}

void gst_sdtv_flac_decoder_free(GstSdtvFlacDecoder *self)
{
    FLAC__stream_decoder_delete(self->flac);
    g_byte_array_unref(self->samples);
    g_free(self);
}

/* Each frame is a stream of its own, since libFLAC fills a jump with silence. */
size_t gst_sdtv_flac_decode(GstSdtvFlacDecoder *self, const GstSdtvStreamInfo *info,
                            const guint8 *data, size_t size, GstSdtvFlacBlock *block)
{
    *self =
        (GstSdtvFlacDecoder){self->flac, self->samples, info, data, size, .header_is_due = true};
    FLAC__uint64 end = 0;
    if (!FLAC__stream_decoder_reset(self->flac) ||
        !FLAC__stream_decoder_process_until_end_of_metadata(self->flac) ||
        !FLAC__stream_decoder_process_single(self->flac) || self->block.n_samples == 0 ||
        self->has_failed || !FLAC__stream_decoder_get_decode_position(self->flac, &end))
        return 0;
    *block = self->block;
    return (size_t)end;
}
