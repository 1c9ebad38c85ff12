/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures in WAV, RF64, Wave64, AIFF, CAF and AU. libsndfile reads the header. It does not read
 * the samples, since it believes the length: at these rates 32 bits overflow within a minute, and
 * writers then wrap it, cap it or leave it 0. */
#include "capture/container.h"

#include <sndfile.h>

/* libsndfile is told that the file is this long, so that it gives the header's own length. */
#define PRETENDED_BYTES (G_GINT64_CONSTANT(1) << 52)
/* The most that tags after the samples take. */
#define MAX_TRAILER_BYTES (1 << 20)
/* A header that takes more reads than this is damaged, and may lead libsndfile round in circles. */
#define MAX_HEADER_READS 20000
#define W64_CHUNK_HEAD_BYTES 24

typedef struct {
    guint64 stated_bytes; /* 0 if the header does not know */
    bool is_cut;
} SoundFile;

typedef struct {
    const GstSdtvFile *file;
    const guint8 *head;
    size_t head_size;
    sf_count_t offset;
    int n_reads;
} Source;

static sf_count_t get_length(G_GNUC_UNUSED void *data)
{
    return PRETENDED_BYTES;
}

static sf_count_t tell(void *data)
{
    const Source *source = data;
    return source->n_reads > MAX_HEADER_READS ? PRETENDED_BYTES : source->offset;
}

static sf_count_t seek(sf_count_t offset, int whence, void *data)
{
    Source *source = data;
    const sf_count_t from = whence == SEEK_CUR   ? source->offset
                            : whence == SEEK_END ? PRETENDED_BYTES
                                                 : 0;
    source->offset = CLAMP(offset, -from, PRETENDED_BYTES - from) + from;
    return source->offset;
}

static sf_count_t read_bytes(void *to, sf_count_t wanted, void *data)
{
    Source *source = data;
    const guint64 offset = (guint64)source->offset;
    size_t count = 0;
    if (wanted <= 0 || ++source->n_reads > MAX_HEADER_READS)
        return 0;
    if (source->file && offset + (guint64)wanted > source->head_size) {
        g_autoptr(GstBuffer) buffer =
            source->file->read(source->file->data, offset, (guint)MIN(wanted, MAX_TRAILER_BYTES));
        count = buffer ? gst_buffer_extract(buffer, 0, to, (gsize)wanted) : 0;
    } else if (offset < source->head_size) {
        count = MIN((size_t)wanted, source->head_size - offset);
        memcpy(to, source->head + offset, count);
    }
    /* BW64 is RF64 under a name that libsndfile does not know. */
    if (offset == 0 && gst_sdtv_has_text(to, count, 0, "BW64"))
        memcpy(to, (const char[]){'R', 'F'}, 2);
    source->offset += (sf_count_t)count;
    return (sf_count_t)count;
}

static const struct {
    const char *magic, *form; /* at bytes 0 and 8 */
    const char *key, *name;
} types[] = {
    {"RIFF", "WAVE", "wav", "samples in WAV"},
    {"RIFX", "WAVE", "wav", "samples in WAV"},
    {"RF64", "WAVE", "wav", "samples in WAV"},
    {"BW64", "WAVE", "wav", "samples in WAV"},
    {"FORM", "AIF", "aiff", "samples in AIFF"},
    {"riff\x2e\x91\xcf\x11", "", "w64", "samples in Wave64"},
    {"caff", "desc", "caf", "samples in CAF"},
    {".snd", "", "au", "samples in AU"},
    {"dns.", "", "au", "samples in AU"},
};

static int type_of(const guint8 *head, size_t size)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(types); i++)
        if (gst_sdtv_has_text(head, size, 0, types[i].magic) &&
            gst_sdtv_has_text(head, size, 8, types[i].form))
            return i;
    return -1;
}

static bool sniff(const guint8 *head, size_t size)
{
    return type_of(head, size) >= 0;
}

