/* Takes requests in: turns away those that may not be made, and gathers the bodies of the others.
 */
#ifndef JSS_CLIENT_SERVE_REQUESTS_H
#define JSS_CLIENT_SERVE_REQUESTS_H

#include "client/serve/site.h"

/* The callbacks of libmicrohttpd. The first one's state is the site. */
enum MHD_Result jss_take_request(void *site, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *data,
                                 size_t *size, void **state);
void jss_end_request(void *unused, struct MHD_Connection *connection, void **state,
                     enum MHD_RequestTerminationCode code);

#endif
