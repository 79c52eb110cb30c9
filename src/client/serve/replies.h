/* Responses. Each but the page is JSON: {"result": ..., "notices": [...]}, or an error's fields. */
#ifndef JSS_CLIENT_SERVE_REPLIES_H
#define JSS_CLIENT_SERVE_REPLIES_H

#include <jansson.h>

#include "client/serve/site.h"

typedef struct JssReply {
    unsigned status;
    char *body;                  /* sending frees it */
    char nonce[JSS_SECRET_SIZE]; /* of the page's script; empty for JSON */
    char cookie[160];            /* to be set, or empty */
} JssReply;

JssReply jss_page_reply(unsigned status, bool has_logins);

/* The result is JSON text. The notices may be NULL. */
JssReply jss_result_reply(const char *result, const json_t *notices);

JssReply jss_error_reply(unsigned status, const char *message, const char *detail,
                         const char *hint);

/* For a call that has found no room in the pool. */
JssReply jss_busy_reply(void);

/* For a statement that has failed. */
JssReply jss_failure_reply(const PGresult *result);

/* A notice receiver of libpq, which adds to a JSON array. */
void jss_collect_notice(void *notices, const PGresult *notice);

enum MHD_Result jss_send_reply(struct MHD_Connection *connection, JssReply reply);

/* The page's styles, markup and script, which the build embeds through scripts/embed. */
extern const char jss_live_css[];
extern const char jss_live_html[];
extern const char jss_live_js[];

#endif
