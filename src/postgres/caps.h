/* The settings that only an administrator may change. */
#ifndef JSS_POSTGRES_CAPS_H
#define JSS_POSTGRES_CAPS_H

#include "postgres/module.h"

/*
 * Until the library is loaded, PostgreSQL keeps just the one value of a setting that ranks highest,
 * and does not know who may give it. An option of the connection thus displaces the administrator's
 * value and is then refused, which leaves the default. This finds the administrator's again.
 */
void jss_restore_cap(const char *name);

#endif
