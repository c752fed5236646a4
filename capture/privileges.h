// Giving up the rights that opening an interface took.
#ifndef CAPTURE_PRIVILEGES_H
#define CAPTURE_PRIVILEGES_H

#include "base/error.h"

// Root becomes user (NULL: nobody), and anyone loses all capabilities for good. Capabilities belong
// to a thread, so call this before starting another.
bool capture_drop_privileges(const char *user, struct error *error);

#endif
