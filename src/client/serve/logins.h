/* Who is logged in. A password stays in memory, for as long as its login needs new connections. */
#ifndef JSS_CLIENT_SERVE_LOGINS_H
#define JSS_CLIENT_SERVE_LOGINS_H

#include "client/serve/site.h"

/* Without a role it is whoever has started the program. */
typedef struct JssVisitor {
    char key[JSS_SECRET_SIZE];
    char role[64];
    char password[1024];
} JssVisitor;

/* Counts a try as failed, until it is accepted. False if the role or the sender has had too many.
 */
bool jss_may_try_login(const char *role, const char *sender);

/* Gives the login its key. */
void jss_accept_login(JssVisitor *login, const char *sender);

/* The key may be NULL. */
bool jss_find_login(const char *key, JssVisitor *login);

void jss_end_login(const char *key);

#endif
