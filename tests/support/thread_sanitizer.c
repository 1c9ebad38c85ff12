/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib's locks are bare futexes in a library that ThreadSanitizer does not see into. These stand in
 * front of them, and of GStreamer's lock-free hand-overs, and tell it what each one orders. */
#include <dlfcn.h>
#include <gst/gst.h>
#include <stdatomic.h>

void __tsan_acquire(void *address);
void __tsan_release(void *address);

#define REAL(function) ((__typeof__(&function))look_up(&real, #function))

static void *look_up(void *_Atomic *known, const char *name)
{
    void *function = atomic_load_explicit(known, memory_order_relaxed);
    if (!function)
        atomic_store_explicit(known, function = dlsym(RTLD_NEXT, name), memory_order_relaxed);
    return function;
}

/* Defines `function`, which releases `given` before the real one and acquires `taken` after it. */
#define STAND_IN(function, parameters, arguments, given, taken)                                    \
    void(function) parameters                                                                      \
    {                                                                                              \
        static void *_Atomic real;                                                                 \
        release(given);                                                                            \
        REAL(function) arguments;                                                                  \
        acquire(taken);                                                                            \
    }

#define STAND_IN_RETURNING(type, function, parameters, arguments, given, taken)                    \
    type(function) parameters                                                                      \
    {                                                                                              \
        static void *_Atomic real;                                                                 \
        release(given);                                                                            \
        type result = REAL(function) arguments;                                                    \
        acquire(taken);                                                                            \
        return result;                                                                             \
    }

static void release(const volatile void *address)
{
    if (address)
        __tsan_release((void *)address);
}

static void acquire(const volatile void *address)
{
    if (address)
        __tsan_acquire((void *)address);
}

/* Whoever drops the last reference comes after all who held one. */
static void *both_ways(void *address)
{
    acquire(address);
    return address;
}

STAND_IN(g_mutex_lock, (GMutex * mutex), (mutex), NULL, mutex);
STAND_IN(g_mutex_unlock, (GMutex * mutex), (mutex), mutex, NULL);
STAND_IN_RETURNING(gboolean, g_mutex_trylock, (GMutex * mutex), (mutex), NULL,
                   result ? mutex : NULL);
STAND_IN(g_cond_wait, (GCond * cond, GMutex *mutex), (cond, mutex), mutex, mutex);
STAND_IN_RETURNING(gboolean, g_cond_wait_until, (GCond * cond, GMutex *mutex, gint64 end),
                   (cond, mutex, end), mutex, mutex);
STAND_IN_RETURNING(gboolean, g_once_init_enter, (volatile void *once), (once), NULL, once);
STAND_IN(g_once_init_leave, (volatile void *once, gsize value), (once, value), once, NULL);

STAND_IN(g_async_queue_push, (GAsyncQueue * queue, void *item), (queue, item), item, NULL);
STAND_IN(g_async_queue_push_unlocked, (GAsyncQueue * queue, void *item), (queue, item), item, NULL);
STAND_IN_RETURNING(void *, g_async_queue_try_pop, (GAsyncQueue * queue), (queue), NULL, result);
STAND_IN_RETURNING(void *, g_async_queue_timeout_pop, (GAsyncQueue * queue, guint64 us),
                   (queue, us), NULL, result);

STAND_IN(g_atomic_rc_box_release_full, (void *box, GDestroyNotify clear), (box, clear),
         both_ways(box), NULL);
STAND_IN(gst_mini_object_unref, (GstMiniObject * object), (object), both_ways(object), NULL);
STAND_IN_RETURNING(GstFlowReturn, gst_buffer_pool_acquire_buffer,
                   (GstBufferPool * pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params),
                   (pool, buffer, params), NULL, result == GST_FLOW_OK ? *buffer : NULL);
