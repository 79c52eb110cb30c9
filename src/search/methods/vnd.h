/* Variable neighbourhood descent from random routings (Imran, Luis, Zaini and Benny). */
#ifndef JSS_SEARCH_METHODS_VND_H
#define JSS_SEARCH_METHODS_VND_H

#include "search/moves/neighbourhood.h"

extern const JssMethod jss_vnd_method;

#endif
