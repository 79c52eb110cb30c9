#include "postgres/remote/login.h"

#include "commands/defrem.h"
#include "foreign/foreign.h"
#include "libpq-fe.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "postgres/io/query.h"

static const ForeignServer *find_server(const char *name)
{
    const ForeignServer *server = GetForeignServerByName(name, true);

    if (server == NULL && jss_extension_schema("dblink") == NULL)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("option \"servers\" needs the extension dblink"),
                errhint("Run CREATE EXTENSION dblink in this database."));
    if (server == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("server \"%s\" does not exist", name),
                errhint("Define it with CREATE SERVER and CREATE USER MAPPING."));
    if (!DatumGetBool(DirectFunctionCall2(has_server_privilege_id,
                                          ObjectIdGetDatum(server->serverid),
                                          CStringGetTextDatum("USAGE"))))
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("permission denied for foreign server %s", name),
                errhint("Its owner can GRANT USAGE ON FOREIGN SERVER."));
    return server;
}

/*
 * The user and all secrets count only in a mapping, and the rest only on a server. A wrapper other
 * than dblink's may have let any option through.
 */
static bool counts(const char *keyword, bool is_in_mapping)
{
    PQconninfoOption *known = PQconninfoParse("", NULL);
    bool is_valid = false;

    if (known == NULL)
        ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
    for (const PQconninfoOption *option = known; option->keyword; option++)
        if (strcmp(option->keyword, keyword) == 0) {
            bool is_personal = strcmp(keyword, "user") == 0 || strchr(option->dispchar, '*');
            bool is_for_debugging = strchr(option->dispchar, 'D');

            is_valid = is_personal == is_in_mapping && !is_for_debugging &&
                       strncmp(keyword, "oauth_", strlen("oauth_")) != 0;
        }
    PQconninfoFree(known);
    return is_valid;
}

static void add(JssLogin *login, const char *keyword, const char *value)
{
    int at = 0;

    while (login->keywords[at])
        at++;
    login->keywords[at] = keyword;
    login->values[at] = value;
    login->has_password |= strcmp(keyword, "password") == 0 && value[0] != '\0';
}

static void add_options(JssLogin *login, const List *options, bool is_in_mapping)
{
    ListCell *cell = NULL;

    foreach (cell, options) {
        DefElem *option = lfirst_node(DefElem, cell);

        if (counts(option->defname, is_in_mapping))
            add(login, option->defname, defGetString(option));
    }
}

/* Of two values for one keyword, libpq takes the later. */
JssLogin jss_find_login(const char *name)
{
    const ForeignServer *server = find_server(name);
    const UserMapping *mapping = GetUserMapping(GetUserId(), server->serverid);
    size_t size =
        sizeof(char *) * (list_length(server->options) + list_length(mapping->options) + 3);
    JssLogin login = {.server = server->servername,
                      .keywords = palloc0(size),
                      .values = palloc0(size),
                      .needs_password = !superuser()};

    add(&login, "fallback_application_name", "jss");
    add_options(&login, server->options, false);
    add_options(&login, mapping->options, true);
    add(&login, "client_encoding", GetDatabaseEncodingName());
    return login;
}
