#include "capture/privileges.h"

#include <errno.h>
#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    NOBODY_ID = 65534
};

static bool leave_root(const char *user, struct error *error) {
    const struct passwd *account = getpwnam(user ? user : "nobody");
    if (!account && user) {
        error_fail(error, ERROR_INPUT, "there is no user '%s'; give --user an existing account",
                   user);
        error->kind = ERROR_USAGE;
        return false;
    }
    uid_t uid = account ? account->pw_uid : NOBODY_ID;
    gid_t gid = account ? account->pw_gid : NOBODY_ID;
    // A user namespace may forbid this; setgid then tells whether that matters.
    bool groups_left = setgroups(0, NULL) == 0;
    if (setgid(gid) == 0 && setuid(uid) == 0 && groups_left)
        return true;
    // A user namespace that maps no such account: its root is an ordinary user outside.
    if (errno == EINVAL && !user)
        return true;
    return error_fail(error, ERROR_INPUT,
                      "cannot give up root: %s; allow CAP_SETUID and CAP_SETGID, or give "
                      "--user root to stay root without capabilities",
                      strerror(errno));
}

bool capture_drop_privileges(const char *user, struct error *error) {
    bool stays_root = user && strcmp(user, "root") == 0;
    if (geteuid() == 0 && !stays_root && !leave_root(user, error))
        return false;
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};
    if (syscall(SYS_capset, &header, none) != 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0)
        return error_fail(error, ERROR_INPUT,
                          "cannot give up capabilities: %s; allow capset and prctl",
                          strerror(errno));
    return true;
}
