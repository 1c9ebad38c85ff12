/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "dsp/dsp.h"
#include "ffv1/ffv1_crc.h"
#include "ffv1/ffv1_model.h"
#include "ffv1/range_coder.h"

#include <sdtv/ffv1.h>
#include <string.h>

#define VERSION 3
#define MICRO_VERSION 4
#define CODER_CUSTOM_TABLE 2
#define BITS 10
#define SENTINEL_CHANCE 129

/* One for each lane, whatever the machine. A bad byte costs a sixteenth of a frame. */
#define SLICES_ACROSS SDTV_FFV1_LANES_MODELLED
#define SLICES_DOWN (SDTV_FFV1_LANES / SLICES_ACROSS)
#define N_SLICES SDTV_FFV1_LANES

#define MAX_WIDTH 1024
#define MIN_HEIGHT 4
#define MAX_HEIGHT 4096
G_STATIC_ASSERT(MAX_WIDTH == SLICES_ACROSS * SDTV_FFV1_MAX_SLICE_WIDTH);

/* A quantisation table lists the sizes of differences below this. */
#define QUANT_TABLE_LENGTH 128
#define ROW_BORDER 2

typedef struct {
    RangeCoder coder; /* before and after the samples */
    gint16 rows[2][ROW_BORDER + SDTV_FFV1_MAX_SLICE_WIDTH];
} Slice;

struct SdtvFfv1 {
    SdtvFfv1Tables tables;
    SdtvFfv1Lane lanes[N_SLICES];
    SdtvFfv1Coders coders;

    const SdtvFfv1Kernels *kernels;
    int width, height, picture_structure;
    SdtvRatio pixel_aspect;
    Slice slices[N_SLICES];
};

typedef struct {
    guint8 states[SDTV_FFV1_STATES];
} Context;

static void code_lone_bit(RangeCoder *coder, guint8 chance, bool bit)
{
    range_code_bit(coder, &chance, bit);
}

static Context fresh_context(void)
{
    Context context;
    memset(context.states, RANGE_EVEN_CHANCE, sizeof context.states);
    return context;
}

static void code_unsigned(RangeCoder *coder, Context *context, int value)
{
    range_code_number(coder, context->states, value, false);
}

static void code_quant_table(RangeCoder *coder, const gint16 *steps, size_t n_steps)
{
    Context context = fresh_context();
    int start = 0;
    for (size_t i = 0; i < n_steps && steps[i] != SDTV_FFV1_NO_STEP; start = steps[i++])
        code_unsigned(coder, &context, steps[i] - start - 1);
    code_unsigned(coder, &context, QUANT_TABLE_LENGTH - start - 1);
}

/* The samples to the top right and two rows up are not used. */
static void code_quant_table_set(RangeCoder *coder, const SdtvFfv1Steps *steps)
{
    code_quant_table(coder, steps->down, G_N_ELEMENTS(steps->down));
    code_quant_table(coder, steps->across, G_N_ELEMENTS(steps->across));
    code_quant_table(coder, NULL, 0);
    code_quant_table(coder, steps->slope, G_N_ELEMENTS(steps->slope));
    code_quant_table(coder, NULL, 0);
}

GBytes *sdtv_ffv1_configuration(const SdtvFfv1 *ffv1)
{
    RangeCoder coder;
    Context context = fresh_context();
    range_start(&coder, range_default_transitions, g_byte_array_new());
    code_unsigned(&coder, &context, VERSION);
    code_unsigned(&coder, &context, MICRO_VERSION);
    code_unsigned(&coder, &context, CODER_CUSTOM_TABLE);
    for (int state = 1; state < 256; state++)
        range_code_number(&coder, context.states,
                          ffv1->tables.next[1][state] - range_default_transitions[state], true);
    code_unsigned(&coder, &context, 0); /* colorspace_type: Y'CbCr */
    code_unsigned(&coder, &context, BITS);
    range_code_bit(&coder, context.states, true);  /* chroma_planes */
    code_unsigned(&coder, &context, 1);            /* log2_h_chroma_subsample */
    code_unsigned(&coder, &context, 0);            /* log2_v_chroma_subsample */
    range_code_bit(&coder, context.states, false); /* extra_plane */
    code_unsigned(&coder, &context, SLICES_ACROSS - 1);
    code_unsigned(&coder, &context, SLICES_DOWN - 1);
    code_unsigned(&coder, &context, G_N_ELEMENTS(sdtv_ffv1_steps));
    for (size_t set = 0; set < G_N_ELEMENTS(sdtv_ffv1_steps); set++)
        code_quant_table_set(&coder, &sdtv_ffv1_steps[set]);
    for (size_t set = 0; set < G_N_ELEMENTS(sdtv_ffv1_steps); set++)
        range_code_bit(&coder, context.states, false); /* states_coded */
    code_unsigned(&coder, &context, 1);                /* ec: slice CRCs */
    code_unsigned(&coder, &context, 1);                /* intra */
    range_finish(&coder);
    sdtv_ffv1_append_crc(coder.bytes);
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
    code_unsigned(coder, &context, 1); /* chroma's */
    code_unsigned(coder, &context, ffv1->picture_structure);
    code_unsigned(coder, &context, (int)ffv1->pixel_aspect.num);
    code_unsigned(coder, &context, (int)ffv1->pixel_aspect.den);
}

