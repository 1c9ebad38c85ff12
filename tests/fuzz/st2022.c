/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ST 2022-6 payloads, into frames. Each record of the input takes a run of packets from a sound
 * stream, and says how to spoil them. */
#include "fuzz/fuzz.h"
#include "support/sdi_model.h"
#include <sdtv/st2022.h>

#include <string.h>

#define PAYLOAD_BYTES 1384
#define MAX_STREAM_BYTES 8000000

enum {
    FLAGS,
    FIRST,
    COUNT,
    SKIP,
    PLACE,
    VALUE,
    RECORD_BYTES
};

typedef struct {
    SdtvSdiReceiver *receiver;
    size_t n_bytes;
} Sink;

static void receive(void *user_data, const uint8_t *bytes, size_t size, SdtvSt2022Origin origin)
{
    static uint16_t frame[SDTV_SDI_MAX_FRAME_WORDS];
    Sink *sink = user_data;
    SdtvSdiFrameInfo info;
    sink->n_bytes += size;
    for (size_t at = 0; at < size;) {
        const size_t taken = sdtv_sdi_receiver_push(sink->receiver, bytes + at, size - at);
        g_assert_cmpuint(taken, >, 0);
        at += taken;
        while (sdtv_sdi_receiver_pull(sink->receiver, frame, &info))
            ;
    }
}

static const GArray *payloads_of(SdtvSdiFormat format)
{
    static GArray *payloads[2];
    if (payloads[format])
        return payloads[format];
    payloads[format] = g_array_new(FALSE, FALSE, PAYLOAD_BYTES);
    g_autoptr(GArray) words = model_frames(format, 1, 1);
    SdtvSt2022Sender *sender = sdtv_st2022_sender_new(sdtv_sdi_raster(format), false);
    for (int last = 0; last < 2; last++) {
        sdtv_st2022_sender_send(sender, last ? NULL : model_words(words));
        for (uint8_t payload[PAYLOAD_BYTES]; sdtv_st2022_sender_peek(sender);) {
            sdtv_st2022_sender_receive(sender, payload);
            g_array_append_vals(payloads[format], payload, 1);
        }
    }
    sdtv_st2022_sender_free(sender);
    return payloads[format];
}

static void play(SdtvSt2022Joiner *joiner, const uint8_t *record, uint16_t *sequence_number)
{
    const GArray *payloads = payloads_of(record[FLAGS] & 1);
    *sequence_number += record[SKIP] << (record[FLAGS] & 2 ? 8 : 0);
    for (guint i = 0; i <= 4U * record[COUNT]; i++) {
        const guint index = (4 * record[FIRST] + i) % payloads->len;
        const size_t size = PAYLOAD_BYTES + (i == 0 ? record[FLAGS] >> 5 << 2 : 0);
        g_autofree uint8_t *payload = g_malloc0(size);
        memcpy(payload, payloads->data + index * PAYLOAD_BYTES, PAYLOAD_BYTES);
        if (i == 0 || record[FLAGS] & 4)
            payload[record[PLACE]] ^= record[VALUE];
        sdtv_st2022_joiner_send(
            joiner,
            &(SdtvSt2022Arrival){payload, size, record[FLAGS] & 16, *sequence_number,
                                 (index == payloads->len - 1) != (i == 0 && record[FLAGS] & 8)},
            &(unsigned){0});
        ++*sequence_number;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Sink sink = {sdtv_sdi_receiver_new(&(SdtvSdiReceiverParams){SDTV_SDI_PACKING_ST2022}, NULL)};
    SdtvSt2022Joiner *joiner = sdtv_st2022_joiner_new(receive, &sink);
    sdtv_st2022_joiner_send(joiner, &(SdtvSt2022Arrival){data, size}, &(unsigned){0});
    uint16_t sequence_number = 0;
    for (size_t at = 0; at + RECORD_BYTES <= size && sink.n_bytes < MAX_STREAM_BYTES;
         at += RECORD_BYTES)
        play(joiner, data + at, &sequence_number);
    sdtv_st2022_joiner_free(joiner);
    sdtv_sdi_receiver_free(sink.receiver);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    for (uint8_t format = 0; format < 2; format++) {
        const uint8_t records[][RECORD_BYTES] = {{format, 0, 100},
                                                 {format, 101, 150, 3},
                                                 {0x20 | format, 7, 9, 0, 3, 0x20},
                                                 {!format, 200, 60}};
        g_ptr_array_add(seeds, g_bytes_new(records, sizeof records));
    }
}
