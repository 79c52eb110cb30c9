/* How the current user logs in to a foreign server, by the rules of dblink. */
#ifndef JSS_POSTGRES_REMOTE_LOGIN_H
#define JSS_POSTGRES_REMOTE_LOGIN_H

#include "postgres/module.h"

typedef struct JssLogin {
    const char *server;
    const char **keywords; /* for libpq; they end with NULL */
    const char **values;
    bool has_password;

    /*
     * Anyone but a superuser has to give a password, and the server has to ask for it. Otherwise
     * the login would rest on what the account that runs PostgreSQL is trusted with.
     */
    bool needs_password;
} JssLogin;

/* It is an error if there is no such server, or the user lacks USAGE on it or a mapping. */
JssLogin jss_find_login(const char *server);

#endif
