/*
 * PostgreSQL refuses COPY FROM for any table with row-level security. Once the library is loaded,
 * a role from which the policies of jss keep nothing can use it all the same.
 */
#ifndef JSS_POSTGRES_INPUT_COPY_H
#define JSS_POSTGRES_INPUT_COPY_H

void jss_install_copy_hook(void);

#endif
