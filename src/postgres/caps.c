#include "postgres/caps.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_db_role_setting.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/fd.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/rel.h"

/* PostgreSQL ranks the sources, so the order of these calls matters only within one source. */
static void offer(const char *name, const char *value, GucContext context, GucSource source)
{
    (void)set_config_option(name, value, context, source, GUC_ACTION_SET, true, LOG, false);
}

static void offer_if_named(const char *name, const char *assignment, GucContext context,
                           GucSource source)
{
    char *given = NULL;
    char *value = NULL;

    ParseLongOption(assignment, &given, &value);
    if (value && pg_strcasecmp(given, name) == 0)
        offer(name, value, context, source);
}

static void read_file(const char *name, const char *file)
{
    ConfigVariable *first = NULL;
    ConfigVariable *last = NULL;

    (void)ParseConfigFile(file, false, NULL, 0, 0, DEBUG1, &first, &last);
    for (const ConfigVariable *line = first; line; line = line->next)
        if (line->errmsg == NULL && pg_strcasecmp(line->name, name) == 0)
            offer(name, line->value, PGC_SIGHUP, PGC_S_FILE);
    FreeConfigVariables(first);
}

/* The server writes its arguments there, each in quotes: name=value, -cname=value, --name=value. */
static void read_command_line(const char *name)
{
    FILE *file = AllocateFile("postmaster.opts", "r");
    StringInfo word = makeStringInfo();

    for (int c; file && (c = fgetc(file)) != EOF;) {
        if (c != '"') {
            appendStringInfoChar(word, (char)c);
            continue;
        }
        offer_if_named(name, word->data + (word->len > 2 && word->data[0] == '-' ? 2 : 0),
                       PGC_POSTMASTER, PGC_S_ARGV);
        resetStringInfo(word);
    }
    if (file)
        FreeFile(file);
}

/* What ALTER ROLE and ALTER DATABASE have set. */
static void read_catalog(const char *name)
{
    static const GucSource sources[2][2] = {{PGC_S_GLOBAL, PGC_S_USER},
                                            {PGC_S_DATABASE, PGC_S_DATABASE_USER}};
    Relation catalog = table_open(DbRoleSettingRelationId, AccessShareLock);
    SysScanDesc scan = systable_beginscan(catalog, InvalidOid, false, NULL, 0, NULL);

    for (HeapTuple tuple; (tuple = systable_getnext(scan)) != NULL;) {
        Form_pg_db_role_setting scope = (Form_pg_db_role_setting)GETSTRUCT(tuple);
        bool has_database = OidIsValid(scope->setdatabase);
        bool has_role = OidIsValid(scope->setrole);
        bool is_null = false;
        Datum array = heap_getattr(tuple, Anum_pg_db_role_setting_setconfig,
                                   RelationGetDescr(catalog), &is_null);
        Datum *assignments = NULL;
        int count = 0;

        if (is_null || (has_database && scope->setdatabase != MyDatabaseId) ||
            (has_role && scope->setrole != GetAuthenticatedUserId()))
            continue;
        deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &assignments,
                          NULL, &count);
        for (int i = 0; i < count; i++)
            offer_if_named(name, TextDatumGetCString(assignments[i]), PGC_SUSET,
                           sources[has_database][has_role]);
    }
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
}

void jss_restore_cap(const char *name)
{
    if (MyProcPort == NULL || !IsTransactionState())
        return;

    /* An error would leave the library half loaded. */
    HOLD_INTERRUPTS();
    read_file(name, ConfigFileName);
    read_file(name, PG_AUTOCONF_FILENAME);
    read_command_line(name);
    read_catalog(name);
    RESUME_INTERRUPTS();
}
