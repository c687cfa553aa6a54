/* Minor versions of the server whose faults would lose our data. */
#ifndef AVQ_MINOR_VERSION_H
#define AVQ_MINOR_VERSION_H

/* Raises an error on one of them. It is the running server that counts, not its headers. */
void minor_version_check(void);

#endif
