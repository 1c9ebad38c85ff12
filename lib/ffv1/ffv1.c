/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ffv1/range_coder.h"

#include <sdtv/ffv1.h>

#define VERSION 3
#define MICRO_VERSION 4
#define CODER_CUSTOM_TABLE 2
#define BITS 10
#define N_CODES (1 << BITS)
#define SENTINEL_CHANCE 129
#define CRC_POLYNOMIAL 0x04c11db7u

/* Fixed, so that the bits do not depend on the machine. A bad byte costs a twelfth of a frame. */
#define SLICES_ACROSS 4
#define SLICES_DOWN 3
#define N_SLICES (SLICES_ACROSS * SLICES_DOWN)
#define MAX_WIDTH 1024
#define MIN_HEIGHT 4
#define MAX_HEIGHT 4096
#define MAX_SLICE_WIDTH (MAX_WIDTH / SLICES_ACROSS)

/* A sample's context is three differences between its neighbours, each sorted by size into these
 * steps. Every slice learns its states afresh, so more contexts would compress worse. */
static const int step_ends[] = {4, 16, 128};
#define N_STEPS ((int)G_N_ELEMENTS(step_ends))
#define N_LEVELS (2 * N_STEPS - 1)
#define N_CONTEXTS ((N_LEVELS * N_LEVELS * N_LEVELS + 1) / 2)
#define N_DIFFERENCES 3
#define N_QUANT_TABLES 5

/* A 10-bit difference takes at most 21 decisions; this is that in whole vectors. */
#define SPELLING_LENGTH 24
typedef Decision Decisions __attribute__((vector_size(16), aligned(2), may_alias));

typedef struct {
    GByteArray *bytes;
    Decision decisions[MAX_SLICE_WIDTH * SPELLING_LENGTH];
} Slice;

struct SdtvFfv1 {
    int width, height, picture_structure;
    SdtvRatio pixel_aspect;
    const SdtvPicture *picture;
    Slice slices[N_SLICES];

    /* By a difference's low 10 bits. */
    Decision spellings[N_CODES][SPELLING_LENGTH];
    guint8 spelling_lengths[N_CODES];
};

/* The parity after a byte that is followed by 0 to 7 more. */
static guint32 crc_tables[8][256];

static void make_crc_tables(void)
{
    static gsize made;
    if (!g_once_init_enter(&made))
        return;
    for (guint32 byte = 0; byte < 256; byte++) {
        guint32 crc = byte << 24;
        for (int bit = 0; bit < 64; bit++) {
            crc = crc << 1 ^ (crc >> 31 ? CRC_POLYNOMIAL : 0);
            crc_tables[bit / 8][byte] = crc;
        }
    }
    g_once_init_leave(&made, 1);
}

static void append_be32(GByteArray *bytes, guint32 value)
{
    g_byte_array_append(bytes, (const guint8 *)&(guint32){GUINT32_TO_BE(value)}, 4);
}

static guint32 crc_of(const guint8 *data, size_t size)
{
    make_crc_tables();
    const guint8 *end = data + size;
    guint32 crc = 0;
    for (; end - data >= 8; data += 8) {
        const guint32 before = crc;
        crc = 0;
        for (int i = 0; i < 8; i++)
            crc ^= crc_tables[7 - i][data[i] ^ (i < 4 ? before >> (24 - 8 * i) & 255 : 0)];
    }
    for (; data < end; data++)
        crc = crc << 8 ^ crc_tables[0][crc >> 24 ^ *data];
    return crc;
}

static void append_crc(GByteArray *bytes)
{
    append_be32(bytes, crc_of(bytes->data, bytes->len));
}

bool sdtv_ffv1_frame_is_intact(const uint8_t *frame, size_t size)
{
    /* Each slice's parity brings the remainder back to 0. */
    return size > 0 && crc_of(frame, size) == 0;
}

typedef struct {
    RangeState states[RANGE_CONTEXT_STATES];
} Context;

static void reset_states(RangeState *states, size_t count)
{
    for (size_t i = 0; i < count; i++)
        states[i] = range_state(RANGE_EVEN_CHANCE);
}

static void code_lone_bit(RangeCoder *coder, guint chance, bool bit)
{
    RangeState state = range_state(chance);
    range_code_bit(coder, &state, bit);
}

static Context fresh_context(void)
{
    Context context;
    reset_states(context.states, RANGE_CONTEXT_STATES);
    return context;
}

static void code_unsigned(RangeCoder *coder, Context *context, int value)
{
    range_code_number(coder, context->states, value, false);
}

static void code_quant_tables(RangeCoder *coder)
{
    for (int table = 0; table < N_QUANT_TABLES; table++) {
        Context context = fresh_context();
        for (int step = table < N_DIFFERENCES ? 0 : N_STEPS - 1, start = 0; step < N_STEPS;
             step++) {
            code_unsigned(coder, &context, step_ends[step] - start - 1);
            start = step_ends[step];
        }
    }
}

