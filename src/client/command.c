#include "client/command.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static PGcancel *volatile canceller;
static volatile sig_atomic_t ending_signal;

void jss_give_up(int status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    (void)fputs("jss: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
    exit(status);
}

/* A second signal ends the program at once, in case the server does not answer. */
static void on_signal(int number)
{
    int error = errno;
    char message[256];

    ending_signal = number;
    (void)PQcancel(canceller, message, sizeof message);
    errno = error;
}

/* A job in the background has been told to ignore some. */
static void catch_signals(PGconn *connection)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};

    canceller = PQgetCancel(connection);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction old;

        if (sigaction(numbers[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(
                numbers[i],
                &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESETHAND | SA_RESTART},
                NULL);
    }
}

int jss_ending_signal(void)
{
    return ending_signal;
}

void jss_open_session(JssCommand *command)
{
    JssSession *session = &command->session;

    if (command->asks_password)
        command->address.password = getpass("Password: ");
    session->connection = jss_connect(&command->address);
    if (PQstatus(session->connection) != CONNECTION_OK &&
        PQconnectionNeedsPassword(session->connection) && command->may_ask_password &&
        !command->asks_password && isatty(STDERR_FILENO)) {
        jss_close_session(session);
        command->address.password = getpass("Password: ");
        session->connection = jss_connect(&command->address);
    }
    if (PQstatus(session->connection) != CONNECTION_OK) {
        (void)fprintf(stderr, "jss: %s", PQerrorMessage(session->connection));
        exit(JSS_EXIT_MISUSED);
    }
    catch_signals(session->connection);

    PGresult *failure = jss_find_schema(session);

    if (session->schema == NULL)
        jss_require_success(command, failure);
}

PGresult *jss_require_success(const JssCommand *command, PGresult *result)
{
    if (jss_has_succeeded(result))
        return result;
    (void)fputs(PQerrorMessage(command->session.connection), stderr);
    exit(ending_signal ? JSS_EXIT_SIGNALLED + ending_signal : JSS_EXIT_REFUSED);
}

PGresult *jss_run(const JssCommand *command, const char *sql, const char *const *texts, int count)
{
    if (ending_signal)
        exit(JSS_EXIT_SIGNALLED + ending_signal);
    return jss_require_success(command, jss_send_texts(&command->session, sql, texts, count));
}

void jss_print_table(const PGresult *result)
{
    PQprint(stdout, result, &(PQprintOpt){.header = true, .align = true, .fieldSep = "|"});
}

char *jss_choose_run(const JssCommand *command, JssFlag flag)
{
    const char *problem = command->words[0];
    const char *given = command->flags[flag];
    PGresult *result =
        jss_run(command,
                "SELECT run FROM @jss_runs WHERE problem = $1 AND run = coalesce($2::bigint, "
                "(SELECT run FROM @jss_published WHERE problem = $1))",
                JSS_TEXTS(problem, given));

    if (PQntuples(result) == 0 && given)
        jss_give_up(JSS_EXIT_FAILED, "problem \"%s\" has no run %s", problem, given);
    if (PQntuples(result) == 0)
        jss_give_up(JSS_EXIT_FAILED, "problem \"%s\" has no published plan; see jss solve",
                    problem);

    char *run = jss_need(strdup(PQgetvalue(result, 0, 0)));

    PQclear(result);
    return run;
}

void jss_write_file(const char *path, const char *bytes, size_t length)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wb");

    if (file == NULL || fwrite(bytes, 1, length, file) < length ||
        (file == stdout ? fflush(file) : fclose(file)) != 0)
        jss_give_up(JSS_EXIT_FAILED, "cannot write the file %s: %s", path, strerror(errno));
}
