/*
 * The host: all that the core asks of the program it runs in.
 *
 * The core keeps no global state and owns nothing but what jss_alloc() and jss_on_free() know of.
 * Any host call may therefore jump out with longjmp: the host gets everything back with
 * jss_free_since(host, 0).
 */
#ifndef JSS_BASE_HOST_H
#define JSS_BASE_HOST_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/assert.h"

#define JSS_LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define JSS_INLINE static inline __attribute__((always_inline))
#define JSS_MUST_USE __attribute__((warn_unused_result))
#define JSS_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* No operation, machine, choice or position. */
#define JSS_NONE (-1)

typedef int64_t JssTime;  /* ticks */
typedef int64_t JssValue; /* an objective value, in multiples of the problem's value_unit */

/* The server aligns its memory to eight bytes, and no type here asks for more. */
__extension__ typedef __int128 __attribute__((aligned(8))) JssWide;

/* The value of no schedule, and the bound of an infeasible problem. */
#define JSS_NO_VALUE INT64_MAX

typedef enum JssErrorCode {
    JSS_ERROR_ARGUMENT,    /* a method, option or value that does not exist or is out of range */
    JSS_ERROR_MISSING,     /* a required value is null */
    JSS_ERROR_DUPLICATE,   /* two rows have one key */
    JSS_ERROR_REFERENCE,   /* a row names a job or machine that does not exist */
    JSS_ERROR_DATA,        /* rows that contradict each other */
    JSS_ERROR_OVERFLOW,    /* numbers too large for exact arithmetic */
    JSS_ERROR_LIMIT,       /* a stated size limit */
    JSS_ERROR_MEMORY,      /* the memory limit, or the machine's memory */
    JSS_ERROR_UNSUPPORTED, /* a problem outside the method's class */
    JSS_ERROR_INTERNAL
} JssErrorCode;

typedef struct JssError {
    JssErrorCode code;
    const char *message;
    const char *detail; /* may be NULL */
    const char *hint;   /* may be NULL */
} JssError;

/* Where a refusal of the input lands, for a caller that wants to know of all that is wrong. */
typedef struct JssTrap {
    jmp_buf landing;
    JssError error;
} JssTrap;

/* What the other searchers of a run have reached. */
typedef struct JssNews {
    JssValue value;
    JssValue bound;
    bool stop;
} JssNews;

struct JssSearch;
struct JssTimetable;
typedef struct JssHost JssHost;

struct JssHost {
    void *(*allocate)(JssHost *host, size_t size); /* NULL if there is no memory */
    void (*release)(JssHost *host, void *memory);
    void (*fail)(JssHost *host, const JssError *error); /* does not return */
    double (*now)(JssHost *host);                       /* seconds, on a steady clock */
    void (*poll)(JssHost *host); /* called about every 100 microseconds; jumps out to abort */

    /*
     * For a library's callback, which may not be jumped out of. If the action would jump out, this
     * returns false instead. The caller then leaves the library and calls resume(), which makes
     * that jump; it may call nothing else of the host before.
     */
    bool (*contain)(JssHost *host, void (*action)(void *state), void *state);
    void (*resume)(JssHost *host);

    /* Names and messages are in the host's encoding. NULL if that is UTF-8. */
    const char *(*from_utf8)(JssHost *host, const char *text);

    /* Exchange with the rest of the run. One that is alone has at most the first. */
    JssNews (*news)(JssHost *host, int64_t own_iterations);
    void (*share_schedule)(JssHost *host, const struct JssTimetable *timetable, const char *source);
    void (*share_bound)(JssHost *host, JssValue bound, const char *source,
                        bool is_news); /* is_news: record it even if a better one is known */
    void (*fetch_schedule)(JssHost *host, struct JssTimetable *timetable);
    int64_t (*gather)(JssHost *host); /* ends the others' search, and returns their iterations */

    /* Has the search made elsewhere, and says whether that worked. May be NULL. */
    bool (*delegate)(JssHost *host, struct JssSearch *search);

    /* Zeroed memory that all of the run's processes see, if its method asked for some. */
    void *workshop;
    size_t workshop_size;

    const char *subject; /* the problem's name, for messages */
    size_t memory_limit;

    /* The core's books. They start at zero. */
    size_t memory_used;
    size_t memory_peak;
    struct JssBlock *newest_block;
    uint64_t block_count;
    int64_t work;
    int64_t next_poll;
    double speed; /* see speed.h */
    JssTrap *trap;
};

/* Zeroed memory. Fails through the host, so it never returns NULL. */
void *jss_alloc(JssHost *host, size_t count, size_t size);
#define JSS_NEW(host, type, count) ((type *)jss_alloc(host, (size_t)(count), sizeof(type)))

void *jss_copy_of(JssHost *host, const void *items, int count, size_t size);

/* An array of count times JSS_NONE, whose element JSS_NONE exists too. */
int32_t *jss_alloc_indexes(JssHost *host, int count);

/* Moves memory to a block of another size, which keeps the old one's place among the marks. */
void *jss_resize(JssHost *host, void *memory, size_t count, size_t size);

/* Memory is freed like a stack: everything that was allocated since a mark. */
typedef uint64_t JssMark;
JssMark jss_mark(const JssHost *host);
void jss_free_since(JssHost *host, JssMark mark);

/*
 * Has the function called when memory allocated now would be freed. It releases a library's state.
 */
void jss_on_free(JssHost *host, void (*finalize)(void *state), void *state);

const char *jss_format(JssHost *host, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

_Noreturn void jss_fail(JssHost *host, JssErrorCode code, const char *message, const char *detail,
                        const char *hint);

/* Fails with: <what> of problem "<name>" <complaint>. */
_Noreturn void jss_refuse(JssHost *host, JssErrorCode code, const char *what, const char *complaint,
                          const char *detail, const char *hint);

#define JSS_WORK_BETWEEN_POLLS 16384

/*
 * Every loop whose length depends on the input reports its work, a unit being about the timing of
 * one operation. That keeps a cancel prompt, and is a measure of effort that needs no clock.
 */
static inline void jss_work(JssHost *host, int64_t units)
{
    JSS_ASSERT(units >= 0);
    host->work += units;
    if (JSS_UNLIKELY(host->work >= host->next_poll)) {
        host->next_poll = host->work + JSS_WORK_BETWEEN_POLLS;
        host->poll(host);
    }
}

static inline int64_t jss_min(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t jss_max(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t jss_common_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        int64_t rest = a % b;

        a = b;
        b = rest;
    }
    return a;
}

/* For counts and positions. */
static inline int jss_clamp(int64_t value, int low, int high)
{
    JSS_ASSERT(low <= high);
    return (int)jss_max(low, jss_min(value, high));
}

#endif