GBytes *sdtv_ffv1_configuration(G_GNUC_UNUSED const SdtvFfv1 *ffv1)
{
    RangeCoder coder;
    Context context = fresh_context();
    range_start(&coder, RANGE_TABLE_DEFAULT, g_byte_array_new());
    code_unsigned(&coder, &context, VERSION);
    code_unsigned(&coder, &context, MICRO_VERSION);
    code_unsigned(&coder, &context, CODER_CUSTOM_TABLE);
    for (int state = 1; state < 256; state++)
        range_code_number(&coder, context.states,
                          range_transition(RANGE_TABLE_ALTERNATIVE, state) -
                              range_transition(RANGE_TABLE_DEFAULT, state),
                          true);
    code_unsigned(&coder, &context, 0); /* colorspace_type: Y'CbCr */
    code_unsigned(&coder, &context, BITS);
    range_code_bit(&coder, context.states, true);  /* chroma_planes */
    code_unsigned(&coder, &context, 1);            /* log2_h_chroma_subsample */
    code_unsigned(&coder, &context, 0);            /* log2_v_chroma_subsample */
    range_code_bit(&coder, context.states, false); /* extra_plane */
    code_unsigned(&coder, &context, SLICES_ACROSS - 1);
    code_unsigned(&coder, &context, SLICES_DOWN - 1);
    code_unsigned(&coder, &context, 1); /* quant_table_set_count */
    code_quant_tables(&coder);
    range_code_bit(&coder, context.states, false); /* states_coded */
    code_unsigned(&coder, &context, 1);            /* ec: slice CRCs */
    code_unsigned(&coder, &context, 1);            /* intra */
    range_finish(&coder);
    append_crc(coder.bytes);
    return g_byte_array_free_to_bytes(coder.bytes);
}

static void code_slice_header(RangeCoder *coder, const SdtvFfv1 *ffv1, int across, int down)
{
    Context context = fresh_context();
    code_unsigned(coder, &context, across);
    code_unsigned(coder, &context, down);
    code_unsigned(coder, &context, 0); /* slice_width - 1 */
    code_unsigned(coder, &context, 0); /* slice_height - 1 */
    code_unsigned(coder, &context, 0); /* luma's quant_table_set_index */
    code_unsigned(coder, &context, 0); /* chroma's */
    code_unsigned(coder, &context, ffv1->picture_structure);
    code_unsigned(coder, &context, (int)ffv1->pixel_aspect.num);
    code_unsigned(coder, &context, (int)ffv1->pixel_aspect.den);
}

/* The format looks only at a difference's low byte. This is compared, and not looked up, so that it
 * is vectorised. */
static inline gint16 level(gint16 difference)
{
    const gint16 wrapped = (gint16)((difference & 255) - (difference & 128) * 2);
    gint16 sum = 0;
    for (int step = 0; step < N_STEPS - 1; step++)
        sum = (gint16)(sum + (wrapped >= step_ends[step]) - (wrapped <= -step_ends[step]));
    return sum;
}

/* Both rows have a border sample at -1 and at `width`. */
static size_t spell_row(const SdtvFfv1 *ffv1, Decision *decisions, const gint16 *above,
                        const gint16 *row, int width)
{
    guint16 codes[MAX_SLICE_WIDTH], bases[MAX_SLICE_WIDTH];
    for (int x = 0; x < width; x++) {
        const gint16 left = row[x - 1], top = above[x], corner = above[x - 1];
        const gint16 lesser = MIN(left, top), greater = MAX(left, top);
        const gint16 slope = (gint16)(left + top - corner), capped = MIN(slope, greater);
        const gint16 difference = (gint16)(row[x] - MAX(capped, lesser));
        const gint16 context =
            (gint16)(level((gint16)(left - corner)) + N_LEVELS * level((gint16)(corner - top)) +
                     N_LEVELS * N_LEVELS * level((gint16)(top - above[x + 1])));
        codes[x] = (guint16)((context < 0 ? -difference : difference) & (N_CODES - 1));
        bases[x] = (guint16)(ABS(context) * 2 * RANGE_CONTEXT_STATES);
    }
    size_t count = 0;
    for (int x = 0; x < width; x++) {
        for (size_t i = 0; i < SPELLING_LENGTH; i += sizeof(Decisions) / sizeof(Decision))
            *(Decisions *)(decisions + count + i) =
                *(const Decisions *)(ffv1->spellings[codes[x]] + i) + bases[x];
        count += ffv1->spelling_lengths[codes[x]];
    }
    return count;
}

