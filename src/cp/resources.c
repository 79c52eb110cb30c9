/*
 * Edge finding (Carlier and Pinson): a task that cannot run before or among a set of tasks on its
 * resource must run after all of them. Mirrored in time, the same gives latest starts.
 */
#include "cp/internal.h"

#define MOST_TASKS 128 /* on a resource; with more, a pass would cost too much */

/* A task as seen forward or backward in time. Its start is `view` plus `shift`. */
typedef struct Window {
    int64_t start;
    int64_t end;
    int64_t length;
    int64_t shift;
    int view;
} Window;

void jss_solver_exclusive(JssSolver *solver, const JssTask *tasks, int count)
{
    if (count < 3 || count > MOST_TASKS)
        return;
    for (int i = 0; i < count; i++) {
        solver->views.items[tasks[i].start].resource = solver->resources.count;
        solver->views.items[tasks[i].start ^ 1].resource = solver->resources.count;
        JSS_PUSH(solver->host, solver->tasks, tasks[i]);
    }
    JSS_PUSH(solver->host, solver->resources,
             (JssExclusion){{solver->tasks.count - count, solver->tasks.count}, true});
}

/* Fills the windows in the order of their starts. */
static void read_windows(const JssSolver *solver, const JssTask *tasks, int count, bool is_mirrored,
                         Window *windows)
{
    for (int t = 0; t < count; t++) {
        JssTask task = tasks[t];
        Window window = {.length = task.length,
                         .shift = is_mirrored ? -task.length : 0,
                         .view = task.start ^ is_mirrored};
        int at = t;

        window.start = jss_solver_least(solver, window.view) + window.shift;
        window.end = jss_solver_most(solver, window.view) + window.shift + window.length;
        for (; at > 0 && windows[at - 1].start > window.start; at--)
            windows[at] = windows[at - 1];
        windows[at] = window;
    }
}

static void list_start(JssSolver *solver, const Window *window, int64_t start)
{
    JSS_PUSH(solver->host, solver->lists, jss_at_least(window->view, start - window->shift));
}

/*
 * The tasks from `first` on that end by `end` leave no room for `last`, which is NULL if they do
 * not even fit themselves. It follows those among them from `core` on.
 */
static bool conclude(JssSolver *solver, const Window *first, const Window *core, const Window *stop,
                     int64_t end, const Window *last)
{
    JssEvent event = {.literal = JSS_FALSE, .kind = JSS_BY_LIST, .source = solver->lists.count};
    int64_t full = first->start + (last ? last->length : 0);
    int64_t reach = core->start;

    for (const Window *window = first; window < stop; window++)
        if (window->end <= end) {
            full += window->length;
            reach += window >= core ? window->length : 0;
        }
    if (last) {
        event.literal = jss_at_least(last->view, reach - last->shift);
        if (jss_is_true(solver->bounds.items, event.literal))
            return true;
        list_start(solver, last, first->start);
    }
    for (const Window *window = first; window < stop; window++)
        if (window->end <= end) {
            list_start(solver, window, window >= core ? core->start : first->start);
            JSS_PUSH(solver->host, solver->lists,
                     jss_at_most(window->view, full - 1 - window->length - window->shift));
        }
    JSS_PUSH(solver->host, solver->lists, JSS_TRUE);
    return jss_deduce(solver, event);
}

/* Looks at the sets of tasks that end by `end`. */
static bool find_edges(JssSolver *solver, const Window *windows, int count, int64_t end)
{
    const Window *stop = windows + count;
    const Window *cores[MOST_TASKS]; /* from each task on: the start of the set that ends last */
    const Window *core = NULL;
    int64_t work = 0;
    int64_t finish = INT64_MIN;

    for (int i = count - 1; i >= 0; i--) {
        if (windows[i].end <= end) {
            work += windows[i].length;
            if (windows[i].start + work > end)
                return conclude(solver, &windows[i], &windows[i], stop, end, NULL);
            if (windows[i].start + work > finish) {
                finish = windows[i].start + work;
                core = &windows[i];
            }
        }
        cores[i] = core;
    }

    const Window *fullest = NULL;
    int64_t fullest_finish = INT64_MIN;

    for (int i = 0; i < count && windows[i].start < finish; i++) {
        const Window *window = &windows[i];
        bool is_open = true;

        if (window->end <= end) {
            if (window->start + work > fullest_finish) {
                fullest_finish = window->start + work;
                fullest = window;
            }
            work -= window->length;
        } else if (fullest && fullest_finish + window->length > end) {
            is_open = conclude(solver, fullest, core < fullest ? fullest : core, stop, end, window);
        } else if (cores[i] && window->start + work + window->length > end) {
            is_open = conclude(solver, window, cores[i], stop, end, window);
        }
        if (!is_open)
            return false;
    }
    return true;
}

bool jss_propagate_resource(JssSolver *solver, const JssExclusion *resource)
{
    Window windows[MOST_TASKS];
    int count = resource->tasks.end - resource->tasks.first;

    for (int is_mirrored = 0; is_mirrored <= 1; is_mirrored++) {
        jss_work(solver->host, (int64_t)count * count / 2);
        read_windows(solver, solver->tasks.items + resource->tasks.first, count, is_mirrored,
                     windows);
        for (int i = 0; i < count; i++)
            if (!find_edges(solver, windows, count, windows[i].end))
                return false;
    }
    return true;
}
