/* Sends files to jss_import. */
#ifndef JSS_CLIENT_FILES_H
#define JSS_CLIENT_FILES_H

#include "client/session.h"

#define JSS_MOST_FILES 100
#define JSS_MOST_FILE_BYTES ((size_t)1000 << 20) /* of all together; a statement holds no more */

typedef struct JssFile {
    const char *name;
    char *bytes;
    size_t length;
} JssFile;

typedef struct JssImportRequest {
    const char *problem;
    const char *format;
    const char *options;
    bool replaces;
} JssImportRequest;

/* They go as data, so that no log has them as the text of a statement. */
PGresult *jss_send_files(const JssSession *session, JssImportRequest request, const JssFile *files,
                         int count);

#endif