static void code_plane(RangeCoder *coder, SdtvFfv1 *ffv1, int index, int plane, RangeState *states)
{
    const int across = index % SLICES_ACROSS, down = index / SLICES_ACROSS;
    const int width = ffv1->width / SLICES_ACROSS / (plane ? 2 : 1);
    Decision *decisions = ffv1->slices[index].decisions;
    gint16 rows[2][MAX_SLICE_WIDTH + 2] = {{0}};
    for (int y = down * ffv1->height / SLICES_DOWN; y < (down + 1) * ffv1->height / SLICES_DOWN;
         y++) {
        gint16 *row = rows[y & 1] + 1, *above = rows[~y & 1] + 1;
        const guint16 *source =
            (const guint16 *)(ffv1->picture->planes[plane] + y * ffv1->picture->strides[plane]) +
            across * width;
        for (int x = 0; x < width; x++)
            row[x] = (gint16)(GUINT16_FROM_LE(source[x]) & (N_CODES - 1));
        row[-1] = above[0];
        above[width] = above[width - 1];
        range_code(coder, states, decisions, spell_row(ffv1, decisions, above, row, width));
    }
}

static void encode_slice(SdtvFfv1 *ffv1, int index)
{
    GByteArray *bytes = ffv1->slices[index].bytes;
    RangeCoder coder;
    range_start(&coder, RANGE_TABLE_ALTERNATIVE, bytes);
    if (index == 0)
        code_lone_bit(&coder, RANGE_EVEN_CHANCE, true); /* keyframe */
    code_slice_header(&coder, ffv1, index % SLICES_ACROSS, index / SLICES_ACROSS);

    RangeState states[N_CONTEXTS * RANGE_CONTEXT_STATES];
    for (int plane = 0; plane < 3; plane++) {
        if (plane < 2) /* Cr goes on with Cb's */
            reset_states(states, G_N_ELEMENTS(states));
        code_plane(&coder, ffv1, index, plane, states);
    }
    code_lone_bit(&coder, SENTINEL_CHANCE, false);
    range_finish(&coder);
    append_be32(bytes, bytes->len << 8); /* slice_size, and an error_status of 0 */
    append_crc(bytes);
}

GBytes *sdtv_ffv1_encode(SdtvFfv1 *ffv1, const SdtvPicture *picture)
{
    ffv1->picture = picture;
    for (int i = 0; i < N_SLICES; i++)
        encode_slice(ffv1, i);
    guint size = 0;
    for (int i = 0; i < N_SLICES; i++)
        size += ffv1->slices[i].bytes->len;
    GByteArray *frame = g_byte_array_sized_new(size);
    for (int i = 0; i < N_SLICES; i++)
        g_byte_array_append(frame, ffv1->slices[i].bytes->data, ffv1->slices[i].bytes->len);
    return g_byte_array_free_to_bytes(frame);
}

void sdtv_ffv1_params_init(SdtvFfv1Params *params)
{
    *params = (SdtvFfv1Params){.width = SDTV_PICTURE_WIDTH,
                               .height = 576,
                               .field_order = SDTV_FIELD_ORDER_TOP_FIRST,
                               .pixel_aspect = {12, 11}};
}

static const char *parameter_fault(const SdtvFfv1Params *params)
{
    if (params->width < 8 || params->width % 8 || params->width > MAX_WIDTH)
        return "a width that is a multiple of 8, up to " G_STRINGIFY(MAX_WIDTH);
    if (params->height < MIN_HEIGHT || params->height > MAX_HEIGHT)
        return "a height from " G_STRINGIFY(MIN_HEIGHT) " to " G_STRINGIFY(MAX_HEIGHT);
    if ((guint)params->field_order > SDTV_FIELD_ORDER_BOTTOM_FIRST)
        return "a field order";
    const SdtvRatio aspect = params->pixel_aspect;
    if (MIN(aspect.num, aspect.den) < 1 || MAX(aspect.num, aspect.den) > G_MAXUINT16)
        return "a pixel aspect whose parts are from 1 to 65535";
    return NULL;
}

SdtvFfv1 *sdtv_ffv1_new(const SdtvFfv1Params *params, GError **error)
{
    static const int structures[] = {[SDTV_FIELD_ORDER_TOP_FIRST] = 1,
                                     [SDTV_FIELD_ORDER_BOTTOM_FIRST] = 2,
                                     [SDTV_FIELD_ORDER_PROGRESSIVE] = 3};
    const char *fault = parameter_fault(params);
    if (fault) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "FFV1 needs %s", fault);
        return NULL;
    }
    SdtvFfv1 *ffv1 = g_new0(SdtvFfv1, 1);
    ffv1->width = params->width;
    ffv1->height = params->height;
    ffv1->picture_structure = structures[params->field_order];
    ffv1->pixel_aspect = params->pixel_aspect;
    for (int i = 0; i < N_SLICES; i++)
        ffv1->slices[i].bytes = g_byte_array_new();
    for (int code = 0; code < N_CODES; code++)
        ffv1->spelling_lengths[code] = (guint8)range_spell(
            ffv1->spellings[code], code < N_CODES / 2 ? code : code - N_CODES, true);
    return ffv1;
}

void sdtv_ffv1_free(SdtvFfv1 *ffv1)
{
    if (!ffv1)
        return;
    for (int i = 0; i < N_SLICES; i++)
        g_byte_array_unref(ffv1->slices[i].bytes);
    g_free(ffv1);
}
