/*
 * Finds the paths of a jsonb column that an expression depends on. It knows the server's own
 * operators with constant keys: ->, ->>, #>, #>>, subscripts, ?, ?|, ?&, @> and <@.
 */
#ifndef AVQ_JSON_PATH_H
#define AVQ_JSON_PATH_H

#include "nodes/primnodes.h"
#include "utils/jsonb.h"

#include "core/avq_query.h"

/*
 * A list of AvqPath, without repeats. It is NIL if the node, which may be a list, needs the whole
 * of the column's values or does not read it.
 */
List* expression_paths(const Node* node, int column);

/* Whether the expression gives what lies at one path of a column, as jsonb or as text. */
bool expression_is_path(const Expr* expr);

/* A call of ?, ?| or ?& on a column or a path of one, with constant keys. */
bool expression_is_key_test(const Expr* expr);

/* One of the conditions that a test with @> comes to, if all must hold. */
typedef struct ContainedLeaf {
  Expr* test;       /* the same call, with a constant that has one path */
  JsonbValue value; /* at the end of that path */
} ContainedLeaf;

/* NIL unless the expression is such a test of paths of a column, with a constant. */
List* expression_contained_leaves(const Expr* expr);

bool paths_are_equal(const List* left, const List* right);
/* As subscripts, such as ['http']['status']. */
char* path_to_string(const AvqPath* path);

#endif
