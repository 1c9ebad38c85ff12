/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the library's slices on threads. The caller takes slices too, so a worker that is slow to
 * wake costs no more than having none. */
#include "common/element.h"

#include <pthread.h>

/* POSIX locks rather than GLib's, which ThreadSanitizer cannot see. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t work_ready, work_done;
    SdtvSliceFunc func;
    void *job;
    int n_slices, n_taken, n_done;
    bool stopping;
    int n_workers;
    pthread_t workers[];
} Pool;

static void take_slices(Pool *pool)
{
    while (pool->n_taken < pool->n_slices) {
        const int slice = pool->n_taken++;
        pthread_mutex_unlock(&pool->lock);
        pool->func(pool->job, slice);
        pthread_mutex_lock(&pool->lock);
        if (++pool->n_done == pool->n_slices)
            pthread_cond_signal(&pool->work_done);
    }
}

static void *work(void *data)
{
    Pool *pool = data;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (pool->n_taken < pool->n_slices)
            take_slices(pool);
        else
            pthread_cond_wait(&pool->work_ready, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void run(void *user_data, SdtvSliceFunc func, void *job, int n_slices)
{
    Pool *pool = user_data;
    pthread_mutex_lock(&pool->lock);
    pool->func = func;
    pool->job = job;
    pool->n_slices = n_slices;
    pool->n_taken = pool->n_done = 0;
    pthread_cond_broadcast(&pool->work_ready);
    take_slices(pool);
    while (pool->n_done < n_slices)
        pthread_cond_wait(&pool->work_done, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

void gst_sdtv_runner_start(SdtvRunner *runner, guint n_threads)
{
    gst_sdtv_runner_stop(runner);
    const int wanted = (int)(n_threads ? n_threads : g_get_num_processors());
    if (wanted < 2)
        return;
    Pool *pool = g_malloc0(sizeof(Pool) + (size_t)wanted * sizeof(pthread_t));
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work_ready, NULL);
    pthread_cond_init(&pool->work_done, NULL);
    while (pool->n_workers < wanted - 1 &&
           pthread_create(&pool->workers[pool->n_workers], NULL, work, pool) == 0)
        pool->n_workers++;
    *runner = (SdtvRunner){run, pool, pool->n_workers + 1};
}

void gst_sdtv_runner_stop(SdtvRunner *runner)
{
    Pool *pool = runner->user_data;
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->work_ready);
    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < pool->n_workers; i++)
        pthread_join(pool->workers[i], NULL);
    pthread_cond_destroy(&pool->work_done);
    pthread_cond_destroy(&pool->work_ready);
    pthread_mutex_destroy(&pool->lock);
    g_free(pool);
    *runner = (SdtvRunner){0};
}
