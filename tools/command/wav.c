/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures in WAV and RF64. At these rates the 32-bit length overflows within a minute, and writers
 * then wrap it, cap it or leave it 0, so it is believed only where the file bears it out. */
#include "samples.h"

#include <string.h>

#define RIFF_HEADER_BYTES 12
#define CHUNK_HEADER_BYTES 8
#define FORMAT_PCM 1
#define FORMAT_FLOAT 3
#define FORMAT_EXTENSIBLE 0xfffe
/* Lengths from here up are what writers to a pipe put for "unknown". */
#define PLACEHOLDER_LENGTH 0x7fff0000
/* The most that tags after the samples take. */
#define MAX_TRAILER_BYTES (1 << 20)

typedef struct {
    Samples samples;
    File *file;
    gint64 data_offset;
    size_t stored_bytes; /* of one sample */
    bool is_cut;
} Wav;

typedef struct {
    guint format, channels, rate_hz, sample_bytes;
    guint64 rf64_length, length;
    size_t data_offset;
} Header;

bool wav_is_wav(const File *file)
{
    return (file_head_has(file, 0, "RIFF") || file_head_has(file, 0, "RF64") ||
            file_head_has(file, 0, "BW64")) &&
           file_head_has(file, 8, "WAVE");
}

static void parse_format(Header *header, const guint8 *body, size_t size)
{
    header->format = GST_READ_UINT16_LE(body);
    if (header->format == FORMAT_EXTENSIBLE && size >= 26)
        header->format = GST_READ_UINT16_LE(body + 24);
    header->channels = GST_READ_UINT16_LE(body + 2);
    header->rate_hz = GST_READ_UINT32_LE(body + 4);
    header->sample_bytes = GST_READ_UINT16_LE(body + 12) / MAX(header->channels, 1);
}

static bool parse_header(Header *header, const File *file)
{
    for (size_t chunk = RIFF_HEADER_BYTES; chunk + CHUNK_HEADER_BYTES <= file->head_size;) {
        const size_t size = GST_READ_UINT32_LE(file->head + chunk + 4);
        const size_t body = chunk + CHUNK_HEADER_BYTES;
        if (file_head_has(file, chunk, "data")) {
            header->data_offset = body;
            header->length = header->rf64_length ? header->rf64_length : size;
            return header->channels > 0;
        }
        if (size > file->head_size - body)
            break;
        if (file_head_has(file, chunk, "fmt ") && size >= 16)
            parse_format(header, file->head + body, size);
        if (file_head_has(file, chunk, "ds64") && size >= 16)
            header->rf64_length = GST_READ_UINT64_LE(file->head + body + 8);
        chunk = body + size + size % 2;
    }
    return false;
}

static void measure(Wav *wav, const Header *header)
{
    guint64 length = (guint64)(wav->file->size - wav->data_offset);
    if (header->length > length)
        wav->is_cut = header->rf64_length || header->length < PLACEHOLDER_LENGTH;
    else if (header->length > 0 && length - header->length <= MAX_TRAILER_BYTES)
        length = header->length;
    const bool narrowed = header->format == FORMAT_PCM && wav->stored_bytes > 2;
    wav->samples.size = (gint64)(narrowed ? length / wav->stored_bytes * 2 : length);
}

static void check_end(Wav *wav, gint64 end)
{
    if (wav->is_cut && end >= wav->samples.size)
        set_first_error(&wav->file->damage, STATUS_FAILED,
                        "%s is damaged: it is shorter than its WAV header says", wav->file->name);
}

static size_t read_as_stored(Samples *samples, gint64 offset, void *data, size_t size)
{
    Wav *wav = (Wav *)samples;
    check_end(wav, offset + (gint64)size);
    return file_read(wav->file, wav->data_offset + offset, data, size);
}

/* 24 and 32 bits are cut to 16, which is more than any video converter has. */
static size_t read_narrowed(Samples *samples, gint64 offset, void *data, size_t size)
{
    Wav *wav = (Wav *)samples;
    check_end(wav, offset + (gint64)size);
    const size_t stride = wav->stored_bytes, skip = (size_t)offset % 2;
    const size_t wanted = (skip + size + 1) / 2 * stride;
    g_autofree guint8 *stored = g_malloc(wanted);
    const size_t count =
        file_read(wav->file, wav->data_offset + offset / 2 * (gint64)stride, stored, wanted) /
        stride;
    if (count == 0)
        return 0;
    for (size_t i = 0; i < count; i++)
        memmove(stored + 2 * i, stored + (i + 1) * stride - 2, 2);
    size = MIN(size, 2 * count - skip);
    memcpy(data, stored + skip, size);
    return size;
}

static const char *sample_format(const Header *header)
{
    if (header->format == FORMAT_FLOAT && header->sample_bytes == 4)
        return "f32le";
    if (header->format == FORMAT_PCM && header->sample_bytes >= 1 && header->sample_bytes <= 4)
        return header->sample_bytes == 1 ? "u8" : "s16le";
    return NULL;
}

static bool check_header(Header *header, const File *file, GError **error)
{
    if (!parse_header(header, file))
        return fail(error, "%s is damaged: its WAV header cannot be read", file->name);
    if (header->channels > 2)
        return fail(error, TOO_MANY_CHANNELS, file->name, header->channels);
    return sample_format(header) ||
           fail(error, "%s is a WAV file of neither integers nor 32-bit floats", file->name);
}

static void wav_free(Samples *samples)
{
    g_free(samples);
}

Samples *wav_open(File *file, GError **error)
{
    Header header = {0};
    if (!check_header(&header, file, error))
        return NULL;
    const bool narrowed = header.format == FORMAT_PCM && header.sample_bytes > 2;
    Wav *wav = g_new(Wav, 1);
    *wav = (Wav){.samples = {sample_format(&header), header.channels, header.rate_hz, -1,
                             narrowed ? read_narrowed : read_as_stored, wav_free},
                 .file = file,
                 .data_offset = (gint64)header.data_offset,
                 .stored_bytes = header.sample_bytes};
    if (file->size >= 0)
        measure(wav, &header);
    return &wav->samples;
}
