/* A worker's own view of the machine. It is built once, so that a job pays nothing for it. */
#include "sandbox/jail/layers.h"
#include "sandbox/jail/toolchain.h"
#include "sandbox/wire/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#define NEW_ROOT "/tmp" /* any folder would do: it is covered only in the new namespace */

static bool write_setting(const char *path, const char *text)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool done = write_fully(fd, text, strlen(text));
    close(fd);
    return done;
}

static bool map_identity(const char *path, unsigned outside)
{
    char line[40];
    snprintf(line, sizeof line, "65534 %u 1", outside);
    return write_setting(path, line);
}

static bool make_mount_point(char *path, bool is_folder)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        bool made = mkdir(path, 0755) == 0 || errno == EEXIST;
        *slash = '/';
        if (!made)
            return false;
    }
    return (is_folder ? mkdir(path, 0755) : mknod(path, S_IFREG | 0644, 0)) == 0;
}

static bool make_read_only(const char *path)
{
    struct statvfs status;
    if (statvfs(path, &status))
        return false;
    /* The kernel refuses to drop a restriction of the host's mount. */
    unsigned long kept = status.f_flag & ST_NOEXEC ? MS_NOEXEC : 0;
    return mount(NULL, path, NULL, MS_REMOUNT | MS_BIND | MS_RDONLY | MS_NOSUID | MS_NODEV | kept,
                 NULL) == 0;
}

static bool show(const char *path)
{
    struct stat status;
    if (stat(path, &status))
        return errno == ENOENT;
    char target[PATH_MAX];
    snprintf(target, sizeof target, NEW_ROOT "%s", path);
    return make_mount_point(target, S_ISDIR(status.st_mode)) &&
           mount(path, target, NULL, MS_BIND | MS_REC, NULL) == 0 && make_read_only(target);
}

static bool replace_root(struct failure *failure)
{
    if (mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) ||
        mount("root", NEW_ROOT, "tmpfs", MS_NOSUID | MS_NODEV, "size=64k,mode=755") ||
        mkdir(NEW_ROOT "/tmp", 0755))
        return jail_failed(failure, "mount");
    for (const char *const *path = toolchain_paths; *path; path++)
        if (!show(*path))
            return jail_failed(failure, *path);
    if (chdir(NEW_ROOT) || syscall(SYS_pivot_root, ".", ".") || umount2(".", MNT_DETACH) ||
        chdir("/") || !make_read_only("/"))
        return jail_failed(failure, "pivot_root");
    return true;
}

bool namespaces_enter(struct failure *failure)
{
    uid_t user = geteuid();
    gid_t group = getegid();
    /* After a change of user, a process owns its files in /proc only once it is dumpable again. */
    if (prctl(PR_SET_DUMPABLE, 1) ||
        unshare(CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWNET | CLONE_NEWIPC | CLONE_NEWUTS))
        return jail_failed(failure, "unshare");
    if (!write_setting("/proc/self/setgroups", "deny") ||
        !map_identity("/proc/self/uid_map", user) || !map_identity("/proc/self/gid_map", group))
        return jail_failed(failure, "uid_map");
    return replace_root(failure);
}
