/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* --jobs: the parts of one archive file, made side by side and then joined. Reading FLAC and
 * following syncs each take one thread, so a single run cannot fill a large machine. */
#pragma once

#include "transfer.h"

#include <json-glib/json-glib.h>

/* Runs a transfer that is planned, and closes it. */
typedef void (*TransferFunc)(Transfer *transfer, GError **error);

/* `whole` is planned, and has not run. False, with no error, if it is to run as one after all: the
 * input is too short to cut, or --resume finds an ordinary job. `*report` is set once the parts are
 * joined. */
bool side_by_side_run(const Transfer *whole, TransferFunc make_part, JsonObject **report,
                      GError **error);
