/* jss report. */
#include <stdlib.h>
#include <string.h>

#include "client/command.h"

void jss_report_command(JssCommand *command)
{
    size_t size = strlen(command->words[0]) + sizeof ".html";
    char *own = jss_need(malloc(size));
    const char *path = command->word_count > 1 ? command->words[1] : own;

    (void)snprintf(own, size, "%s.html", command->words[0]);
    for (char *slash = own; (slash = strchr(slash, '/')) != NULL;)
        *slash = '-';
    jss_open_session(command);

    char *run = jss_choose_run(command, JSS_FLAG_RUN);
    PGresult *page = jss_run(command, "SELECT @jss_report($1, $2)",
                             JSS_TEXTS(run, jss_flag_or(command, JSS_FLAG_OPTIONS, "{}")));

    jss_write_file(path, PQgetvalue(page, 0, 0), (size_t)PQgetlength(page, 0, 0));
    if (strcmp(path, "-") != 0)
        (void)printf("The report is in %s.\n", path);
    PQclear(page);
    free(run);
    free(own);
}