static void begin_slice(SdtvFfv1 *ffv1, int index)
{
    RangeCoder *coder = &ffv1->slices[index].coder;
    range_start(coder, ffv1->tables.next[1], coder->bytes);
    if (index == 0)
        code_lone_bit(coder, RANGE_EVEN_CHANCE, true); /* keyframe */
    code_slice_header(coder, ffv1, index % SLICES_ACROSS, index / SLICES_ACROSS);
    ffv1->coders.sum[index] = 0;
    ffv1->coders.range[index] = (guint16)coder->range;
}

static void end_slice(SdtvFfv1 *ffv1, int index)
{
    RangeCoder *coder = &ffv1->slices[index].coder;
    coder->low += ffv1->coders.sum[index];
    coder->range = ffv1->coders.range[index];
    code_lone_bit(coder, SENTINEL_CHANCE, false);
    range_finish(coder);
    const guint32 size_and_status = GUINT32_TO_BE(coder->bytes->len << 8); /* no error */
    g_byte_array_append(coder->bytes, (const guint8 *)&size_and_status, sizeof size_and_status);
    sdtv_ffv1_append_crc(coder->bytes);
}

/* Spells out row `y` of a plane, in the slices that lie across it. */
static void model_row(SdtvFfv1 *ffv1, const SdtvPicture *picture, int plane, int down, int y)
{
    const int width = ffv1->width / SLICES_ACROSS / (plane ? 2 : 1);
    const guint16 *restrict source =
        (const guint16 *)(picture->planes[plane] + y * picture->strides[plane]);
    for (int index = down * SLICES_ACROSS; index < (down + 1) * SLICES_ACROSS;
         index++, source += width) {
        gint16 *restrict row = ffv1->slices[index].rows[y & 1] + ROW_BORDER;
        const gint16 *above = ffv1->slices[index].rows[~y & 1] + ROW_BORDER;
        for (int x = 0; x < width; x++)
            row[x] = (gint16)(GUINT16_FROM_LE(source[x]) & (SDTV_FFV1_CODES - 1));
        row[-1] = above[0];
        ffv1->kernels->predict(&ffv1->lanes[index], above, row, &sdtv_ffv1_steps[plane > 0], width);
    }
    ffv1->kernels->model(&ffv1->lanes[down * SLICES_ACROSS], &ffv1->tables, width);
}

static void code_decisions(SdtvFfv1 *ffv1)
{
    size_t count = 0;
    for (int i = 0; i < N_SLICES; i++)
        count = MAX(count, ffv1->lanes[i].n_decisions);
    count += -count % SDTV_FFV1_CODED_AT_ONCE;
    for (SdtvFfv1Lane *lane = ffv1->lanes; lane < ffv1->lanes + N_SLICES; lane++) {
        memset(lane->decisions + lane->n_decisions, 0,
               (count - lane->n_decisions) * sizeof *lane->decisions);
        lane->n_decisions = 0;
    }
    ffv1->kernels->code(&ffv1->coders, ffv1->lanes, count);
    for (int i = 0; i < N_SLICES; i++)
        range_put_sums(&ffv1->slices[i].coder, ffv1->lanes[i].sums, ffv1->lanes[i].n_sums);
}

static void code_plane(SdtvFfv1 *ffv1, const SdtvPicture *picture, int plane)
{
    for (int i = 0; i < N_SLICES; i++) {
        memset(ffv1->slices[i].rows, 0, sizeof ffv1->slices[i].rows);
        if (plane < 2) /* Cr goes on with Cb's */
            memset(ffv1->lanes[i].states, RANGE_EVEN_CHANCE, sizeof ffv1->lanes[i].states);
    }
    for (int row = 0; row * SLICES_DOWN < ffv1->height; row++) {
        for (int down = 0; down < SLICES_DOWN; down++) {
            const int y = down * ffv1->height / SLICES_DOWN + row;
            if (y < (down + 1) * ffv1->height / SLICES_DOWN)
                model_row(ffv1, picture, plane, down, y);
        }
        code_decisions(ffv1);
    }
}

GBytes *sdtv_ffv1_encode(SdtvFfv1 *ffv1, const SdtvPicture *picture)
{
    g_return_val_if_fail(picture->format == SDTV_PIXEL_I422_10 && picture->width == ffv1->width &&
                             picture->height == ffv1->height,
                         NULL);
    for (int i = 0; i < N_SLICES; i++)
        begin_slice(ffv1, i);
    for (int plane = 0; plane < 3; plane++)
        code_plane(ffv1, picture, plane);
    guint size = 0;
    for (int i = 0; i < N_SLICES; i++) {
        end_slice(ffv1, i);
        size += ffv1->slices[i].coder.bytes->len;
    }
    GByteArray *frame = g_byte_array_sized_new(size);
    for (int i = 0; i < N_SLICES; i++)
        g_byte_array_append(frame, ffv1->slices[i].coder.bytes->data,
                            ffv1->slices[i].coder.bytes->len);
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
    SdtvFfv1 *ffv1 = sdtv_alloc(1, sizeof *ffv1);
    ffv1->kernels = &sdtv_dsp()->ffv1;
    ffv1->width = params->width;
    ffv1->height = params->height;
    ffv1->picture_structure = structures[params->field_order];
    ffv1->pixel_aspect = params->pixel_aspect;
    for (int i = 0; i < N_SLICES; i++)
        ffv1->slices[i].coder.bytes = g_byte_array_new();
    sdtv_ffv1_tables_init(&ffv1->tables);
    return ffv1;
}

void sdtv_ffv1_free(SdtvFfv1 *ffv1)
{
    if (!ffv1)
        return;
    for (int i = 0; i < N_SLICES; i++)
        g_byte_array_unref(ffv1->slices[i].coder.bytes);
    sdtv_free(ffv1);
}
