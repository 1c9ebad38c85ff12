/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "devices/cuse.h"

#include "devices/live.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fuse.h>
#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_TRANSFER (128 * 1024)

static const CuseDriver *driver;
static int channel;
static pid_t server;
static char folder[128];

void *cuse_share(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    fail_if(memory == MAP_FAILED);
    return memory;
}

/* An error carries no data. The kernel may have given the request up. */
static void reply(guint64 request, ssize_t status, const void *head, size_t head_size,
                  const void *tail, size_t tail_size)
{
    if (status < 0)
        head_size = tail_size = 0;
    struct fuse_out_header header = {sizeof header + head_size + tail_size, MIN(status, 0),
                                     request};
    const struct iovec parts[] = {
        {&header, sizeof header}, {(void *)head, head_size}, {(void *)tail, tail_size}};
    if (writev(channel, parts, G_N_ELEMENTS(parts)) < 0 && errno != ENOENT)
        _exit(1);
}

static void introduce(guint64 request)
{
    const struct cuse_init_out init = {.major = FUSE_KERNEL_VERSION,
                                       .minor = FUSE_KERNEL_MINOR_VERSION,
                                       .max_read = MAX_TRANSFER,
                                       .max_write = MAX_TRANSFER,
                                       .dev_major = driver->major,
                                       .dev_minor = driver->minor};
    g_autofree char *name = g_strconcat("DEVNAME=", driver->name, NULL);
    reply(request, 0, &init, sizeof init, name, strlen(name) + 1);
}

static void answer(const struct fuse_in_header *header, const void *body)
{
    static guint8 bytes[MAX_TRANSFER];
    static guint64 blocked;
    const struct fuse_write_in *writing = body;
    guint32 value = 0;
    ssize_t status;
    switch (header->opcode) {
    case CUSE_INIT:
        introduce(header->unique);
        break;
    case FUSE_OPEN:
        status = driver->open();
        if (status == CUSE_BLOCK)
            blocked = header->unique;
        else
            reply(header->unique, status, &(struct fuse_open_out){0}, sizeof(struct fuse_open_out),
                  NULL, 0);
        break;
    case FUSE_INTERRUPT:
        if (((const struct fuse_interrupt_in *)body)->unique == blocked)
            reply(blocked, -EINTR, NULL, 0, NULL, 0);
        break;
    case FUSE_RELEASE:
        if (driver->release)
            driver->release();
        reply(header->unique, 0, NULL, 0, NULL, 0);
        break;
    case FUSE_READ:
        status = driver->read(bytes, ((const struct fuse_read_in *)body)->size);
        reply(header->unique, status, bytes, status, NULL, 0);
        break;
    case FUSE_WRITE:
        status = driver->write((const guint8 *)(writing + 1), writing->size);
        reply(header->unique, status, &(struct fuse_write_out){status},
              sizeof(struct fuse_write_out), NULL, 0);
        break;
    case FUSE_IOCTL:
        status = driver->ioctl(((const struct fuse_ioctl_in *)body)->cmd, &value);
        reply(header->unique, status, &(struct fuse_ioctl_out){0}, sizeof(struct fuse_ioctl_out),
              &value, MIN(sizeof value, ((const struct fuse_ioctl_in *)body)->out_size));
        break;
    default:
        reply(header->unique, -ENOSYS, NULL, 0, NULL, 0);
    }
}

static void serve(void)
{
    static guint64 request[(MAX_TRANSFER + 4096) / sizeof(guint64)];
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    channel = open("/dev/cuse", O_RDWR);
    while (read(channel, request, sizeof request) > 0 || errno == ENOENT || errno == EINTR)
        answer((struct fuse_in_header *)request, (struct fuse_in_header *)request + 1);
    _exit(1);
}

static void fake_sysfs(void)
{
    ck_assert_int_eq(unshare(CLONE_NEWNS), 0);
    ck_assert_int_eq(mount("class", "/sys/class", "tmpfs", 0, "mode=755"), 0);
    ck_assert_int_eq(mount("char", "/sys/dev/char", "tmpfs", 0, "mode=755"), 0);
    g_snprintf(folder, sizeof folder, "/sys/class/%s/%s", driver->subsystem, driver->name);
    g_autofree char *parameters = g_build_filename(folder, "device/parameters", NULL);
    g_autofree char *subsystem = g_build_filename(folder, "subsystem", NULL);
    g_autofree char *class = g_path_get_dirname(folder);
    g_autofree char *number = g_strdup_printf("/sys/dev/char/%u:%u", driver->major, driver->minor);
    ck_assert_int_eq(g_mkdir_with_parents(parameters, 0755), 0);
    ck_assert_int_eq(symlink(class, subsystem), 0);
    ck_assert_int_eq(symlink(folder, number), 0);
}

void cuse_start(const CuseDriver *new_driver)
{
    driver = new_driver;
    fake_sysfs();
    g_autofree char *node = g_build_filename("/dev", driver->name, NULL);
    LIVE_AWAIT(access(node, F_OK) != 0);
    server = fork();
    fail_if(server < 0);
    if (server == 0)
        serve();
    LIVE_AWAIT(access(node, F_OK) == 0);
}

void cuse_stop(void)
{
    kill(server, SIGKILL);
    waitpid(server, NULL, 0);
}

void cuse_set(const char *setting, int value)
{
    g_autofree char *path = g_build_filename(folder, setting, NULL);
    g_autofree char *text = g_strdup_printf("%d\n", value);
    fail_unless(g_file_set_contents(path, text, -1, NULL));
}

int cuse_get(const char *setting)
{
    g_autofree char *path = g_build_filename(folder, setting, NULL);
    g_autofree char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) ? (int)strtol(text, NULL, 10) : G_MININT;
}
