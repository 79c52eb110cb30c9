/*
 * With share_setups, two lots of one item and step in a row need one setup. Each such step becomes
 * a family, and its setup a changeover into that, so that no search or check needs a rule for it.
 */
#ifndef JSS_SHOP_SHARED_SETUPS_H
#define JSS_SHOP_SHARED_SETUPS_H

#include "document/document.h"

/* It leaves out the machines that have changeovers, the stations and the ovens. */
void jss_share_setups(JssDocument *document);

#endif
