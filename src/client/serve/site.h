/* Where jss serve is reached, and by whom: anybody who has its token, or database roles that log
 * in. */
#ifndef JSS_CLIENT_SERVE_SITE_H
#define JSS_CLIENT_SERVE_SITE_H

#include <microhttpd.h>
#include <netdb.h>

#include "client/session.h"

#define JSS_SECRET_SIZE 65

typedef struct JssSite {
    JssAddress address; /* of the database */
    const char
        *origin; /* such as https://plan.example.com; NULL if the token stands in for logins */
    char proxy[NI_MAXHOST]; /* the only peer, or empty */
    char token[JSS_SECRET_SIZE];
} JssSite;

void jss_make_secret(char secret[JSS_SECRET_SIZE]);

/* In a time that does not tell how much of it is right. `given` may be NULL. */
bool jss_is_secret(const char *given, const char secret[JSS_SECRET_SIZE]);

static inline const char *jss_header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static inline const char *jss_argument(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, name);
}

void jss_name_address(const struct sockaddr *address, char name[NI_MAXHOST]);

/* The address of whoever has sent the request, to the proxy if there is one. */
void jss_name_sender(const JssSite *site, struct MHD_Connection *connection, char name[NI_MAXHOST]);

/* Why the request is not meant for this site, or comes from another's page; or else NULL. */
const char *jss_find_trespass(const JssSite *site, struct MHD_Connection *connection);

#endif
