/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/sound_file_src.h"

#include "common/messages.h"

#include <gst/audio/audio.h>
#include <gst/base/gstbasesrc.h>
#include <sndfile.h>
#include <string.h>

#define BUFFER_SAMPLES 4096
#define MAX_CHANNELS 64
/* After damage, reading is tried again at places that are ever further on. */
#define MAX_RETRIES 24

G_DECLARE_FINAL_TYPE(GstSdtvSoundFileSrc, gst_sdtv_sound_file_src, GST_SDTV, SOUND_FILE_SRC,
                     GstBaseSrc)

struct _GstSdtvSoundFileSrc {
    GstBaseSrc parent;
    char *path;
    SNDFILE *file; /* NULL after a fault, from which libsndfile does not recover */
    SF_INFO header;
    GstAudioInfo info;
    sf_count_t position;
};

G_DEFINE_TYPE(GstSdtvSoundFileSrc, gst_sdtv_sound_file_src, GST_TYPE_BASE_SRC)

static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("audio/x-raw"));

static GstClockTime time_of(const GstSdtvSoundFileSrc *self, sf_count_t position)
{
    return gst_util_uint64_scale_int((guint64)position, GST_SECOND, self->info.rate);
}

static bool move_to(GstSdtvSoundFileSrc *self, sf_count_t position)
{
    if (!self->file && (self->file = sf_open(self->path, SFM_READ, &(SF_INFO){0})))
        sf_command(self->file, SFC_SET_CLIPPING, NULL, SF_TRUE);
    self->position = position;
    if (self->file && (position == 0 || position < self->header.frames) &&
        sf_seek(self->file, position, SEEK_SET) == position)
        return true;
    g_clear_pointer(&self->file, sf_close);
    return false;
}

/* `data` has room for 32 bits a sample. */
static sf_count_t read_samples(GstSdtvSoundFileSrc *self, void *data)
{
    const GstAudioFormat format = GST_AUDIO_INFO_FORMAT(&self->info);
    if (format == GST_AUDIO_FORMAT_S16)
        return sf_readf_short(self->file, data, BUFFER_SAMPLES);
    if (format == GST_AUDIO_FORMAT_F32)
        return sf_readf_float(self->file, data, BUFFER_SAMPLES);
    const sf_count_t count = sf_readf_int(self->file, data, BUFFER_SAMPLES);
    for (sf_count_t i = 0; format == GST_AUDIO_FORMAT_S24LE && i < count * self->info.channels;
         i++) {
        const guint32 sample = ((const guint32 *)data)[i] >> 8;
        GST_WRITE_UINT24_LE((guint8 *)data + 3 * i, sample);
    }
    return count;
}

static void skip_damage(GstSdtvSoundFileSrc *self)
{
    const sf_count_t start = self->position;
    g_clear_pointer(&self->file, sf_close);
    for (int i = 0; i < MAX_RETRIES; i++) {
        if (move_to(self, start + ((sf_count_t)BUFFER_SAMPLES << i))) {
            gst_sdtv_tell_damage(GST_ELEMENT(self), time_of(self, start), "its sound is corrupt");
            return;
        }
    }
    gst_sdtv_tell_damage(GST_ELEMENT(self), time_of(self, start), "it is corrupt or cut short");
}

static GstFlowReturn create(GstBaseSrc *base, G_GNUC_UNUSED guint64 offset,
                            G_GNUC_UNUSED guint size, GstBuffer **buffer)
{
    GstSdtvSoundFileSrc *self = GST_SDTV_SOUND_FILE_SRC(base);
    const gsize room = (gsize)self->info.channels * BUFFER_SAMPLES * sizeof(gint32);
    g_autofree void *data = g_malloc(room);
    while (self->file) {
        const sf_count_t count = read_samples(self, data);
        if (sf_error(self->file)) {
            skip_damage(self);
            continue;
        }
        if (count <= 0)
            break;
        *buffer = gst_buffer_new_wrapped(g_steal_pointer(&data), (gsize)(count * self->info.bpf));
        (*buffer)->pts = time_of(self, self->position);
        self->position += count;
        (*buffer)->duration = time_of(self, self->position) - (*buffer)->pts;
        return GST_FLOW_OK;
    }
    return GST_FLOW_EOS;
}

