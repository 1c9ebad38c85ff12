/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures in FLAC and Ogg FLAC. flacdec stops at 655 kHz and believes the header's length, which
 * overflows after 40 minutes and is missing from a piped capture. Here the length is measured, and
 * seeking goes by the numbers in the blocks alone. */
#include "samples.h"

#include <FLAC/stream_decoder.h>
#include <string.h>

/* More than a block and an Ogg page together. Bisection ends at this distance. */
#define NEAR_BYTES (256 << 10)
/* Readers go back over a little of what they have read; that must not cost a seek. */
#define HISTORY_BYTES (4 << 20)
/* A block that claims to lie further ahead than this is taken for the start of another stream. */
#define MAX_HOLE_BYTES (G_GINT64_CONSTANT(1) << 32)
#define OGG_HEADER_BYTES 27
#define OGG_MAX_PAGE_BYTES 65307
#define ID3V1_BYTES 128

typedef struct {
    Samples samples;
    File *file;
    bool is_ogg;
    FLAC__StreamDecoder *decoder;
    FLAC__StreamMetadata_StreamInfo header;
    gint64 file_offset;
    int sample_bytes; /* of all channels */

    /* The latest block. Offsets count bytes of samples. */
    GByteArray *block;
    gint64 block_offset;
    gint64 block_file_end; /* native FLAC only */

    /* The run of samples that was decoded last. */
    GByteArray *window;
    gint64 window_offset;
} Flac;

static size_t id3v2_size(const File *file)
{
    if (!file_head_has(file, 0, "ID3") || file->head_size < 10)
        return 0;
    size_t size = 0;
    for (int i = 6; i < 10; i++)
        size = size << 7 | (file->head[i] & 0x7f);
    return size + 10;
}

bool flac_is_native(const File *file)
{
    return file_head_has(file, id3v2_size(file), "fLaC");
}

bool flac_is_ogg(const File *file)
{
    return file_head_has(file, 0, "OggS") && file_head_has(file, OGG_HEADER_BYTES + 1, "\177FLAC");
}

