#include "sandbox/jail/scratch.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_FILES = 4096 };

static bool make_folder_in(struct scratch *scratch, const char *parent)
{
    snprintf(scratch->path, sizeof scratch->path, "%s/ivplab-XXXXXX", parent);
    return mkdtemp(scratch->path) != NULL;
}

bool scratch_create(struct scratch *scratch, const struct jail *jail)
{
    *scratch = (struct scratch){.path = "/tmp", .mounted = jail->namespaces};
    if (!scratch->mounted)
        return make_folder_in(scratch, "/dev/shm") || make_folder_in(scratch, "/tmp");
    char options[64];
    snprintf(options, sizeof options, "size=%dm,nr_inodes=%d,mode=700", SCRATCH_MB, MAX_FILES);
    return mount("scratch", scratch->path, "tmpfs", MS_NOSUID | MS_NODEV | MS_NOEXEC, options) == 0;
}

bool scratch_overflows(const struct scratch *scratch)
{
    if (scratch->mounted)
        return false;
    DIR *folder = opendir(scratch->path);
    if (!folder)
        return true;
    off_t bytes = 0;
    int files = 0;
    struct stat status;
    for (struct dirent *entry; files <= MAX_FILES && (entry = readdir(folder)); files++)
        if (fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISREG(status.st_mode))
            bytes += status.st_size;
    closedir(folder);
    return files > MAX_FILES || bytes > (off_t)SCRATCH_MB << 20;
}

bool scratch_remove(const struct scratch *scratch)
{
    if (scratch->mounted)
        return umount2(scratch->path, MNT_DETACH) == 0;
    DIR *folder = opendir(scratch->path);
    if (!folder)
        return false;
    for (struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    return rmdir(scratch->path) == 0;
}
