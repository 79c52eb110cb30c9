/* Connections to the database. A request has one only while its statement runs. */
#ifndef JSS_CLIENT_SERVE_POOL_H
#define JSS_CLIENT_SERVE_POOL_H

#include <time.h>

#include "client/serve/logins.h"

/* Each has its own room, so that neither solves nor a crowd of floor pages hold up a planner. */
typedef enum JssPace {
    JSS_QUICK_CALL,
    JSS_FLOOR_CALL,
    JSS_LONG_CALL,
    JSS_UPLOAD,
    JSS_PACE_COUNT
} JssPace;

/* False if there is no room: at once for a long call or an upload, and for any other after a while.
 */
bool jss_enter_pool(JssPace pace);
void jss_leave_pool(JssPace pace);

typedef struct JssLease {
    JssSession session; /* without a schema it has failed, and its connection says why */
    char key[JSS_SECRET_SIZE];
    time_t opened;
} JssLease;

JssLease jss_lease(const JssSite *site, const JssVisitor *login);
void jss_end_lease(JssLease lease);

/* Closes the idle connections that are old, so that a role's lost rights to log in take effect. */
void jss_sweep_pool(void);

#endif
