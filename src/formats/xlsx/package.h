/* A zip archive of XML parts, which are read as they are unpacked. */
#ifndef JSS_FORMATS_XLSX_PACKAGE_H
#define JSS_FORMATS_XLSX_PACKAGE_H

#include "base/host.h"

typedef struct JssPackage JssPackage;

/* The libraries' memory goes when what is allocated now is freed. The bytes stay the caller's. */
JssPackage *jss_open_package(JssHost *host, const char *bytes, size_t length);

/* Names are without their prefix. Attributes are pairs of a name and a value. Any may be NULL. */
typedef struct JssXmlReader {
    void (*begin)(void *state, const char *name, const char **attributes);
    void (*end)(void *state, const char *name);
    void (*text)(void *state, const char *text, size_t length);
    void *state;
} JssXmlReader;

/* False if there is no such part. The reader may fail through the host. */
bool jss_read_part(JssPackage *package, const char *path, JssXmlReader reader);

/* Empty if there is none. */
const char *jss_attribute(const char **attributes, const char *name);

_Noreturn void jss_refuse_damage(JssHost *host, const char *detail);

#endif
