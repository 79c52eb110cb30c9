#include "postgres/backend_host.h"

#include "common/string.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "portability/instr_time.h"
#include "storage/pmsignal.h"
#include "utils/memutils.h"

static void *allocate(JssHost *host, size_t size)
{
    return MemoryContextAllocExtended(((JssBackendHost *)host)->context, size,
                                      MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);
}

static void release(JssHost *host, void *memory)
{
    (void)host;
    pfree(memory);
}

static void fail(JssHost *host, const JssError *error)
{
    static const int states[] = {
        [JSS_ERROR_ARGUMENT] = ERRCODE_INVALID_PARAMETER_VALUE,
        [JSS_ERROR_MISSING] = ERRCODE_NOT_NULL_VIOLATION,
        [JSS_ERROR_DUPLICATE] = ERRCODE_UNIQUE_VIOLATION,
        [JSS_ERROR_REFERENCE] = ERRCODE_FOREIGN_KEY_VIOLATION,
        [JSS_ERROR_DATA] = ERRCODE_DATA_EXCEPTION,
        [JSS_ERROR_OVERFLOW] = ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
        [JSS_ERROR_LIMIT] = ERRCODE_PROGRAM_LIMIT_EXCEEDED,
        [JSS_ERROR_MEMORY] = ERRCODE_OUT_OF_MEMORY,
        [JSS_ERROR_UNSUPPORTED] = ERRCODE_FEATURE_NOT_SUPPORTED,
        [JSS_ERROR_INTERNAL] = ERRCODE_INTERNAL_ERROR,
    };

    (void)host;
    ereport(ERROR, errcode(states[error->code]), errmsg("%s", error->message),
            error->detail ? errdetail("%s", error->detail) : 0,
            error->hint ? errhint("%s", error->hint) : 0);
}

/* The error stays on PostgreSQL's stack of errors until it is thrown again. */
static bool contain(JssHost *host, void (*action)(void *state), void *state)
{
    volatile bool has_returned = false;

    PG_TRY();
    {
        action(state);
        has_returned = true;
    }
    PG_CATCH();
    {
    }
    PG_END_TRY();
    return has_returned;
}

static void resume(JssHost *host)
{
    PG_RE_THROW();
}

double jss_now(void)
{
    instr_time time;

    INSTR_TIME_SET_CURRENT(time);
    return INSTR_TIME_GET_DOUBLE(time);
}

static double now(JssHost *host)
{
    (void)host;
    return jss_now();
}

void jss_check_for_interrupts(void)
{
    CHECK_FOR_INTERRUPTS();
    if (IsUnderPostmaster && !PostmasterIsAlive())
        ereport(FATAL, errcode(ERRCODE_ADMIN_SHUTDOWN),
                errmsg("terminating connection due to unexpected postmaster exit"));
}

static void poll(JssHost *host)
{
    (void)host;
    jss_check_for_interrupts();
}

static const char *from_utf8(JssHost *host, const char *text)
{
    return pg_is_ascii(text) ? text : pg_any_to_server(text, (int)strlen(text), PG_UTF8);
}

size_t jss_memory_limit(void)
{
    return (size_t)jss_max_memory * 1024;
}

/* After an error the core has not run its finalizers. */
static void free_all(void *host)
{
    jss_free_since(host, 0);
}

JssHost *jss_host_create(const char *problem, size_t memory_limit)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "jss", ALLOCSET_DEFAULT_SIZES);
    JssBackendHost *backend = MemoryContextAlloc(context, sizeof *backend);

    *backend = (JssBackendHost){.host = {.allocate = allocate,
                                         .release = release,
                                         .fail = fail,
                                         .now = now,
                                         .poll = poll,
                                         .contain = contain,
                                         .resume = resume,
                                         .subject = MemoryContextStrdup(context, problem),
                                         .memory_limit = memory_limit},
                                .context = context};
    if (GetDatabaseEncoding() != PG_UTF8 && GetDatabaseEncoding() != PG_SQL_ASCII)
        backend->host.from_utf8 = from_utf8;
    backend->on_reset = (MemoryContextCallback){free_all, &backend->host, NULL};
    MemoryContextRegisterResetCallback(context, &backend->on_reset);
    return &backend->host;
}

void jss_host_destroy(JssHost *host)
{
    MemoryContextDelete(((JssBackendHost *)host)->context);
}
