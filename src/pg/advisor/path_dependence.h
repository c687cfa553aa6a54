/*
 * Finds out whether an index's contents can depend on the search path. They can if it uses, however
 * indirectly, a function whose body is text and which sets no path of its own, since the names in
 * such a body are looked up as it runs. From version 17 on the server builds under a fixed path,
 * but that need not be the one under which the entries were inserted.
 */
#ifndef AVQ_PATH_DEPENDENCE_H
#define AVQ_PATH_DEPENDENCE_H

/* One such function of an index whose table is locked. Invalid if there is none. */
Oid path_dependent_function(Oid index);

#endif
