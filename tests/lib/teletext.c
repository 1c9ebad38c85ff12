/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/teletext.h"

#include <math.h>
#include <string.h>

#define WIDTH 864
#define FIRST_ROW 6
#define N_ROWS 16

typedef struct {
    double blur_us; /* the deviation of a Gaussian */
    double lag_us;  /* of one pole, which makes the response lopsided */
    double snr_db;  /* of noise that is added last */
    bool has_dropouts;
} Channel;

typedef struct {
    int sent, right, marked, wrong; /* `marked` are wrong, and their parity says so */
    SdtvTeletextStatus status;
} Score;

static SdtvFieldInfo info;
static int16_t samples[SDTV_FIELD_MAX_ROWS][WIDTH];
static const SdtvField field = {WIDTH, samples[0], NULL, &info};

static void pass_through(int16_t *out, const float *in, const Channel *channel, GRand *random)
{
    double taps[17], sum = 0, lagging = 0;
    for (int k = 0; k < 17; k++)
        sum += taps[k] = exp(-0.5 * pow((k - 8) / (13.5 * channel->blur_us + 1e-3), 2));
    for (int x = 8; x < WIDTH - 8; x++) {
        double value = 0;
        for (int k = 0; k < 17; k++)
            value += in[x + k - 8] * taps[k] / sum;
        lagging += (value - lagging) / (1 + 13.5 * channel->lag_us);
        const double noise =
            sqrt(-2 * log(1 - g_rand_double(random))) * cos(2 * M_PI * g_rand_double(random));
        out[x] = (int16_t)(lagging + noise * SDTV_FIELD_WHITE * pow(10, -channel->snr_db / 20));
    }
}

static void judge(Score *score, const Packet *got, const Packet sent[N_ROWS])
{
    bool is_right = false, is_marked = false;
    for (int i = 0; i < N_ROWS; i++)
        is_right |= memcmp(got, &sent[i], sizeof *got) == 0;
    for (int i = 0; i < SDTV_TELETEXT_PACKET_BYTES; i++)
        is_marked |= !__builtin_parity(got->bytes[i]);
    ++*(is_right ? &score->right : is_marked ? &score->marked : &score->wrong);
}

static Score transmit(SdtvTeletextReader *reader, Channel channel, int n_fields)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    Score score = {.sent = n_fields * N_ROWS};
    while (n_fields--) {
        Packet sent[N_ROWS], got[SDTV_TELETEXT_MAX_PACKETS];
        for (int i = 0; i < N_ROWS; i++) {
            float line[WIDTH] = {0};
            sent[i] = packet_at_random(random);
            packet_draw(line, &sent[i], g_rand_double_range(random, -1, 0.4),
                        g_rand_double_range(random, 0.55, 0.72));
            for (int x = 0; channel.has_dropouts && i == 5 && x < 12; x++)
                line[500 + x] = SDTV_FIELD_WHITE;
            pass_through(samples[FIRST_ROW + i], line, &channel, random);
        }
        const int count = sdtv_teletext_reader_read(reader, &field, (void *)got);
        for (int i = 0; i < count; i++)
            judge(&score, &got[i], sent);
    }
    sdtv_teletext_reader_get_status(reader, &score.status);
    g_test_message("%d sent: %d right, %d marked, %d wrong; %d searched, %d lost", score.sent,
                   score.right, score.marked, score.wrong, (int)score.status.recovered,
                   (int)score.status.lost);
    return score;
}

static Score score_of(Channel channel, int n_fields)
{
    SdtvTeletextReader *reader = sdtv_teletext_reader_new();
    const Score score = transmit(reader, channel, n_fields);
    sdtv_teletext_reader_free(reader);
    return score;
}

static void broadcast_lines_are_sliced(void)
{
    Score score = score_of((Channel){.snr_db = 36}, 6);
    g_assert_cmpint(score.right, ==, score.sent);
    g_assert_cmpint(score.status.recovered, ==, 0);
    score = score_of((Channel){.snr_db = 22}, 6);
    g_assert_cmpint(score.right, >=, score.sent * 0.95);
}

/* The blur leaves 7 % of the run-in, or with the lag 3 %. */
static void smeared_lines_are_recovered(void)
{
    const Channel channels[] = {{0.105, 0, 40}, {0.105, 0.08, 40}, {0.08, 0.05, 32}};
    for (size_t i = 0; i < G_N_ELEMENTS(channels); i++) {
        const Score score = score_of(channels[i], 6);
        g_assert_cmpint(score.right, >=, score.sent * 0.95);
        g_assert_cmpint(score.status.recovered, ==, score.status.packets);
    }
}

static void dropouts_are_not_passed_off(void)
{
    const Score score = score_of((Channel){0.105, 0, 40, true}, 8);
    g_assert_cmpint(score.right, >=, score.sent - 10);
    g_assert_cmpint(score.wrong, ==, 0);
}

