/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/scenes.h"

#include <math.h>
#include <string.h>

#define MAX_FRAMES 48

static SceneFrame input[MAX_FRAMES], output[MAX_FRAMES + 1];
static SdtvRestoredFrame told[MAX_FRAMES + 1];

/* A small thing moves, and the rest stands still. Instants from 'a' on are another scene. */
static double scene(double x, int y, int instant)
{
    const bool inside = x >= 32 && x < 160 && y >= 32 && y < 96;
    return scene_texture(x + (inside ? 5 * instant : 0) + (instant >= 'a') * 1000, y);
}

/* Each letter of `fields` is the instant that one field shows. Returns the number of pictures. */
static int find(const char *fields, SdtvFieldOrder order)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    SdtvFilmFinderParams params;
    sdtv_film_finder_params_init(&params, scene_shape(order));
    SdtvFilmFinder *finder = sdtv_film_finder_new(&params, NULL);
    /* A reset must leave nothing of this. */
    const SdtvPicture stale = scene_picture(&output[0]);
    sdtv_film_finder_send(finder, &stale);
    sdtv_film_finder_end(finder);
    sdtv_film_finder_receive(finder, &stale, &told[0]);
    sdtv_film_finder_reset(finder);
    const int n_frames = (int)strlen(fields) / 2, odd = order == SDTV_FIELD_ORDER_TOP_FIRST;
    int count = 0;
    for (int n = 0; n <= n_frames; n++) {
        SdtvPicture picture = scene_picture(&input[n]);
        if (n < n_frames) {
            scene_draw(&input[n], scene, fields[2 * n + !odd], fields[2 * n + odd]);
            scene_add_noise(&input[n], 3, random);
            sdtv_film_finder_send(finder, &picture);
        } else {
            sdtv_film_finder_end(finder);
        }
        while (picture = scene_picture(&output[count]),
               sdtv_film_finder_receive(finder, &picture, &told[count])) {
            g_assert_cmpfloat(told[count].start, ==, count ? told[count - 1].end : 0);
            g_assert_cmpfloat(n - told[count].start, <=, sdtv_film_finder_lookahead(&params));
            count++;
        }
    }
    g_assert_cmpfloat(told[count - 1].end, ==, n_frames);
    sdtv_film_finder_free(finder);
    return count;
}

/* A dash in `wanted` is a frame of video, which must be as it came. */
static void check(const char *fields, const char *wanted)
{
    for (SdtvFieldOrder order = SDTV_FIELD_ORDER_TOP_FIRST; order <= SDTV_FIELD_ORDER_BOTTOM_FIRST;
         order++) {
        g_test_message("%s, order %d", fields, order);
        g_assert_cmpint(find(fields, order), ==, strlen(wanted));
        for (int n = 0; wanted[n]; n++) {
            static SceneFrame truth;
            g_assert_cmpint(told[n].order, ==, wanted[n] == '-' ? order : 0);
            if (wanted[n] == '-') {
                g_assert_cmpmem(&output[n], sizeof truth, &input[(int)told[n].start], sizeof truth);
                continue;
            }
            scene_draw(&truth, scene, wanted[n], wanted[n]);
            g_assert_cmpfloat(scene_error(&output[n], &truth), <, 5);
            g_assert_cmpint(fields[(int)ceil(2 * told[n].start)], ==, wanted[n]);
        }
    }
}

static void pulldown_in_every_phase(void)
{
    static const char fields[] = "AAABBCCCDDEEEFFGGGHHIIIJJKKKLL";
    static const char *const wanted[] = {"ABCDEFGHIJ", "ABCDEFGHIJ", "ABCDEFGHIJK", "BCDEFGHIJK",
                                         "BCDEFGHIJK"};
    for (int phase = 0; phase < 5; phase++) {
        g_autofree char *part = g_strndup(fields + phase, 24);
        check(part, wanted[phase]);
        g_assert_cmpint(told[4].cadence, ==, SDTV_FILM_3_2);
        g_assert_cmpfloat(told[4].end - told[4].start, ==, 1.25);
        g_assert_cmpfloat(told[5].end - told[5].start, ==, 1.25);
    }
}

static void two_two_in_both_phases(void)
{
    check("AABBCCDDEEFFGGHHIIJJ", "ABCDEFGHIJ");
    check("ABBCCDDEEFFGGHHIIJJK", "ABCDEFGHIJK");
    g_assert_cmpint(told[4].cadence, ==, SDTV_FILM_2_2);
}

static void edits_break_the_cadence(void)
{
    check("AAABBCCCDDEEEFFGGG"
          "aaabbcccddeeeffggg",
          "ABCDEFGabcdefg");
    g_assert_true(told[7].breaks_cadence);
    check("AAABBCCCDDEEEFFG"
          "abbbccdddeefffgg",
          "ABCDEFGabcdefg");
    check("AAABBCCCDDEEEFF"
          "GGHHIIIJJKKKLLMMM",
          "ABCDEFGHIJKLM");
    check("AABBCCDDEEFFGG"
          "abbccddeeffggh",
          "ABCDEFGabcdefgh");
}

static void a_still_keeps_the_cadence(void)
{
    check("AAABBCCCDDEEEFFFFFFFFFFFFFFFFFGGGHHIIIJJ", "ABCDEFFFFFFFGHIJ");
}

static void video_passes(void)
{
    check("ABCDEFGHIJKLMNOPabcdefghij", "-------------");
    g_assert_cmpint(told[0].cadence, ==, SDTV_FILM_NONE);
    check("AAABBCCCDDEEEFFGGGHH"
          "abcdefghijklmn"
          "AAABBCCCDDEEEFFGGGHH",
          "ABCDEFGH-------ABCDEFGH");
    check("AAAAAAAAAAAA", "------");
    g_assert_cmpint(told[0].cadence, ==, SDTV_FILM_UNKNOWN);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/film/3-2", pulldown_in_every_phase);
    g_test_add_func("/film/2-2", two_two_in_both_phases);
    g_test_add_func("/film/edits", edits_break_the_cadence);
    g_test_add_func("/film/still", a_still_keeps_the_cadence);
    g_test_add_func("/film/video", video_passes);
    return g_test_run();
}
