#include "base/host.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MEGABYTE ((size_t)1 << 20)

/* Precedes each allocation. Its size keeps the memory behind it as aligned as it came. */
typedef struct JssBlock {
    struct JssBlock *older;
    struct JssBlock *newer;
    size_t size;
    uint64_t number;
    void (*finalize)(void *state);
    void *state;
} JssBlock;

/* Formats on the stack, as there may be no other memory left. */
static _Noreturn void fail_for_memory(JssHost *host, double wanted, bool over_limit)
{
    char message[400];
    char detail[160];

    (void)snprintf(message, sizeof message, "problem \"%s\" needs more memory than %s",
                   strlen(host->subject) < 300 ? host->subject : "...",
                   over_limit ? "jss.max_memory allows" : "the server has");
    (void)snprintf(detail, sizeof detail, "It needs at least %.1f MB, and the limit is %.1f MB.",
                   wanted / MEGABYTE, (double)host->memory_limit / MEGABYTE);
    jss_fail(host, JSS_ERROR_MEMORY, message, over_limit ? detail : NULL,
             over_limit ? "Raise jss.max_memory, or plan fewer jobs at once." : NULL);
}

/* Clears in pieces, because touching a fresh gigabyte takes longer than a cancel may. */
static void clear(JssHost *host, char *memory, size_t size)
{
    for (size_t done = 0; done < size; done += MEGABYTE) {
        size_t piece = size - done < MEGABYTE ? size - done : MEGABYTE;

        memset(memory + done, 0, piece);
        jss_work(host, (int64_t)(piece / 64));
    }
}

/* A block that is on the books, right after older in the list. */
static JssBlock *new_block(JssHost *host, size_t count, size_t size, JssBlock *older)
{
    double wanted = (double)host->memory_used + (double)count * (double)size + sizeof(JssBlock);

    if (wanted > (double)host->memory_limit)
        fail_for_memory(host, wanted, true);

    JssBlock *block = host->allocate(host, sizeof(JssBlock) + count * size);

    if (block == NULL)
        fail_for_memory(host, wanted, false);
    *block = (JssBlock){older, older ? older->newer : NULL, count * size, 0, NULL, NULL};
    if (older)
        older->newer = block;
    if (block->newer)
        block->newer->older = block;
    else
        host->newest_block = block;
    host->memory_used += sizeof(JssBlock) + block->size;
    if (host->memory_used > host->memory_peak)
        host->memory_peak = host->memory_used;
    return block;
}

static void free_block(JssHost *host, JssBlock *block)
{
    if (block->older)
        block->older->newer = block->newer;
    if (block->newer)
        block->newer->older = block->older;
    if (host->newest_block == block)
        host->newest_block = block->older;
    if (block->finalize)
        block->finalize(block->state);
    host->memory_used -= sizeof(JssBlock) + block->size;
    host->release(host, block);
}

void *jss_alloc(JssHost *host, size_t count, size_t size)
{
    JssBlock *block = new_block(host, count, size, host->newest_block);

    block->number = host->block_count++;
    clear(host, (char *)(block + 1), block->size);
    return block + 1;
}

void *jss_copy_of(JssHost *host, const void *items, int count, size_t size)
{
    return memcpy(jss_alloc(host, (size_t)count, size), items, (size_t)count * size);
}

int32_t *jss_alloc_indexes(JssHost *host, int count)
{
    int32_t *indexes = JSS_NEW(host, int32_t, count + 1);

    memset(indexes, 0xff, ((size_t)count + 1) * sizeof *indexes);
    return indexes + 1;
}

void *jss_resize(JssHost *host, void *memory, size_t count, size_t size)
{
    JssBlock *old = (JssBlock *)memory - 1;
    JssBlock *block = new_block(host, count, size, old);

    block->number = old->number;
    clear(host, (char *)(block + 1), block->size);
    memcpy(block + 1, memory, old->size < block->size ? old->size : block->size);
    free_block(host, old);
    return block + 1;
}

void jss_on_free(JssHost *host, void (*finalize)(void *state), void *state)
{
    JssBlock *block = (JssBlock *)jss_alloc(host, 0, 1) - 1;

    block->finalize = finalize;
    block->state = state;
}

JssMark jss_mark(const JssHost *host)
{
    return host->block_count;
}

void jss_free_since(JssHost *host, JssMark mark)
{
    while (host->newest_block && host->newest_block->number >= mark)
        free_block(host, host->newest_block);
}

const char *jss_format(JssHost *host, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    size_t size = (size_t)jss_max(0, vsnprintf(NULL, 0, format, arguments)) + 1;
    va_end(arguments);

    char *text = JSS_NEW(host, char, size);

    va_start(arguments, format);
    (void)vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void jss_fail(JssHost *host, JssErrorCode code, const char *message, const char *detail,
              const char *hint)
{
    JssError error = {code, message, detail, hint};

    if (host->trap && code != JSS_ERROR_MEMORY && code != JSS_ERROR_INTERNAL) {
        host->trap->error = error;
        longjmp(host->trap->landing, 1);
    }
    host->fail(host, &error);
    abort(); /* the host broke its promise */
}

void jss_refuse(JssHost *host, JssErrorCode code, const char *what, const char *complaint,
                const char *detail, const char *hint)
{
    jss_fail(host, code,
             jss_format(host, "%s of problem \"%s\" %s", what, host->subject, complaint), detail,
             hint);
}