static gboolean do_seek(GstBaseSrc *base, GstSegment *segment)
{
    GstSdtvSoundFileSrc *self = GST_SDTV_SOUND_FILE_SRC(base);
    const sf_count_t position =
        (sf_count_t)gst_util_uint64_scale_int(segment->start, self->info.rate, GST_SECOND);
    segment->time = segment->start;
    if (segment->rate < 0)
        return FALSE;
    if (position != self->position && !move_to(self, position) && position < self->header.frames)
        skip_damage(self);
    return TRUE;
}

static gboolean is_seekable(G_GNUC_UNUSED GstBaseSrc *base)
{
    return TRUE;
}

static GstCaps *get_caps(GstBaseSrc *base, GstCaps *filter)
{
    g_autoptr(GstCaps) caps = gst_audio_info_to_caps(&GST_SDTV_SOUND_FILE_SRC(base)->info);
    return filter ? gst_caps_intersect(caps, filter) : gst_caps_ref(caps);
}

static gboolean query(GstBaseSrc *base, GstQuery *asked)
{
    const GstSdtvSoundFileSrc *self = GST_SDTV_SOUND_FILE_SRC(base);
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (GST_QUERY_TYPE(asked) == GST_QUERY_DURATION)
        gst_query_parse_duration(asked, &format, NULL);
    if (format != GST_FORMAT_TIME || self->header.frames == SF_COUNT_MAX)
        return GST_BASE_SRC_CLASS(gst_sdtv_sound_file_src_parent_class)->query(base, asked);
    gst_query_set_duration(asked, format, (gint64)time_of(self, self->header.frames));
    return TRUE;
}

static void finalize(GObject *object)
{
    GstSdtvSoundFileSrc *self = GST_SDTV_SOUND_FILE_SRC(object);
    g_clear_pointer(&self->file, sf_close);
    g_free(self->path);
    G_OBJECT_CLASS(gst_sdtv_sound_file_src_parent_class)->finalize(object);
}

static void gst_sdtv_sound_file_src_class_init(GstSdtvSoundFileSrcClass *klass)
{
    GstBaseSrcClass *base = GST_BASE_SRC_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = finalize;
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &source_template);
    base->create = create;
    base->do_seek = do_seek;
    base->is_seekable = is_seekable;
    base->get_caps = get_caps;
    base->query = query;
}

static void gst_sdtv_sound_file_src_init(GstSdtvSoundFileSrc *self)
{
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
}

static GstAudioFormat format_of(const SF_INFO *header)
{
    switch (header->format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24:
        return GST_AUDIO_FORMAT_S24LE;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32:
        return GST_AUDIO_FORMAT_S32;
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE:
        return GST_AUDIO_FORMAT_F32;
    default:
        return GST_AUDIO_FORMAT_S16;
    }
}

GstElement *gst_sdtv_sound_file_src_new(const char *path)
{
    SF_INFO header = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &header);
    if (!file)
        return NULL;
    if ((header.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG || header.channels > MAX_CHANNELS ||
        header.samplerate <= 0 || header.frames <= 0) {
        sf_close(file);
        return NULL;
    }
    sf_command(file, SFC_SET_CLIPPING, NULL, SF_TRUE);
    GstSdtvSoundFileSrc *self = g_object_new(gst_sdtv_sound_file_src_get_type(), NULL);
    self->path = g_strdup(path);
    self->file = file;
    self->header = header;
    gst_audio_info_set_format(&self->info, format_of(&header), header.samplerate, header.channels,
                              NULL);
    return GST_ELEMENT(self);
}
