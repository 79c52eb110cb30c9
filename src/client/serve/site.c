#include "client/serve/site.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

void jss_make_secret(char secret[JSS_SECRET_SIZE])
{
    unsigned char bytes[JSS_SECRET_SIZE / 2];

    if (getentropy(bytes, sizeof bytes) != 0)
        abort();
    for (size_t i = 0; i < sizeof bytes; i++)
        (void)snprintf(secret + 2 * i, 3, "%02x", bytes[i]);
}

bool jss_is_secret(const char *given, const char secret[JSS_SECRET_SIZE])
{
    unsigned difference = 0;

    if (given == NULL || strlen(given) != JSS_SECRET_SIZE - 1)
        return false;
    for (int i = 0; i < JSS_SECRET_SIZE; i++)
        difference |= (unsigned char)(given[i] ^ secret[i]);
    return difference == 0;
}

void jss_name_address(const struct sockaddr *address, char name[NI_MAXHOST])
{
    socklen_t size =
        address->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);

    if (getnameinfo(address, size, name, NI_MAXHOST, NULL, 0, NI_NUMERICHOST) != 0)
        name[0] = '\0';
}

static void name_peer(struct MHD_Connection *connection, char name[NI_MAXHOST])
{
    jss_name_address(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr, name);
}

/* Only the last entry is the proxy's own word. */
void jss_name_sender(const JssSite *site, struct MHD_Connection *connection, char name[NI_MAXHOST])
{
    const char *senders = site->proxy[0] ? jss_header(connection, "X-Forwarded-For") : NULL;
    const char *last = senders ? strrchr(senders, ',') : NULL;

    if (senders)
        (void)snprintf(name, NI_MAXHOST, "%s", last ? last + 1 + strspn(last + 1, " ") : senders);
    else
        name_peer(connection, name);
}

/* With any port, as a tunnel may have another. */
static bool is_loopback_name(const char *host)
{
    static const char *const names[] = {"127.0.0.1", "localhost", "[::1]"};

    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        size_t length = strlen(names[i]);

        if (strncmp(host, names[i], length) == 0)
            return host[length] == '\0' ||
                   (host[length] == ':' &&
                    strspn(host + length + 1, "0123456789") == strlen(host + length + 1));
    }
    return false;
}

const char *jss_find_trespass(const JssSite *site, struct MHD_Connection *connection)
{
    const char *scheme = site->origin ? "https://" : "http://";
    const char *host = jss_header(connection, MHD_HTTP_HEADER_HOST);
    const char *origin = jss_header(connection, MHD_HTTP_HEADER_ORIGIN);
    const char *protocol = jss_header(connection, "X-Forwarded-Proto");
    char peer[NI_MAXHOST];

    name_peer(connection, peer);
    if (site->proxy[0] && strcmp(peer, site->proxy) != 0)
        return "Only the proxy may connect.";
    if (site->proxy[0] && (protocol == NULL || strcmp(protocol, "https") != 0))
        return "The proxy has to send X-Forwarded-Proto: https.";
    if (host == NULL || !(site->origin ? strcasecmp(host, site->origin + strlen(scheme)) == 0
                                       : is_loopback_name(host)))
        return "The request's Host is not the address that jss serve has printed.";
    if (origin && (strncmp(origin, scheme, strlen(scheme)) != 0 ||
                   strcasecmp(origin + strlen(scheme), host) != 0))
        return "The request comes from another site's page.";
    return NULL;
}
