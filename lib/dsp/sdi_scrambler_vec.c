/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/sdi_bits.h"

/* The scrambler is linear, so its output is its answer to the data from rest, XORed with what it
 * would have sent for zeros from the state that it was in. That lets STREAMS pieces run at once. */
#define STREAMS 5
#define MAX_STREAM_BYTES (SDTV_SDI_MAX_SCRAMBLE_BYTES / STREAMS)
#define STATES 1024

/* What zeros become: two sequences of 511 bytes and two constant ones, each with room to read on.
 */
static struct {
    uint8_t bytes[STATES + 4 * MAX_STREAM_BYTES];
    uint16_t start[STATES];
    uint64_t first_64[STATES];
} free_run;

static void tabulate_free_run(void)
{
    bool seen[STATES] = {false};
    size_t at = 0;
    for (unsigned first = 0; first < STATES; first++) {
        if (seen[first])
            continue;
        unsigned state = first;
        for (; !seen[state]; at++) {
            seen[state] = true;
            free_run.start[state] = (uint16_t)at;
            state = sdtv_sdi_scramble_byte(free_run.bytes + at, state);
        }
        sdtv_sdi_scramble_bytes(free_run.bytes + at, MAX_STREAM_BYTES, state);
        at += MAX_STREAM_BYTES;
    }
    for (unsigned state = 0; state < STATES; state++)
        free_run.first_64[state] = load_64(free_run.bytes + free_run.start[state]);
}

/* Each 64 bits from rest. Over GF(2), 1 / P(x) = P(x) P(x^2) P(x^4) ... */
VEC_INLINE vu64 expand_from_rest(vu64 bits)
{
    bits ^= bits << 5 ^ bits << 9;
    bits ^= bits << 10 ^ bits << 18;
    bits ^= bits << 20 ^ bits << 36;
    bits ^= bits << 40;
    for (int shift = 1; shift < 64; shift *= 2)
        bits ^= bits << shift;
    return bits;
}

#ifdef __AVX2__
__attribute__((target("vpclmulqdq"))) VEC_INLINE vu64 multiplied_from_rest(const uint8_t *bytes)
{
    const vnative impulse_answer = (vnative)expand_from_rest((vu64){0} + 1),
                  bits = (vnative)vu64_load(bytes);
    return (vu64)VEC_X86(unpacklo_epi64)(VEC_X86(clmulepi64_epi128)(bits, impulse_answer, 0),
                                         VEC_X86(clmulepi64_epi128)(bits, impulse_answer, 1));
}

#endif

VEC_INLINE uint64_t chain_64(uint8_t *bytes, uint64_t state)
{
    const uint64_t levels = load_64(bytes) ^ free_run.first_64[state];
    store_64(bytes, levels);
    unsigned shift = 54;
#ifdef __BMI2__
    __asm__("" : "+r"(shift)); /* a shift by a variable needs no copy first */
#endif
    return levels >> shift;
}

typedef vu64 (*FromRest)(const uint8_t *bytes);

VEC_INLINE vu64 expanded_from_rest(const uint8_t *bytes)
{
    return expand_from_rest(vu64_load(bytes));
}

VEC_INLINE void answer_streams(uint8_t *bytes, size_t length, FromRest from_rest)
{
    UNROLL
    for (size_t k = 0; k < STREAMS; k++)
        vu64_store(bytes + k * length, from_rest(bytes + k * length));
}

/* The first stream from `history`, and the others from rest. The vector units work one vector ahead
 * of the scalar ones. */
VEC_INLINE void run_streams(uint8_t *bytes, size_t length, unsigned history, FromRest from_rest)
{
    uint64_t states[STREAMS] = {history};
    answer_streams(bytes, length, from_rest);
    for (const uint8_t *end = bytes + length; bytes < end; bytes += VEC_BYTES) {
        if (bytes + VEC_BYTES < end)
            answer_streams(bytes + VEC_BYTES, length, from_rest);
        UNROLL
        for (size_t i = 0; i < VEC_BYTES; i += 8) {
            UNROLL
            for (size_t k = STREAMS; k-- > 0;)
                states[k] = chain_64(bytes + k * length + i, states[k]);
        }
    }
}

#ifdef __AVX2__
__attribute__((target("vpclmulqdq"))) static void
run_streams_multiplying(uint8_t *bytes, size_t length, unsigned history)
{
    run_streams(bytes, length, history, multiplied_from_rest);
}
#endif

static void start_streams(uint8_t *bytes, size_t length, unsigned history)
{
#ifdef __AVX2__
    /* Many CPUs without AVX-512 have this too. */
    if (__builtin_cpu_supports("vpclmulqdq")) {
        run_streams_multiplying(bytes, length, history);
        return;
    }
#endif
    run_streams(bytes, length, history, expanded_from_rest);
}

static unsigned scramble_streams(uint8_t *bytes, size_t count, unsigned history)
{
    const size_t length = count / VEC_BYTES / STREAMS * VEC_BYTES;
    if (length > 0) {
        start_streams(bytes, length, history);
        history = (unsigned)(load_64(bytes + length - 8) >> 54);
    }
    for (size_t k = 1; k < STREAMS && length > 0; k++) {
        uint8_t *stream = bytes + k * length;
        const uint8_t *run = free_run.bytes + free_run.start[history];
        history = (unsigned)((load_64(stream + length - 8) ^ load_64(run + length - 8)) >> 54);
#pragma GCC unroll 4
        for (size_t i = 0; i < length; i += VEC_BYTES)
            vu64_store(stream + i, vu64_load(stream + i) ^ vu64_load(run + i));
    }
    size_t done = STREAMS * length;
    for (; done + VEC_BYTES <= count; done += VEC_BYTES) {
        vu64_store(bytes + done, expanded_from_rest(bytes + done));
        for (size_t i = 0; i < VEC_BYTES; i += 8)
            history = (unsigned)chain_64(bytes + done + i, history);
    }
    for (; done + 8 <= count; done += 8) {
        store_64(bytes + done, expand_from_rest((vu64){load_64(bytes + done)})[0]);
        history = (unsigned)chain_64(bytes + done, history);
    }
    return sdtv_sdi_scramble_bytes(bytes + done, count - done, history);
}

