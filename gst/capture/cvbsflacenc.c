/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsflacenc
 *
 * Keeps a capture's samples in FLAC, labelled with a thousandth of their rate as other capture
 * tools do. It is set to keep up with a converter, and what it has written opens whether or not it
 * is finished. `stats` has the levels of the last half second, and the clipping of the whole run.
 *
 * |[
 * gst-launch-1.0 -e cvbssrc ! queue max-size-bytes=200000000 max-size-buffers=0 max-size-time=0 \
 *     ! cvbsflacenc ! filesink location=tape.flac
 * ]|
 */
#include "capture/elements.h"
#include "common/element.h"
#include "common/samples.h"

#include <FLAC/stream_encoder.h>
#include <math.h>

/* The fastest level that predicts with a filter, which a carrier needs. */
#define COMPRESSION_LEVEL 3
#define PIECE_SAMPLES 16384
#define METER_READINGS_A_SECOND 2

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvFlacEnc, gst_sdtv_flac_enc, GST_SDTV, FLAC_ENC, GstElement)

enum {
    PROP_STATS = 1,
};

struct _GstSdtvFlacEnc {
    GstElement parent;
    GstPad *sink_pad, *source_pad;

    /* Under the object lock. */
    SdtvCaptureLevels recent;
    guint64 n_samples, n_clipped, n_bytes;

    GstSdtvSamplesInfo input;
    FLAC__StreamEncoder *encoder;
    SdtvCaptureLevels levels;
    GByteArray *output;
    guint64 offset; /* in the file, of the output's end */
    GstFlowReturn flow;
};

G_DEFINE_TYPE(GstSdtvFlacEnc, gst_sdtv_flac_enc, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cvbsflacenc, "cvbsflacenc", GST_RANK_NONE, gst_sdtv_flac_enc_get_type())

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS "; " GST_SDTV_RF_CAPS));
static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("audio/x-flac"));

static size_t channels_of(const GstSdtvSamplesInfo *info)
{
    return gst_sdtv_samples_info_stride(info) / sdtv_sample_bytes(info->format);
}

/* Only whole frames are ever pushed. */
static GstFlowReturn push_output(GstSdtvFlacEnc *self)
{
    gsize size = 0;
    guint8 *data = self->output->len ? g_byte_array_steal(self->output, &size) : NULL;
    if (data)
        self->flow = gst_pad_push(self->source_pad, gst_buffer_new_wrapped(data, size));
    return self->flow;
}

static void push_segment(GstSdtvFlacEnc *self, guint64 offset)
{
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    segment.start = self->offset = offset;
    gst_pad_push_event(self->source_pad, gst_event_new_segment(&segment));
}

static FLAC__StreamEncoderWriteStatus on_write(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                               const FLAC__byte *bytes, size_t size,
                                               G_GNUC_UNUSED uint32_t n_samples,
                                               G_GNUC_UNUSED uint32_t frame, void *data)
{
    GstSdtvFlacEnc *self = data;
    g_byte_array_append(self->output, bytes, (guint)size);
    self->offset += size;
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

/* At the end, to put the length and the checksum in the header. */
static FLAC__StreamEncoderSeekStatus on_seek(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                             FLAC__uint64 offset, void *data)
{
    GstSdtvFlacEnc *self = data;
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
    gboolean seekable = FALSE;
    if (push_output(self) == GST_FLOW_OK && gst_pad_peer_query(self->source_pad, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    if (!seekable)
        return FLAC__STREAM_ENCODER_SEEK_STATUS_UNSUPPORTED;
    push_segment(self, offset);
    return FLAC__STREAM_ENCODER_SEEK_STATUS_OK;
}

static FLAC__StreamEncoderTellStatus on_tell(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                             FLAC__uint64 *offset, void *data)
{
    *offset = ((GstSdtvFlacEnc *)data)->offset;
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
}

static bool begin(GstSdtvFlacEnc *self, const GstSdtvSamplesInfo *input)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple("audio/x-flac");
    gst_pad_set_caps(self->source_pad, caps);
    push_segment(self, 0);
    self->input = *input;
    self->encoder = FLAC__stream_encoder_new();
    FLAC__stream_encoder_set_compression_level(self->encoder, COMPRESSION_LEVEL);
    FLAC__stream_encoder_set_streamable_subset(self->encoder, false);
    FLAC__stream_encoder_set_channels(self->encoder, (uint32_t)channels_of(input));
    FLAC__stream_encoder_set_bits_per_sample(self->encoder,
                                             8 * (uint32_t)sdtv_sample_bytes(input->format));
    FLAC__stream_encoder_set_sample_rate(self->encoder,
                                         (uint32_t)lround(sdtv_ratio_value(input->rate_hz) / 1000));
    return FLAC__stream_encoder_init_stream(self->encoder, on_write, on_seek, on_tell, NULL,
                                            self) == FLAC__STREAM_ENCODER_INIT_STATUS_OK;
}

static bool set_caps(GstSdtvFlacEnc *self, GstCaps *caps)
{
    GstSdtvSamplesInfo input;
    GST_DEBUG_OBJECT(self, "is given %" GST_PTR_FORMAT, (void *)caps);
    if (!gst_sdtv_samples_info_from_caps(&input, caps))
        return false;
    if (input.format == SDTV_SAMPLE_F32LE) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("FLAC cannot keep floats exactly."), (NULL));
        return false;
    }
    if (!self->encoder)
        return begin(self, &input);
    return input.format == self->input.format && channels_of(&input) == channels_of(&self->input) &&
           sdtv_ratio_value(input.rate_hz) == sdtv_ratio_value(self->input.rate_hz);
}

