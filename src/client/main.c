/* The command jss: its arguments. */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "client/command.h"
#include "client/files.h"

#define FIRST_FLAG 256 /* above the letters */
#define OPTION(flag, name, has_value)                                                              \
    [JSS_FLAG_##flag] = {name, has_value, NULL, FIRST_FLAG + JSS_FLAG_##flag}
#define FLAG(name) (1U << JSS_FLAG_##name)

static const char usage[] =
    "usage: jss import PROBLEM FILE... [--replace] [--format NAME] [--options JSON]\n"
    "       jss solve PROBLEM [--replan] [--time-limit LENGTH] [--method NAME] [--workers N]\n"
    "                 [--options JSON]\n"
    "       jss report PROBLEM [FILE] [--run N] [--options JSON]\n"
    "       jss export PROBLEM [FILE] [--orders] [--changed | --since N] [--run N]\n"
    "                  [--separator CHARACTER] [--raw]\n"
    "       jss serve [--listen ADDRESS] [--http-port N]\n"
    "                 [--url URL {--cert FILE --key FILE | --proxy ADDRESS}]\n"
    "\n"
    "import   Makes a problem from exports, a workbook or a document; - is standard input.\n"
    "         With --replace it refreshes a problem, and keeps its plant.\n"
    "solve    Solves for LENGTH (10 s), shows the progress, and publishes the plan. With\n"
    "         --replan it goes on from the published plan and from now. Ctrl-C cancels it.\n"
    "report   Writes the published plan, or a run, as one HTML page (to PROBLEM.html).\n"
    "export   Writes the plan's dates as CSV (to standard output), for each step or order.\n"
    "         With --changed, only those that differ from the plan before.\n"
    "serve    Serves the live board and the floor's pages, and prints their address. With\n"
    "         --url it serves others too, over TLS, and each logs in as a database role.\n"
    "\n"
    "It connects as psql does: by -h HOST, -p PORT, -U USER and -d DATABASE, which may be a\n"
    "connection string; or by PGHOST, PGDATABASE and the like. See man jss.\n";

static const struct option options[] = {OPTION(REPLACE, "replace", no_argument),
                                        OPTION(FORMAT, "format", required_argument),
                                        OPTION(OPTIONS, "options", required_argument),
                                        OPTION(REPLAN, "replan", no_argument),
                                        OPTION(TIME_LIMIT, "time-limit", required_argument),
                                        OPTION(METHOD, "method", required_argument),
                                        OPTION(WORKERS, "workers", required_argument),
                                        OPTION(RUN, "run", required_argument),
                                        OPTION(CHANGED, "changed", no_argument),
                                        OPTION(SINCE, "since", required_argument),
                                        OPTION(ORDERS, "orders", no_argument),
                                        OPTION(SEPARATOR, "separator", required_argument),
                                        OPTION(RAW, "raw", no_argument),
                                        OPTION(LISTEN, "listen", required_argument),
                                        OPTION(HTTP_PORT, "http-port", required_argument),
                                        OPTION(URL, "url", required_argument),
                                        OPTION(CERT, "cert", required_argument),
                                        OPTION(KEY, "key", required_argument),
                                        OPTION(PROXY, "proxy", required_argument),
                                        {"host", required_argument, NULL, 'h'},
                                        {"port", required_argument, NULL, 'p'},
                                        {"username", required_argument, NULL, 'U'},
                                        {"dbname", required_argument, NULL, 'd'},
                                        {"no-password", no_argument, NULL, 'w'},
                                        {"password", no_argument, NULL, 'W'},
                                        {"version", no_argument, NULL, 'V'},
                                        {"help", no_argument, NULL, 'H'},
                                        {0}};

typedef struct Subcommand {
    const char *name;
    void (*run)(JssCommand *command);
    int least_words;
    int most_words;
    unsigned flags;
} Subcommand;

static const Subcommand subcommands[] = {
    {"import", jss_import_command, 2, 1 + JSS_MOST_FILES,
     FLAG(REPLACE) | FLAG(FORMAT) | FLAG(OPTIONS)},
    {"solve", jss_solve_command, 1, 1,
     FLAG(REPLAN) | FLAG(TIME_LIMIT) | FLAG(METHOD) | FLAG(WORKERS) | FLAG(OPTIONS)},
    {"report", jss_report_command, 1, 2, FLAG(RUN) | FLAG(OPTIONS)},
    {"export", jss_export_command, 1, 2,
     FLAG(RUN) | FLAG(CHANGED) | FLAG(SINCE) | FLAG(ORDERS) | FLAG(SEPARATOR) | FLAG(RAW)},
    {"serve", jss_serve_command, 0, 0,
     FLAG(LISTEN) | FLAG(HTTP_PORT) | FLAG(URL) | FLAG(CERT) | FLAG(KEY) | FLAG(PROXY)},
    {0}};

static _Noreturn void show_usage(int status)
{
    (void)fputs(usage, status == 0 ? stdout : stderr);
    exit(status);
}

static void read_options(JssCommand *command, int count, char **arguments)
{
    for (int letter = 0;
         (letter = getopt_long(count, arguments, "h:p:U:d:wWV", options, NULL)) != -1;) {
        const char **texts[128] = {['h'] = &command->address.host,
                                   ['p'] = &command->address.port,
                                   ['U'] = &command->address.user,
                                   ['d'] = &command->address.database};

        if (letter == 'H')
            show_usage(0);
        if (letter == '?')
            jss_give_up(JSS_EXIT_MISUSED, "see jss --help");
        if (letter == 'V')
            exit(puts("jss 2.0") < 0);
        if (letter >= FIRST_FLAG)
            command->flags[letter - FIRST_FLAG] = optarg ? optarg : "";
        else if (texts[letter])
            *texts[letter] = optarg;
        command->may_ask_password &= letter != 'w';
        command->asks_password |= letter == 'W';
    }
}

int main(int count, char **arguments)
{
    JssCommand command = {.may_ask_password = true};
    const Subcommand *subcommand = subcommands;

    if (count == 2 && (strcmp(arguments[1], "help") == 0 || strcmp(arguments[1], "-h") == 0 ||
                       strcmp(arguments[1], "-?") == 0))
        show_usage(0);
    read_options(&command, count, arguments);
    while (subcommand->name &&
           (optind == count || strcmp(subcommand->name, arguments[optind]) != 0))
        subcommand++;
    command.words = arguments + optind + 1;
    command.word_count = count - optind - 1;
    for (JssFlag flag = 0; flag < JSS_FLAG_COUNT && subcommand->name; flag++)
        if (command.flags[flag] && !(subcommand->flags >> flag & 1))
            jss_give_up(JSS_EXIT_MISUSED, "%s has no option --%s; see jss --help", subcommand->name,
                        options[flag].name);
    if (subcommand->name == NULL || command.word_count < subcommand->least_words ||
        command.word_count > subcommand->most_words)
        show_usage(JSS_EXIT_MISUSED);
    subcommand->run(&command);
    jss_close_session(&command.session);
    return 0;
}
