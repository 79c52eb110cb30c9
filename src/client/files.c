#include "client/files.h"

#include <stdio.h>
#include <stdlib.h>

#define FIXED_COUNT 4

PGresult *jss_send_files(const JssSession *session, JssImportRequest request, const JssFile *files,
                         int count)
{
    JssParameter parameters[FIXED_COUNT + 2 * JSS_MOST_FILES] = {
        {request.problem},
        {request.format},
        {request.options},
        {request.replaces ? "{\"replace\": true}" : "{}"}};
    char *sql = NULL;
    size_t size = 0;
    FILE *stream = jss_need(open_memstream(&sql, &size));

    (void)fputs("SELECT * FROM @jss_import($1, ARRAY[", stream);
    for (int i = 0; i < count; i++) {
        parameters[FIXED_COUNT + i] = (JssParameter){files[i].bytes, (int)files[i].length, true};
        parameters[FIXED_COUNT + count + i].data = files[i].name;
        (void)fprintf(stream, "%s$%d::bytea", i > 0 ? ", " : "", FIXED_COUNT + i + 1);
    }
    (void)fputs("], $2, $3::jsonb || $4::jsonb, ARRAY[", stream);
    for (int i = 0; i < count; i++)
        (void)fprintf(stream, "%s$%d::text", i > 0 ? ", " : "", FIXED_COUNT + count + i + 1);
    (void)fputs("])", stream);
    (void)fclose(stream);

    PGresult *result = jss_send(session, jss_need(sql), parameters, FIXED_COUNT + 2 * count);

    free(sql);
    return result;
}
