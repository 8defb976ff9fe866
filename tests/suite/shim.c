/* Makes Linux behave like other file systems, as $SHIM says. It is loaded with LD_PRELOAD. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define NEXT(name, ...) ((int (*)(__VA_ARGS__))dlsym(RTLD_NEXT, name))

static int is(const char *mode) { return strcmp(getenv("SHIM"), mode) == 0; }

static int fail(int code) { return errno = code, -1; }

int flock(int file, int operation) {
  if (is("no-locks")) return fail(ENOSYS);
  if (is("idle-locks")) return 0;
  return NEXT("flock", int, int)(file, operation);
}

int fsync(int file) {
  if (is("no-flush")) return fail(ENOTSUP);
  if (is("bad-disk")) return fail(EIO);
  return NEXT("fsync", int)(file);
}

int fdatasync(int file) { return fsync(file); }

/* The path with its last name in the case that its folder has it in. */
static const char *fold(const char *path, char *found) {
  const char *slash = path && is("no-case") ? strrchr(path, '/') : NULL;
  if (!slash || strlen(path) >= PATH_MAX) return path;
  strcpy(found, path);
  char *name = found + (slash - path) + 1;
  *name = 0;
  DIR *folder = opendir(found);
  strcpy(name, slash + 1);
  for (struct dirent *entry; folder && (entry = readdir(folder));)
    if (strcasecmp(entry->d_name, name) == 0) strcpy(name, entry->d_name);
  if (folder) closedir(folder);
  return found;
}

#define FOLD(path) fold(path, (char[PATH_MAX]){0})

int open64(const char *path, int flags, int mode) {
  return NEXT("open64", const char *, int, int)(FOLD(path), flags, mode);
}

int statx(int folder, const char *path, int flags, unsigned mask, void *found) {
  return NEXT("statx", int, const char *, int, unsigned, void *)(folder, FOLD(path), flags, mask, found);
}

int rename(const char *from, const char *to) {
  return NEXT("rename", const char *, const char *)(FOLD(from), FOLD(to));
}

int unlink(const char *path) { return NEXT("unlink", const char *)(FOLD(path)); }
