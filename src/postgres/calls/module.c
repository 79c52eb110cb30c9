#include "postgres/module.h"

#include <limits.h>

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "postgres/caps.h"
#include "postgres/input/copy.h"
#include "postgres/workers/launcher.h"
#include "postgres/workers/queue.h"

PG_MODULE_MAGIC;

int jss_default_workers = 2;
int jss_max_workers = 8;
int jss_max_time_limit = 0;
int jss_max_memory = 1024 * 1024;
int jss_max_running = 2;

typedef struct Setting {
    const char *name;
    const char *summary;
    const char *more;
    int *variable; /* holds the default */
    int low;
    int high;
    GucContext context;
    int unit;
} Setting;

static const Setting settings[] = {
    {"jss.workers", "Searching processes of a run that names no number.",
     "The calling process is one of them.", &jss_default_workers, 1, JSS_MAX_WORKERS, PGC_USERSET},
    {"jss.max_workers", "Caps the searching processes of one run.", NULL, &jss_max_workers, 1,
     JSS_MAX_WORKERS, PGC_SUSET},
    {"jss.max_time_limit", "Caps the time limit of one run.", "0 means no cap.",
     &jss_max_time_limit, 0, PG_INT32_MAX, PGC_SUSET, GUC_UNIT_S},
    {"jss.max_memory", "Caps the memory that each process uses for a problem.", NULL,
     &jss_max_memory, 64, MAX_KILOBYTES, PGC_SUSET, GUC_UNIT_KB},
    {"jss.max_running", "Caps the submitted runs that are solved at once.",
     "It counts over all databases. The others wait in order.", &jss_max_running, 1,
     JSS_MAX_RUNNING, PGC_SIGHUP},
};

static void define(const Setting *setting)
{
    bool was_given = GetConfigOption(setting->name, true, false) != NULL;
    int standard = *setting->variable;

    DefineCustomIntVariable(setting->name, setting->summary, setting->more, setting->variable,
                            standard, setting->low, setting->high, setting->context, setting->unit,
                            NULL, NULL, NULL);
    if (was_given && setting->context != PGC_USERSET &&
        pg_strtoint32(GetConfigOptionResetString(setting->name)) == standard)
        jss_restore_cap(setting->name);
}

PGDLLEXPORT void _PG_init(void);

void _PG_init(void)
{
    for (int i = 0; i < JSS_LENGTH(settings); i++)
        define(&settings[i]);
    MarkGUCPrefixReserved("jss");
    jss_install_copy_hook();
    if (process_shared_preload_libraries_in_progress) {
        jss_queue_reserve();
        jss_launcher_register();
    }
}
