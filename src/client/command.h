/* What the subcommands of jss share: their arguments, a session, and how they end. */
#ifndef JSS_CLIENT_COMMAND_H
#define JSS_CLIENT_COMMAND_H

#include <stdio.h>

#include "client/session.h"

typedef enum JssExit {
    JSS_EXIT_FAILED = 1,
    JSS_EXIT_MISUSED = 2, /* or not connected */
    JSS_EXIT_REFUSED = 3, /* by the database */
    JSS_EXIT_SIGNALLED = 128
} JssExit;

typedef enum JssFlag {
    JSS_FLAG_REPLACE,
    JSS_FLAG_FORMAT,
    JSS_FLAG_OPTIONS,
    JSS_FLAG_REPLAN,
    JSS_FLAG_TIME_LIMIT,
    JSS_FLAG_METHOD,
    JSS_FLAG_WORKERS,
    JSS_FLAG_RUN,
    JSS_FLAG_CHANGED,
    JSS_FLAG_SINCE,
    JSS_FLAG_ORDERS,
    JSS_FLAG_SEPARATOR,
    JSS_FLAG_RAW,
    JSS_FLAG_LISTEN,
    JSS_FLAG_HTTP_PORT,
    JSS_FLAG_URL,
    JSS_FLAG_CERT,
    JSS_FLAG_KEY,
    JSS_FLAG_PROXY,
    JSS_FLAG_COUNT
} JssFlag;

typedef struct JssCommand {
    const char *flags[JSS_FLAG_COUNT]; /* NULL if not given; empty for one without a value */
    char **words;                      /* after the subcommand */
    int word_count;
    JssAddress address;
    bool may_ask_password;
    bool asks_password;
    JssSession session;
} JssCommand;

static inline const char *jss_flag_or(const JssCommand *command, JssFlag flag, const char *standard)
{
    return command->flags[flag] ? command->flags[flag] : standard;
}

_Noreturn void jss_give_up(int status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* From now on, a signal to end cancels the statement that is running. */
void jss_open_session(JssCommand *command);

/* The signal that has asked the program to end, or 0. */
int jss_ending_signal(void);

/* Ends the program with the result's error, if it has one. */
PGresult *jss_require_success(const JssCommand *command, PGresult *result);

/* Does not begin after a signal to end. */
PGresult *jss_run(const JssCommand *command, const char *sql, const char *const *texts, int count);

/* As psql does. */
void jss_print_table(const PGresult *result);

/* The run that the flag names, which has to be the problem's; or else its published one. To be
 * freed. */
char *jss_choose_run(const JssCommand *command, JssFlag flag);

/* "-" is standard output. */
void jss_write_file(const char *path, const char *bytes, size_t length);

void jss_import_command(JssCommand *command);
void jss_solve_command(JssCommand *command);
void jss_report_command(JssCommand *command);
void jss_export_command(JssCommand *command);
void jss_serve_command(JssCommand *command);

#endif
