/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the outputs need of the input. A stage that all of them want is the reader's, where it has
 * the lead-in to settle in; one that only some want is theirs. */
#include "target.h"
#include "transfer.h"

#include <unistd.h>

static guint count_outputs(const Transfer *transfer, FormatFlags with, FormatFlags without)
{
    guint count = 0;
    for (Output *output = transfer->outputs; output->path; output++) {
        const FormatFlags flags = output->encoding.format->flags;
        count += (flags & with) == with && !(flags & without);
    }
    return count;
}

static bool check_options(const Transfer *transfer, GError **error)
{
    const Options *options = transfer->options;
    const Format *first = transfer->outputs->encoding.format;
    if (options->audio_paths && !transfer->request.sound)
        return fail_usage(error, "a %s file cannot hold --audio", first->name);
    if (!transfer->request.pictures &&
        (options_follow_clock(options) || options->rows || options->restore))
        return fail_usage(error, "a .tbc holds whole fields as they were captured, so it takes "
                                 "none of --timing=clock, --rows and --restore");
    if (count_outputs(transfer, FORMAT_SDI, 0) && options_are_progressive(options))
        return fail_usage(error, "SDI is interlaced, so it cannot hold --rows %d", options->rows);
    if (options->film && !count_outputs(transfer, 0, FORMAT_FIELDS | FORMAT_SIGNAL))
        return fail_usage(error, "a %s file runs at television's rate, so it cannot hold --film",
                          first->name);
    if (options->signal && !g_str_equal(options->signal, "composite") &&
        !count_outputs(transfer, FORMAT_SIGNAL, FORMAT_SDI))
        return fail_usage(error, "--signal is for an output of samples, which a %s file is not",
                          first->name);
    if (options->loop &&
        (count_outputs(transfer, 0, FORMAT_SIGNAL) || !is_regular_file(options->paths[0])))
        return fail_usage(error,
                          "--loop is for an input that is a file, and outputs that are signals");
    for (Output *output = transfer->outputs; output->path; output++) {
        const Format *format = output->encoding.format;
        if (format->flags & (FORMAT_FIELDS | FORMAT_INDEX_LAST) &&
            (is_standard_stream(output->path) || target_is_stream(output->path)))
            return fail_usage(error, "a %s must be a file, and %s is not one", format->name,
                              target_name(output->path));
        if (is_standard_stream(output->path) && isatty(STDOUT_FILENO))
            return fail_usage(error, "standard output is a terminal; send it to a file or a pipe");
    }
    return true;
}

static void share_stages(Transfer *transfer)
{
    const Options *options = transfer->options;
    const FormatFlags no_pictures = FORMAT_FIELDS | FORMAT_NO_PICTURES;
    const guint n_all = count_outputs(transfer, 0, no_pictures);
    const guint n_masters = count_outputs(transfer, FORMAT_MASTER, 0);
    const FormatFlags untreated = no_pictures | (n_masters < n_all ? FORMAT_MASTER : 0);

    Request *request = &transfer->request;
    request->restore = options->restore && count_outputs(transfer, 0, untreated) == n_all;
    request->film = options->film &&
                    count_outputs(transfer, 0, untreated | FORMAT_SIGNAL) == n_all &&
                    (request->restore || !options->restore);
    request->constant_rate =
        options_follow_clock(options) ||
        (n_all && count_outputs(transfer, FORMAT_SDI, 0) == n_all && options->audio_paths);
    for (Output *output = transfer->outputs; output->path; output++) {
        Encoding *encoding = &output->encoding;
        const FormatFlags flags = encoding->format->flags;
        encoding->restore = options->restore && !request->restore && !(flags & untreated);
        encoding->film = options->film && !request->film && !(flags & (untreated | FORMAT_SIGNAL));
        encoding->constant_rate = flags & FORMAT_SDI && !request->constant_rate;
    }
}

static bool add_output(Transfer *transfer, Output *output, const char *path, GError **error)
{
    if (!output_init(output, path, transfer->options, error))
        return false;
    const Format *format = output->encoding.format;
    Request *request = &transfer->request;
    if (!(format->flags & (FORMAT_FIELDS | FORMAT_NO_PICTURES)))
        request->rows_525 = MAX(request->rows_525, format->rows_525 ? format->rows_525 : 486);
    request->fields |= (format->flags & FORMAT_FIELDS) != 0;
    request->pictures |= !(format->flags & FORMAT_FIELDS);
    request->sound |= format->max_tracks > 0;
    return true;
}

bool transfer_plan(Transfer *transfer, const Options *options, GError **error)
{
    *transfer = (Transfer){options,
                           g_new0(Output, g_strv_length(options->paths) + 1),
                           {.part = options->part, .parts = options->parts}};
    Output *output = transfer->outputs;
    for (char **path = options->paths + 1; *path; path++)
        if (!add_output(transfer, output++, *path, error))
            return false;
    if (options->speakers && !add_output(transfer, output, SPEAKERS, error))
        return false;
    share_stages(transfer);
    /* Captions come as well from the quickest comb. */
    transfer->request.quick = !count_outputs(transfer, 0, FORMAT_FIELDS | FORMAT_NO_PICTURES);
    return check_options(transfer, error);
}
