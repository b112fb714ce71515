#include "sandbox/jail/scratch.h"

#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_FILES = 4096 };

#define NAME "/.ivplab-scratch-"

static const char *const host_folders[] = {"/dev/shm", "/tmp"};

/* Fails for a folder that is in use, another user's, or already removed. */
static bool lock_folder(struct scratch *scratch)
{
    scratch->lock = open(scratch->path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (scratch->lock < 0)
        return false;
    struct stat status;
    if (flock(scratch->lock, LOCK_EX | LOCK_NB) == 0 && fstat(scratch->lock, &status) == 0 &&
        status.st_uid == geteuid() && status.st_nlink > 0)
        return true;
    close(scratch->lock);
    return false;
}

static bool make_folder_in(struct scratch *scratch, const char *parent)
{
    /* Another worker's sweep may take a new folder before it is locked. */
    for (int tries = 0; tries < 3; tries++) {
        snprintf(scratch->path, sizeof scratch->path, "%s" NAME "XXXXXX", parent);
        if (mkdtemp(scratch->path) && lock_folder(scratch))
            return true;
    }
    return false;
}

bool scratch_create(struct scratch *scratch, const struct jail *jail)
{
    *scratch = (struct scratch){.path = "/tmp", .mounted = jail->namespaces};
    if (!scratch->mounted)
        return make_folder_in(scratch, host_folders[0]) || make_folder_in(scratch, host_folders[1]);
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
    DIR *folder = fdopendir(scratch->lock);
    if (!folder)
        return false;
    for (struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    bool removed = rmdir(scratch->path) == 0;
    closedir(folder);
    return removed;
}

void scratch_sweep(void)
{
    for (size_t i = 0; i < sizeof host_folders / sizeof *host_folders; i++) {
        struct scratch stale = {0};
        snprintf(stale.path, sizeof stale.path, "%s" NAME "??????", host_folders[i]);
        glob_t found = {0};
        glob(stale.path, GLOB_NOSORT, NULL, &found);
        for (size_t k = 0; k < found.gl_pathc; k++) {
            snprintf(stale.path, sizeof stale.path, "%s", found.gl_pathv[k]);
            if (lock_folder(&stale))
                scratch_remove(&stale);
        }
        globfree(&found);
    }
}
