/* Which window functions and frames the engine knows. */
#ifndef AVQ_PLANNER_WINDOW_CALL_H
#define AVQ_PLANNER_WINDOW_CALL_H

#include "nodes/parsenodes.h"

#include "core/avq_sort.h"

typedef struct WindowCall {
  AvqWindowKind kind;
  Expr* argument; /* NULL in the rows that a FILTER rejects; either may be missing */
  Expr* fallback;
  int32 number;
  Oid sort_operator; /* of min or max */
  bool inputs_may_fail;
  bool may_overflow;
} WindowCall;

typedef struct WindowFrame {
  AvqFrameEdge start;
  AvqFrameEdge end;
  char* text;
} WindowFrame;

/* Both return false for what is left to the server. That includes any number that is not constant,
 * or that the server would reject. `available` has the expressions that the input has computed. */
bool window_call_of(const WindowFunc* function, List* available, WindowCall* call);
bool window_frame_of(const WindowClause* window, List* target_list, WindowFrame* frame);

#endif
