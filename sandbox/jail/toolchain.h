/* The host's files that compilers may see. The build defines GCC_FOLDER and MULTIARCH. */
#ifndef SANDBOX_JAIL_TOOLCHAIN_H
#define SANDBOX_JAIL_TOOLCHAIN_H

#define LIBRARY_FOLDER "/usr/lib/" MULTIARCH
#define TCC_FOLDER LIBRARY_FOLDER "/tcc"

/* gcc's passes are started one by one, without its driver, so that no compiler needs to fork. */
#define C_COMPILER GCC_FOLDER "/cc1"
#define FORTRAN_COMPILER GCC_FOLDER "/f951"
#define ASSEMBLER "/usr/bin/as"
#define LINKER "/usr/bin/ld"
#define F2C "/usr/bin/f2c"

/* Folders and files, ended by null. A host need not have them all. */
extern const char *const toolchain_paths[];

#endif