static FLAC__StreamDecoderReadStatus on_read(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                             FLAC__byte *data, size_t *size, void *user_data)
{
    Flac *flac = user_data;
    *size = file_read(flac->file, flac->file_offset, data, *size);
    flac->file_offset += (gint64)*size;
    return *size ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                 : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderTellStatus on_tell(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                             FLAC__uint64 *offset, void *user_data)
{
    *offset = (FLAC__uint64)((Flac *)user_data)->file_offset;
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

/* libFLAC may hand over several blocks in one call: silence for those that it lost, then the next
 * good one. Only the last is kept, and the hole shows in its number. */
static FLAC__StreamDecoderWriteStatus on_block(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const channels[], void *user_data)
{
    Flac *flac = user_data;
    const FLAC__FrameHeader *header = &frame->header;
    if (header->bits_per_sample != flac->header.bits_per_sample ||
        header->channels != flac->header.channels)
        return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
    flac->block_offset = (gint64)header->number.sample_number * flac->sample_bytes;
    g_byte_array_set_size(flac->block, header->blocksize * (guint)flac->sample_bytes);
    if (header->channels == 1)
        pack(flac->block->data, channels, header, 1);
    else
        pack(flac->block->data, channels, header, 2);
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void on_metadata(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                        const FLAC__StreamMetadata *metadata, void *user_data)
{
    Flac *flac = user_data;
    if (metadata->type == FLAC__METADATA_TYPE_STREAMINFO && !flac->sample_bytes) {
        flac->header = metadata->data.stream_info;
        flac->sample_bytes =
            (int)flac->header.channels * (flac->header.bits_per_sample <= 8 ? 1 : 2);
    }
}

/* What was lost shows in the blocks' numbers. */
static void on_error(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                     G_GNUC_UNUSED FLAC__StreamDecoderErrorStatus status,
                     G_GNUC_UNUSED void *user_data)
{
}

/* Starts afresh, as libFLAC would fill a jump with silence. 0 means the first block. */
static bool restart_at(Flac *flac, gint64 file_offset)
{
    FLAC__stream_decoder_finish(flac->decoder);
    flac->file_offset = 0;
    if ((flac->is_ogg ? FLAC__stream_decoder_init_ogg_stream : FLAC__stream_decoder_init_stream)(
            flac->decoder, on_read, NULL, on_tell, NULL, NULL, on_block, on_metadata, on_error,
            flac) != FLAC__STREAM_DECODER_INIT_STATUS_OK ||
        !FLAC__stream_decoder_process_until_end_of_metadata(flac->decoder))
        return false;
    if (file_offset <= flac->file_offset)
        return true;
    flac->file_offset = file_offset;
    return FLAC__stream_decoder_flush(flac->decoder);
}

static bool decode_block(Flac *flac)
{
    g_byte_array_set_size(flac->block, 0);
    while (flac->block->len == 0) {
        const gint64 before = flac->file_offset;
        const bool decoded = FLAC__stream_decoder_process_single(flac->decoder);
        if (flac->block->len > 0)
            break;
        if (FLAC__stream_decoder_get_state(flac->decoder) == FLAC__STREAM_DECODER_END_OF_STREAM)
            return false;
        if (!decoded && (flac->file_offset == before || !FLAC__stream_decoder_flush(flac->decoder)))
            return false;
    }
    FLAC__uint64 end = 0;
    FLAC__stream_decoder_get_decode_position(flac->decoder, &end);
    flac->block_file_end = (gint64)end;
    return true;
}

static gint64 window_end(const Flac *flac)
{
    return flac->window_offset + flac->window->len;
}

static void restart_window(Flac *flac, gint64 offset)
{
    g_byte_array_set_size(flac->window, 0);
    flac->window_offset = offset;
}

/* Leaves the window a little before `offset`. */
static void seek(Flac *flac, gint64 offset)
{
    gint64 low = 0, high = flac->file->size, low_offset = 0;
    while (offset > 0 && high - low > NEAR_BYTES) {
        const gint64 middle = low + (high - low) / 2;
        if (restart_at(flac, middle) && decode_block(flac) && flac->block_offset <= offset) {
            low = middle;
            low_offset = flac->block_offset;
        } else {
            high = middle;
        }
    }
    restart_at(flac, low);
    restart_window(flac, low_offset);
    g_byte_array_set_size(flac->block, 0);
}

/* The end of the last block, or 0 if there is none. */
static gint64 measure_size(Flac *flac)
{
    gint64 size = 0;
    for (gint64 back = NEAR_BYTES; !size; back *= 4) {
        if (restart_at(flac, MAX(flac->file->size - back, 0)))
            while (decode_block(flac))
                size = flac->block_offset + flac->block->len;
        if (back >= flac->file->size)
            break;
    }
    return size;
}

static bool ogg_ends_with_a_page(File *file)
{
    const size_t wanted = (size_t)MIN(file->size, OGG_MAX_PAGE_BYTES);
    g_autofree guint8 *tail = g_malloc(wanted);
    const size_t size = file_read(file, file->size - (gint64)wanted, tail, wanted);
    for (size_t page = 0; page + OGG_HEADER_BYTES <= size; page++) {
        if (memcmp(tail + page, "OggS", 4) != 0)
            continue;
        const size_t lengths = page + OGG_HEADER_BYTES, n_lengths = tail[lengths - 1];
        size_t end = lengths + n_lengths;
        for (size_t i = lengths; i < MIN(lengths + n_lengths, size); i++)
            end += tail[i];
        if (end == size)
            return true;
    }
    return false;
}

/* Call it when the last block has been decoded. */
static bool ends_whole(Flac *flac)
{
    File *file = flac->file;
    if (flac->is_ogg)
        return file->size < 0 || ogg_ends_with_a_page(file);
    const gint64 left = (file->size < 0 ? flac->file_offset : file->size) - flac->block_file_end;
    return left == 0 || left == ID3V1_BYTES;
}

static void note_damage(Flac *flac, const char *what)
{
    if (!flac->file->cancelled && !stop_signal())
        set_first_error(&flac->file->damage, STATUS_FAILED,
                        "%s is damaged: %s after sample %" G_GINT64_FORMAT, flac->file->name, what,
                        window_end(flac) / flac->sample_bytes);
}

/* Adds a block, or silence for some that are missing so that what follows keeps its time. */
static bool extend_window(Flac *flac)
{
    if (flac->block->len == 0 && !decode_block(flac)) {
        if (!ends_whole(flac))
            note_damage(flac, "it is cut short");
        return false;
    }
    const gint64 hole = flac->block_offset - window_end(flac);
    if (hole > 0 && hole < MAX_HOLE_BYTES) {
        note_damage(flac, "FLAC blocks are missing or corrupt");
        const guint length = flac->window->len, count = (guint)MIN(hole, HISTORY_BYTES);
        g_byte_array_set_size(flac->window, length + count);
        memset(flac->window->data + length, 0, count);
        return true;
    }
    if (hole != 0)
        note_damage(flac, "the FLAC blocks are out of order");
    g_byte_array_append(flac->window, flac->block->data, flac->block->len);
    g_byte_array_set_size(flac->block, 0);
    return true;
}

static void drop_history(Flac *flac, gint64 offset)
{
    const gint64 old = MIN(offset, window_end(flac)) - flac->window_offset - HISTORY_BYTES;
    if (old > HISTORY_BYTES) {
        g_byte_array_remove_range(flac->window, 0, (guint)old);
        flac->window_offset += old;
    }
}

static size_t flac_read(Samples *samples, gint64 offset, void *data, size_t size)
{
    Flac *flac = (Flac *)samples;
    if (samples->size >= 0 &&
        (offset < flac->window_offset || offset > window_end(flac) + HISTORY_BYTES))
        seek(flac, offset);

    /* At the end one more block is tried, which is where a cut is noticed. */
    const gint64 end = offset + (gint64)size;
    while ((window_end(flac) < end || window_end(flac) == samples->size) && extend_window(flac))
        drop_history(flac, offset);
    if (samples->size >= 0 &&
        window_end(flac) > samples->size) /* as when files were concatenated */
        note_damage(flac, "the FLAC blocks are out of order");
    if (offset < flac->window_offset || offset >= window_end(flac))
        return 0;
    const size_t count = (size_t)(MIN(end, window_end(flac)) - offset);
    memcpy(data, flac->window->data + (offset - flac->window_offset), count);
    return count;
}

static void flac_free(Samples *samples)
{
    Flac *flac = (Flac *)samples;
    FLAC__stream_decoder_delete(flac->decoder);
    g_byte_array_unref(flac->block);
    g_byte_array_unref(flac->window);
    g_free(flac);
}

static bool read_header(Flac *flac, GError **error)
{
    const char *name = flac->file->name;
    if (!restart_at(flac, 0) || !flac->sample_bytes)
        return fail(error, "%s is damaged: its FLAC header cannot be read", name);
    if (flac->header.channels > 2)
        return fail(error, TOO_MANY_CHANNELS, name, flac->header.channels);
    flac->samples.format = flac->header.bits_per_sample <= 8 ? "s8" : "s16le";
    flac->samples.channels = flac->header.channels;
    flac->samples.header_rate_hz = flac->header.sample_rate;
    if (flac->file->size < 0)
        return true;
    flac->samples.size = measure_size(flac);
    seek(flac, 0);
    return flac->samples.size > 0 || fail(error, "%s is damaged: it has no whole FLAC block", name);
}

Samples *flac_open(File *file, GError **error)
{
    Flac *flac = g_new(Flac, 1);
    *flac = (Flac){.samples = {.size = -1, .read = flac_read, .free = flac_free},
                   .file = file,
                   .is_ogg = flac_is_ogg(file),
                   .decoder = FLAC__stream_decoder_new(),
                   .block = g_byte_array_new(),
                   .window = g_byte_array_new()};
    if (read_header(flac, error))
        return &flac->samples;
    flac_free(&flac->samples);
    return NULL;
}
