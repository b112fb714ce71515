/* Landlock, at whatever version the kernel has. Sockets, signals and truncate, which only later
 * versions govern, are also outside the system call filters. */
#include "sandbox/jail/layers.h"
#include "sandbox/jail/toolchain.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/landlock.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { ACCESS_TRUNCATE = 1 << 14 }; /* from version 3, which is newer than Debian 12's header */

static long version(void)
{
    return syscall(SYS_landlock_create_ruleset, NULL, 0, LANDLOCK_CREATE_RULESET_VERSION);
}

bool landlock_available(void)
{
    return version() >= 1;
}

/* Version 1 knows 13 rights; versions 2, 3 and 5 each add one. */
static uint64_t known_rights(void)
{
    long known = version();
    return (UINT64_C(1) << (13 + (known >= 2) + (known >= 3) + (known >= 5))) - 1;
}

static bool allow(int ruleset, const char *path, uint64_t rights)
{
    struct landlock_path_beneath_attr rule = {rights, open(path, O_PATH | O_CLOEXEC)};
    if (rule.parent_fd < 0)
        return errno == ENOENT;
    long status = syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
    close(rule.parent_fd);
    return status == 0;
}

static bool allow_compiling(int ruleset, const char *scratch, uint64_t known)
{
    for (const char *const *path = toolchain_paths; *path; path++)
        if (!allow(ruleset, *path, LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_EXECUTE))
            return false;
    return allow(ruleset, scratch,
                 LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_WRITE_FILE |
                     LANDLOCK_ACCESS_FS_MAKE_REG | LANDLOCK_ACCESS_FS_REMOVE_FILE |
                     (known & ACCESS_TRUNCATE));
}

bool landlock_restrict(const char *scratch, struct failure *failure)
{
    struct landlock_ruleset_attr governed = {.handled_access_fs = known_rights()};
    int ruleset = (int)syscall(SYS_landlock_create_ruleset, &governed, sizeof governed, 0);
    if (ruleset < 0)
        return jail_failed(failure, "landlock_create_ruleset");
    bool done = ((!scratch || allow_compiling(ruleset, scratch, governed.handled_access_fs)) &&
                 syscall(SYS_landlock_restrict_self, ruleset, 0) == 0) ||
                jail_failed(failure, "Landlock");
    close(ruleset);
    return done;
}