static void another_tape_is_learnt_anew(void)
{
    SdtvTeletextReader *reader = sdtv_teletext_reader_new();
    transmit(reader, (Channel){0.07, 0, 40}, 3);
    transmit(reader, (Channel){0.105, 0.1, 40}, 4);
    const Score score = transmit(reader, (Channel){0.105, 0.1, 40}, 3);
    g_assert_cmpint(score.right, >=, score.sent * 0.9);
    sdtv_teletext_reader_free(reader);
}

/* Random bits at the rates of captions, time code, VPS and faster, sharp and from tape. */
static void other_data_is_not_teletext(void)
{
    static const double bits_us[] = {2, 0.553, 0.4, 0.2, 0.17};
    g_autoptr(GRand) random = g_rand_new_with_seed(8);
    SdtvTeletextReader *reader = sdtv_teletext_reader_new();
    for (int n = 0; n < 100; n++) {
        for (int i = 0; i < N_ROWS; i++) {
            float line[WIDTH] = {0}, level = 0;
            for (int x = 130 + g_rand_int_range(random, 0, 30), bit = -1; x < 840; x++) {
                if (bit != (int)(x / 13.5 / bits_us[n % 5]))
                    level = 0.7f * SDTV_FIELD_WHITE * (float)g_rand_boolean(random);
                bit = (int)(x / 13.5 / bits_us[n % 5]);
                line[x] = level;
            }
            pass_through(samples[FIRST_ROW + i], line, &(Channel){n % 2 ? 0.105 : 0.04, 0, 40},
                         random);
        }
        Packet got[SDTV_TELETEXT_MAX_PACKETS];
        g_assert_cmpint(sdtv_teletext_reader_read(reader, &field, (void *)got), ==, 0);
    }
    sdtv_teletext_reader_free(reader);
}

static SdtvTeletextSubtitles *subtitles_of(int page)
{
    SdtvTeletextSubtitlesParams params;
    sdtv_teletext_subtitles_params_init(&params);
    params.page = page;
    return sdtv_teletext_subtitles_new(&params, NULL);
}

#define FRAME(wanted, ...)                                                                         \
    do {                                                                                           \
        const Packet packets[] = {__VA_ARGS__};                                                    \
        sdtv_teletext_subtitles_send(subtitles, packets[0].bytes, G_N_ELEMENTS(packets));          \
        g_assert_cmpstr(sdtv_teletext_subtitles_receive(subtitles), ==, wanted);                   \
    } while (0)

#define BOXED(text) "\x0d\x03\x0b\x0b" text "\x0a\x0a unseen"

static void subtitles_come_and_go(void)
{
    const int flags = PAGE_SUBTITLE | PAGE_ERASE;
    const Packet other = packet_row(1, 22, BOXED("Another magazine")),
                 filler = packet_header(0x8ff, 0);
    SdtvTeletextSubtitles *subtitles = subtitles_of(0);
    FRAME(NULL, packet_header(0x100, PAGE_ERASE), other);
    FRAME(NULL, packet_header(0x888, flags), packet_row(8, 20, BOXED("Costs\x06#5,")), other);
    FRAME("Costs £5,\nor less.", packet_header(0x101, 0), packet_row(8, 22, BOXED("or less.")),
          filler);
    g_assert_cmpint(sdtv_teletext_subtitles_page(subtitles), ==, 888);
    FRAME(NULL, packet_header(0x889, flags), packet_row(8, 22, BOXED("Another page")), filler);

    Packet damaged = packet_row(8, 22, BOXED("or less."));
    damaged.bytes[6] ^= 4;
    damaged.bytes[1] ^= 0x10;
    FRAME(NULL, packet_header(0x888, PAGE_SUBTITLE), damaged, filler);
    FRAME("\ufffdr less.", packet_header(0x888, flags), damaged, filler);
    FRAME(NULL, packet_header(0x888, flags));
    FRAME("", other);
    FRAME("Grüße", packet_header(0x888, flags | PAGE_SERIAL | PAGE_LANGUAGE(4)),
          packet_row(8, 22, BOXED("Gr}~e")), packet_header(0x100, PAGE_SERIAL));
    sdtv_teletext_subtitles_free(subtitles);

    subtitles = subtitles_of(150);
    FRAME("NEWS today", packet_header(0x888, flags), packet_header(0x150, 0),
          packet_row(1, 1, "\x11\x7f\x35NEWS\x07today"), packet_header(0x151, 0));
    sdtv_teletext_subtitles_free(subtitles);
    g_assert_null(subtitles_of(99));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/teletext/broadcast", broadcast_lines_are_sliced);
    g_test_add_func("/teletext/tape", smeared_lines_are_recovered);
    g_test_add_func("/teletext/dropouts", dropouts_are_not_passed_off);
    g_test_add_func("/teletext/another-tape", another_tape_is_learnt_anew);
    g_test_add_func("/teletext/other-data", other_data_is_not_teletext);
    g_test_add_func("/teletext/subtitles", subtitles_come_and_go);
    return g_test_run();
}