static void publish(GstSdtvFlacEnc *self, guint64 n_samples, guint64 n_clipped)
{
    const bool reading_is_due = (double)self->levels.n_samples * METER_READINGS_A_SECOND >=
                                sdtv_ratio_value(self->input.rate_hz);
    GST_OBJECT_LOCK(self);
    self->n_samples += n_samples;
    self->n_clipped += n_clipped;
    self->n_bytes = self->offset;
    if (reading_is_due || self->n_samples == self->levels.n_samples)
        self->recent = self->levels;
    GST_OBJECT_UNLOCK(self);
    if (reading_is_due)
        self->levels = (SdtvCaptureLevels){0};
}

static bool encode(GstSdtvFlacEnc *self, const guint8 *data, size_t size)
{
    const size_t channels = channels_of(&self->input),
                 stride = gst_sdtv_samples_info_stride(&self->input);
    const SdtvCaptureLevels before = self->levels;
    FLAC__int32 piece[PIECE_SAMPLES];
    for (size_t done = 0, count; (count = MIN(size / stride - done, PIECE_SAMPLES / channels));
         done += count) {
        sdtv_capture_widen(self->input.format, piece, data + done * stride, count * channels,
                           &self->levels);
        if (channels == 1
                ? !FLAC__stream_encoder_process(self->encoder, (const FLAC__int32 *[]){piece},
                                                (uint32_t)count)
                : !FLAC__stream_encoder_process_interleaved(self->encoder, piece, (uint32_t)count))
            return false;
    }
    publish(self, self->levels.n_samples - before.n_samples,
            self->levels.n_clipped - before.n_clipped);
    return size % stride == 0;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *owned)
{
    GstSdtvFlacEnc *self = GST_SDTV_FLAC_ENC(parent);
    g_autoptr(GstBuffer) buffer = owned;
    GstMapInfo map;
    if (!self->encoder || !gst_buffer_map(buffer, &map, GST_MAP_READ))
        return GST_FLOW_NOT_NEGOTIATED;
    const bool encoded = encode(self, map.data, map.size);
    gst_buffer_unmap(buffer, &map);
    if (encoded)
        return push_output(self);
    GST_ELEMENT_ERROR(self, STREAM, ENCODE, ("A buffer is not whole samples, or libFLAC failed."),
                      ("%s", FLAC__stream_encoder_get_resolved_state_string(self->encoder)));
    return GST_FLOW_ERROR;
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvFlacEnc *self = GST_SDTV_FLAC_ENC(parent);
    const GstEventType type = GST_EVENT_TYPE(event);
    GstCaps *caps = NULL;
    /* Without a sample not even the header is written. */
    if (type == GST_EVENT_EOS && self->encoder && self->n_samples > 0) {
        FLAC__stream_encoder_finish(self->encoder);
        push_output(self);
        g_clear_pointer(&self->encoder, FLAC__stream_encoder_delete);
    }
    if (type != GST_EVENT_CAPS && type != GST_EVENT_SEGMENT && type != GST_EVENT_GAP)
        return gst_pad_event_default(pad, parent, event);
    g_autoptr(GstEvent) taken = event;
    if (type == GST_EVENT_CAPS)
        gst_event_parse_caps(taken, &caps);
    return !caps || set_caps(self, caps);
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    gst_event_unref(event);
    return FALSE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvFlacEnc *self = GST_SDTV_FLAC_ENC(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        GST_OBJECT_LOCK(self);
        self->recent = self->levels = (SdtvCaptureLevels){0};
        self->n_samples = self->n_clipped = self->n_bytes = 0;
        GST_OBJECT_UNLOCK(self);
        self->flow = GST_FLOW_OK;
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_flac_enc_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        g_clear_pointer(&self->encoder, FLAC__stream_encoder_delete);
        g_byte_array_set_size(self->output, 0);
    }
    return result;
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvFlacEnc *self = GST_SDTV_FLAC_ENC(object);
    GST_OBJECT_LOCK(self);
    const SdtvCaptureLevels *recent = &self->recent;
    g_value_take_boxed(
        value, gst_structure_new("cvbsflacenc-stats", "bytes", G_TYPE_UINT64, self->n_bytes,
                                 "lowest", G_TYPE_DOUBLE, recent->lowest, "highest", G_TYPE_DOUBLE,
                                 recent->highest, "recently-clipped", G_TYPE_DOUBLE,
                                 (double)recent->n_clipped / (double)MAX(recent->n_samples, 1),
                                 "clipped", G_TYPE_DOUBLE,
                                 (double)self->n_clipped / (double)MAX(self->n_samples, 1), NULL));
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    g_byte_array_unref(GST_SDTV_FLAC_ENC(object)->output);
    G_OBJECT_CLASS(gst_sdtv_flac_enc_parent_class)->finalize(object);
}

static void gst_sdtv_flac_enc_init(GstSdtvFlacEnc *self)
{
    self->output = g_byte_array_new();
    self->sink_pad = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);
    self->source_pad = gst_pad_new_from_static_template(&source_template, "src");
    gst_pad_set_event_function(self->source_pad, source_event);
    gst_element_add_pad(GST_ELEMENT(self), self->source_pad);
}

static void gst_sdtv_flac_enc_class_init(GstSdtvFlacEncClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(debug_category, "cvbsflacenc", 0, "FLAC encoder for captures");
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    element_class->change_state = change_state;
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_set_static_metadata(
        element_class, "FLAC encoder for captures", "Codec/Encoder/Video",
        "Keeps every sample of a capture in FLAC", GST_SDTV_AUTHOR);
}