#if VEC_BYTES == 64
/* Here the states after 32 groups of 64 bits are the lanes of one vector, and each takes in those
 * before it in five leaps. Being linear, a leap is the sum of what it does to a state's halves. */
#define LEAPS 5
#define BLOCK_BYTES (8 << LEAPS)

static uint16_t leaps[LEAPS][2][32];
static uint64_t first_64_by_part[4][8]; /* bits 0 to 3 take two rows; then 4 to 6, and 7 to 9 */

static void tabulate_leaps(void)
{
    for (int leap = 0; leap < LEAPS; leap++)
        for (int i = 0; i < 64; i++) {
            const uint8_t *run = free_run.bytes + free_run.start[i % 32 << i / 32 * 5];
            leaps[leap][i / 32][i % 32] = (uint16_t)(load_64(run + (8 << leap) - 8) >> 54);
        }
    for (int i = 0; i < 8; i++) {
        const int states[] = {i, 8 + i, i << 4, i << 7};
        for (int part = 0; part < 4; part++)
            first_64_by_part[part][i] = free_run.first_64[states[part]];
    }
}

VEC_INLINE vnative look_up(const uint16_t table[32], vu16 indices)
{
    return _mm512_permutexvar_epi16((vnative)indices, (vnative)vu16_load(table));
}

VEC_INLINE vnative first_64_of(vu64 states)
{
    vnative parts[4];
    memcpy(parts, first_64_by_part, sizeof parts);
    return _mm512_permutex2var_epi64(parts[0], (vnative)states, parts[1]) ^
           _mm512_permutexvar_epi64((vnative)(states >> 4), parts[2]) ^
           _mm512_permutexvar_epi64((vnative)(states >> 7), parts[3]);
}

static const vu16 lanes = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                           16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};

/* Replaces each 64 bits of a block with their answer from rest. Returns the states that they leave.
 */
VEC_INLINE vu16 answer_block(uint8_t *bytes)
{
    const vnative last_words = (vnative)(4 * lanes + 3);
    vnative answers[4];
    for (int i = 0; i < 4; i++) {
        answers[i] = (vnative)multiplied_from_rest(bytes + i * VEC_BYTES);
        _mm512_storeu_si512(bytes + i * VEC_BYTES, answers[i]);
    }
    return (vu16)_mm512_mask_blend_epi16(
               0xffff0000, _mm512_permutex2var_epi16(answers[0], last_words, answers[1]),
               _mm512_permutex2var_epi16(answers[2], last_words, answers[3])) >>
           6;
}

VEC_INLINE unsigned finish_block(uint8_t *bytes, const vu16 *states, unsigned history)
{
    const uint8_t *run = free_run.bytes + free_run.start[history];
    for (int i = 0; i < 4; i++) {
        const vu64 before = (vu64)_mm512_maskz_permutexvar_epi16(
            i ? 0x11111111 : 0x11111110, (vnative)(lanes / 4 + (uint16_t)(8 * i - 1)),
            (vnative)*states);
        const vu64 levels = vu64_load(bytes + i * VEC_BYTES) ^ (vu64)first_64_of(before) ^
                            vu64_load(run + i * VEC_BYTES);
        memcpy(bytes + i * VEC_BYTES, &levels, sizeof levels);
    }
    return (*states)[31] ^ (unsigned)(load_64(run + BLOCK_BYTES - 8) >> 54);
}

/* Each step is done for all the blocks, since it waits long for the step before. */
static unsigned scramble_blocks(uint8_t *bytes, size_t n_blocks, unsigned history)
{
    vu16 states[SDTV_SDI_MAX_SCRAMBLE_BYTES / BLOCK_BYTES];
    for (size_t i = 0; i < n_blocks; i++)
        states[i] = answer_block(bytes + i * BLOCK_BYTES);
    for (int leap = 0; leap < LEAPS; leap++) {
        const vnative earlier_lanes = (vnative)(lanes - (uint16_t)(1 << leap));
        for (size_t i = 0; i < n_blocks; i++) {
            const vnative later =
                look_up(leaps[leap][0], states[i]) ^ look_up(leaps[leap][1], states[i] >> 5);
            states[i] ^= (vu16)_mm512_maskz_permutexvar_epi16(UINT32_MAX << (1 << leap),
                                                              earlier_lanes, later);
        }
    }
    for (size_t i = 0; i < n_blocks; i++)
        history = finish_block(bytes + i * BLOCK_BYTES, &states[i], history);
    return history;
}
#endif

static unsigned scramble(uint8_t *bytes, size_t count, unsigned history)
{
#if VEC_BYTES == 64
    history = scramble_blocks(bytes, count / BLOCK_BYTES, history);
    bytes += count - count % BLOCK_BYTES;
    count %= BLOCK_BYTES;
#endif
    return scramble_streams(bytes, count, history);
}

void VEC_NAME(sdtv_sdi_scrambler_kernels)(SdtvSdiKernels *kernels)
{
    static gsize tabulated;
    if (g_once_init_enter(&tabulated)) {
        tabulate_free_run();
#if VEC_BYTES == 64
        tabulate_leaps();
#endif
        g_once_init_leave(&tabulated, 1);
    }
    kernels->scramble = scramble;
}
