/* What each address of the site does, once its request has come in whole. */
#ifndef JSS_CLIENT_SERVE_ROUTES_H
#define JSS_CLIENT_SERVE_ROUTES_H

#include "client/files.h"
#include "client/serve/pool.h"
#include "client/serve/replies.h"

#define JSS_COOKIE "__Host-jss"

typedef struct JssVisit JssVisit;

/* All are for POST. An upload's body is a form with files, and any other is JSON. */
typedef struct JssRoute {
    const char *path;
    JssReply (*answer)(const JssVisit *visit);
    const char *sql; /* to which the body is $1 */
    JssPace pace;
    bool is_open; /* without a login */
} JssRoute;

struct JssVisit {
    const JssSite *site;
    struct MHD_Connection *connection;
    const JssRoute *route;
    JssVisitor login;
    const char *body;
    const JssFile *files;
    int file_count;
};

/* NULL if there is none. */
const JssRoute *jss_find_route(const char *path);

#endif
