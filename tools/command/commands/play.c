/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv play */
#include "commands.h"
#include "playing/viewer.h"
#include "writing/progress.h"

#define IDLE_US 5000

typedef struct {
    const Options *given;
    Options options; /* whose range begins where the last seek went */
    Reader *reader;
    Viewer *viewer;
    Progress progress;
    GstClockTime position, frame_duration; /* of the last frame */
    bool can_seek, is_paused, is_over;
    int n_steps; /* frames to show although it is paused */
} Player;

static bool open_reader(Player *player, GError **error)
{
    const Request request = {.pictures = true,
                             .sound = true,
                             .rows_525 = 480,
                             .quick = true,
                             .low_latency = true,
                             .restore = player->options.restore,
                             .film = player->options.film};
    g_clear_pointer(&player->reader, reader_free);
    player->reader = reader_new(&player->options, &request, error);
    return player->reader;
}

/* A seek is a new range, which gives the loops and the sound the same start as any other. */
static bool seek(Player *player, GstClockTimeDiff distance, GError **error)
{
    const GstClockTime end = reader_range_end(player->reader);
    const GstClockTime target = (GstClockTime)MAX((GstClockTimeDiff)player->position + distance, 0);
    if (!player->can_seek || target + 2 * player->frame_duration >= end)
        return true;
    player->position = player->options.start = target;
    if (GST_CLOCK_TIME_IS_VALID(player->given->length))
        player->options.length = end - target;
    player->n_steps = 2; /* The deinterlacer holds one. */
    viewer_break(player->viewer);
    return open_reader(player, error);
}

static bool obey(Player *player, const Key *key, GError **error)
{
    const bool is_step = key->action == ACTION_STEP || key->action == ACTION_STEP_BACK;
    if (key->action == ACTION_PAUSE || is_step) {
        player->is_paused = is_step || !player->is_paused;
        player->n_steps = key->action == ACTION_STEP ? player->n_steps + 1 : 0;
        viewer_break(player->viewer);
    }
    if (key->action == ACTION_FULL_SCREEN)
        viewer_toggle_full(player->viewer);
    if (key->action == ACTION_STEP_BACK)
        return seek(player, -(GstClockTimeDiff)player->frame_duration * 5 / 2, error);
    if (key->action == ACTION_SEEK)
        return seek(player, key->seconds * GST_SECOND, error);
    return key->action != ACTION_QUIT;
}

static bool heed_keys(Player *player, GError **error)
{
    const Key *key = key_from_terminal();
    if (!player->viewer)
        return !key || key->action != ACTION_QUIT;
    key = key ? key : viewer_next_key(player->viewer);
    return !key || obey(player, key, error);
}

static void show_status(Player *player)
{
    player->progress.is_paused = player->is_paused && player->n_steps == 0;
    const char *title = progress_show(&player->progress, player->reader);
    if (title && player->viewer)
        viewer_set_title(player->viewer, title);
}

/* A device cannot wait, so a pause only holds its picture. */
static bool play_frame(Player *player, GError **error)
{
    const bool is_held = player->is_paused && player->n_steps == 0;
    if (player->viewer && (!viewer_wants_frame(player->viewer) ||
                           (is_held && !decoder_is_live(reader_decoder(player->reader))))) {
        g_usleep(IDLE_US);
        return !stop_signal();
    }
    Frame frame;
    const ReadResult result = reader_next(player->reader, &frame);
    player->is_over = result == READ_END;
    if (result != READ_FRAME)
        return !player->is_over;
    g_autoptr(GstSample) sample G_GNUC_UNUSED = frame.sample;
    if (!player->viewer &&
        !(player->viewer = viewer_open(player->given, &frame, player->reader, error)))
        return false;
    player->position = frame.start;
    player->frame_duration = frame.end - frame.start;
    player->n_steps = MAX(player->n_steps - 1, 0);
    progress_add_frame(&player->progress, &frame);
    show_status(player);
    viewer_show(player->viewer, &frame, player->reader,
                is_held             ? SHOW_NOTHING
                : player->is_paused ? SHOW_PICTURE
                                    : SHOW_ALL);
    return true;
}

static bool play_again(Player *player, GError **error)
{
    if (!reader_finish(player->reader, error) || !player->given->loop || !player->is_over ||
        !player->can_seek || stop_signal())
        return false;
    player->options = *player->given;
    viewer_break(player->viewer);
    return open_reader(player, error);
}

static bool play(const Options *options, GError **error)
{
    Player player = {options, *options, .can_seek = is_regular_file(options->paths[0])};
    if (!open_reader(&player, error))
        return false;
    progress_begin(&player.progress, options, true);
    keys_open_terminal();
    do {
        player.is_over = false;
        while (heed_keys(&player, error) && play_frame(&player, error))
            show_status(&player);
    } while (player.reader && play_again(&player, error));
    keys_close_terminal();
    progress_end(&player.progress);
    if (player.viewer)
        viewer_close(player.viewer, error);
    g_clear_pointer(&player.reader, reader_free);
    return !*error;
}

const Command play_command = {
    .name = "play",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .purpose = "Show a file or a device, with its lock status",
    .shared = SHARED_SIGNAL SHARED_PICTURE SHARED_SOUND,
    .summary = "Shows anything that 'sdtv convert' reads. The position and the state of the lock\n"
               "are in the window's title and on the terminal.\n" KEYS_HELP,
    .examples = "  sdtv play /dev/cxadc0\n"
                "  sdtv play tape.flac --start 12:30 --audio tape.wav\n",
    .run = play,
};
