/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes one archive file of the parts of a job, without encoding. */
#pragma once

#include "archive/archive_writer.h"

/* `paths` may be in any order. They are refused unless they are all the parts of one job, each of
 * them finished. A part that fails a CRC stops the work, and leaves the file unfinished. */
bool archive_join(ArchiveWriter *writer, const char *const *paths, GError **error);