static SdtvCoding coding_of(SNDFILE *sound, const SF_INFO *info)
{
    const bool swaps = sf_command(sound, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0);
    const bool is_big = swaps == (G_BYTE_ORDER == G_LITTLE_ENDIAN);
    switch (info->format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_U8:
        return SDTV_CODING_U8;
    case SF_FORMAT_PCM_S8:
        return SDTV_CODING_S8;
    case SF_FORMAT_PCM_16:
        return is_big ? SDTV_CODING_S16BE : SDTV_CODING_S16LE;
    case SF_FORMAT_PCM_24:
        return is_big ? SDTV_CODING_S24BE : SDTV_CODING_S24LE;
    case SF_FORMAT_PCM_32:
        return is_big ? SDTV_CODING_S32BE : SDTV_CODING_S32LE;
    case SF_FORMAT_FLOAT:
        return is_big ? SDTV_CODING_F32BE : SDTV_CODING_F32LE;
    case SF_FORMAT_DOUBLE:
        return is_big ? SDTV_CODING_F64BE : SDTV_CODING_F64LE;
    default:
        return SDTV_CODING_UNKNOWN;
    }
}

/* The header's length is believed only where the file bears it out. */
static void measure(GstSdtvContainer *container, guint64 stated_bytes)
{
    SoundFile *self = container->reader = g_new0(SoundFile, 1);
    self->stated_bytes = gst_sdtv_length_is_placeholder(stated_bytes) ? 0 : stated_bytes;
    if (!container->file)
        return;
    const guint64 rest =
        container->file->size - MIN(container->payload_start, container->file->size);
    const bool has_trailer =
        stated_bytes > 0 && stated_bytes <= rest && rest - stated_bytes <= MAX_TRAILER_BYTES;
    container->payload_bytes = (gint64)(has_trailer ? stated_bytes : rest);
}

static bool take_header(GstSdtvContainer *container, SNDFILE *sound, const SF_INFO *info,
                        const Source *source, GError **error)
{
    SdtvCapture *stored = &container->stored;
    stored->coding = coding_of(sound, info);
    stored->channels = info->channels;
    stored->header_rate_hz = info->samplerate;
    if (stored->coding == SDTV_CODING_UNKNOWN) {
        SF_FORMAT_INFO format = {.format = info->format & SF_FORMAT_SUBMASK, .name = "?"};
        sf_command(NULL, SFC_GET_FORMAT_INFO, &format, sizeof format);
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE,
                    "The file holds compressed sound (%s). A capture must be plain integers or "
                    "floats, or FLAC.",
                    format.name ? format.name : "unknown");
        return false;
    }
    if (!gst_sdtv_container_check_channels(info->channels, error))
        return false;
    sf_seek(sound, 0, SEEK_SET);
    container->payload_start = (guint64)source->offset;
    guint64 stated_bytes =
        (guint64)CLAMP(info->frames, 0, PRETENDED_BYTES) * sdtv_capture_group_bytes(stored);
    /* For Wave64 libsndfile gives the rest of the file. The chunk's length is its head's end. */
    if ((info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_W64 &&
        container->payload_start >= W64_CHUNK_HEAD_BYTES &&
        container->payload_start <= source->head_size)
        stated_bytes =
            GST_READ_UINT64_LE(source->head + container->payload_start - sizeof(guint64)) -
            W64_CHUNK_HEAD_BYTES;
    measure(container, stated_bytes);
    return true;
}

static bool open_sound_file(GstSdtvContainer *container, const guint8 *head, size_t size,
                            GError **error)
{
    SF_VIRTUAL_IO io = {.get_filelen = get_length, .seek = seek, .read = read_bytes, .tell = tell};
    Source source = {.file = container->file, .head = head, .head_size = size};
    SF_INFO info = {0};
    container->key = types[type_of(head, size)].key;
    container->name = types[type_of(head, size)].name;
    SNDFILE *sound = sf_open_virtual(&io, SFM_READ, &info, &source);
    if (!sound) {
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
                    "The file is damaged: its %s header cannot be read. %s",
                    strrchr(container->name, ' ') + 1, sf_strerror(NULL));
        return false;
    }
    const bool taken = take_header(container, sound, &info, &source, error);
    sf_close(sound);
    return taken;
}

static GstBuffer *read_sound_file(GstSdtvContainer *container)
{
    SoundFile *self = container->reader;
    GstBuffer *buffer = gst_sdtv_container_read_run(container);
    const bool is_cut =
        !buffer && container->input.has_ended && container->position < self->stated_bytes;
    if (is_cut && !self->is_cut)
        gst_sdtv_container_add_fault(container, "it is cut short of what its header says");
    self->is_cut = is_cut;
    return buffer;
}

static void close_sound_file(GstSdtvContainer *container)
{
    g_free(container->reader);
}

const GstSdtvContainerKind gst_sdtv_sound_file_kind = {
    .sniff = sniff, .open = open_sound_file, .close = close_sound_file, .read = read_sound_file};
