/* jss serve: its flags, and the server's life. Each connection has a thread. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "client/command.h"
#include "client/serve/news.h"
#include "client/serve/pool.h"
#include "client/serve/requests.h"

#define MOST_CONNECTIONS 900U
#define MOST_CONNECTIONS_OF_ONE 200U /* machine, unless that is this one or the proxy */
#define IDLE_SECONDS 20U
#define STACK_BYTES ((size_t)512 << 10)

static struct addrinfo *find_address(const char *host, const char *port)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int error = getaddrinfo(host, port, &hints, &found);

    if (error != 0 || strtoul(port, NULL, 10) > UINT16_MAX)
        jss_give_up(JSS_EXIT_MISUSED, "cannot use the address %s, port %s: %s", host, port,
                    gai_strerror(error ? error : EAI_SERVICE));
    return found;
}

static char *read_pem(const char *path)
{
    FILE *file = path ? fopen(path, "r") : NULL;
    char *text = NULL;
    size_t size = 0;

    if (path && (file == NULL || getdelim(&text, &size, '\0', file) < 0 || fclose(file) != 0))
        jss_give_up(JSS_EXIT_FAILED, "cannot read the file %s: %s", path, strerror(errno));
    return text;
}

static const char *read_origin(const char *url)
{
    char *origin = jss_need(strdup(url));
    char *host =
        strncmp(origin, "https://", strlen("https://")) == 0 ? origin + strlen("https://") : "/?";
    size_t length = strcspn(host, "/?#@ ");

    if (length == 0 || (host[length] != '\0' && strcmp(host + length, "/") != 0))
        jss_give_up(JSS_EXIT_MISUSED,
                    "--url takes an address such as https://plan.example.com:8443");
    host[length] = '\0';

    /* A browser leaves the usual port out. */
    if (length > strlen(":443") && strcmp(host + length - strlen(":443"), ":443") == 0)
        host[length - strlen(":443")] = '\0';
    return origin;
}

/* Others are served only over TLS, and only as the roles that they log in as. */
static JssSite read_site(const JssCommand *command, const char *own_address)
{
    const char *const *flags = command->flags;
    bool has_tls = flags[JSS_FLAG_CERT] && flags[JSS_FLAG_KEY];
    bool is_loopback = strcmp(own_address, "127.0.0.1") == 0 || strcmp(own_address, "::1") == 0;
    JssSite site = {.origin = flags[JSS_FLAG_URL] ? read_origin(flags[JSS_FLAG_URL]) : NULL};

    if (site.origin
            ? !has_tls && (flags[JSS_FLAG_CERT] || flags[JSS_FLAG_KEY] || !flags[JSS_FLAG_PROXY])
            : !is_loopback || flags[JSS_FLAG_CERT] || flags[JSS_FLAG_KEY] || flags[JSS_FLAG_PROXY])
        jss_give_up(JSS_EXIT_MISUSED,
                    "to serve others, give --url and either --cert and --key, or --proxy");
    if (flags[JSS_FLAG_PROXY]) {
        struct addrinfo *proxy = find_address(flags[JSS_FLAG_PROXY], "0");

        jss_name_address(proxy->ai_addr, site.proxy);
        freeaddrinfo(proxy);
    }
    jss_make_secret(site.token);
    return site;
}

static struct MHD_Daemon *start(const JssCommand *command, JssSite *site,
                                const struct addrinfo *address)
{
    char *certificate = read_pem(command->flags[JSS_FLAG_CERT]);
    struct MHD_OptionItem tls[] = {
        {certificate ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, read_pem(command->flags[JSS_FLAG_KEY])},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL}};
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD |
                     (certificate ? MHD_USE_TLS : 0) |
                     (address->ai_family == AF_INET6 ? MHD_USE_IPv6 : 0);

    errno = 0;

    struct MHD_Daemon *daemon = MHD_start_daemon(
        flags, 0, NULL, NULL, jss_take_request, site, MHD_OPTION_SOCK_ADDR, address->ai_addr,
        MHD_OPTION_NOTIFY_COMPLETED, jss_end_request, NULL, MHD_OPTION_CONNECTION_LIMIT,
        MOST_CONNECTIONS, MHD_OPTION_PER_IP_CONNECTION_LIMIT,
        site->origin && site->proxy[0] == '\0' ? MOST_CONNECTIONS_OF_ONE : 0U,
        MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, MHD_OPTION_THREAD_STACK_SIZE, STACK_BYTES,
        MHD_OPTION_ARRAY, tls, MHD_OPTION_END);

    if (daemon == NULL)
        jss_give_up(JSS_EXIT_FAILED, "cannot serve there: %s",
                    errno == EADDRINUSE || errno == EACCES || errno == EADDRNOTAVAIL || !certificate
                        ? strerror(errno)
                        : "the certificate and the key are not a pair in PEM");
    return daemon;
}

void jss_serve_command(JssCommand *command)
{
    const char *port =
        jss_flag_or(command, JSS_FLAG_HTTP_PORT, command->flags[JSS_FLAG_URL] ? "8443" : "0");
    struct addrinfo *address =
        find_address(jss_flag_or(command, JSS_FLAG_LISTEN, "127.0.0.1"), port);
    char name[NI_MAXHOST];
    static JssSite site;

    jss_name_address(address->ai_addr, name);
    site = read_site(command, name);

    /* A core dump would have the passwords. */
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    (void)signal(SIGPIPE, SIG_IGN);
    (void)setenv("PGCLIENTENCODING", "UTF8", true);
    (void)setenv("PGCONNECT_TIMEOUT", "10", false);
    jss_open_session(command);
    site.address = command->address;

    unsigned own_port =
        MHD_get_daemon_info(start(command, &site, address), MHD_DAEMON_INFO_BIND_PORT)->port;

    if (site.origin)
        (void)printf("The board is at %s/ (listening on %s, port %u)\n", site.origin, name,
                     own_port);
    else
        (void)printf("The board is at http://%s:%u/?token=%s\n",
                     address->ai_family == AF_INET6 ? "[::1]" : name, own_port, site.token);
    (void)fflush(stdout);
    while (!jss_ending_signal()) {
        jss_listen(&command->session, &site.address);
        jss_sweep_pool();
    }

    /* The threads that still wait hold nothing that the database would not undo. */
    _exit(EXIT_SUCCESS);
}
