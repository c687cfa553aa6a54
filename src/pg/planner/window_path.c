#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/tlist.h"

#include "pg/compat/ordering.h"
#include "pg/executor/order_key.h"
#include "pg/executor/window_node.h"
#include "pg/planner/chunk_path.h"
#include "pg/planner/engine_path.h"
#include "pg/planner/lookahead.h"
#include "pg/planner/sort_path.h"
#include "pg/planner/window_call.h"
#include "pg/planner/window_path.h"
#include "pg/settings.h"

/* The chain of paths so far. */
typedef struct Chain {
  PlannerInfo* root;
  RelOptInfo* rel;
  WindowFuncLists* functions;
  bool has_run_conditions; /* and so the server computes no function for some rows */
  bool is_read_whole;      /* before the query gives a row */

  Path* path;
  bool may_fail_later; /* on a row after the first */
  bool has_engine_node;
} Chain;

/* One window, on its way to being an AvqWindow. */
typedef struct Window {
  const WindowClause* clause;
  WindowFrame frame;
  List* functions;
  List* calls;
  List* available; /* the input's expressions */
  List* columns;   /* what it reads of the input; the kept ones come first */
  bool uses_frame;
  bool may_overflow;
} Window;

/* The items of a path's custom_private. */
enum { PATH_PRIVATE, PATH_COLUMNS, PATH_CONDITIONS };

static void plan_window(PlannerInfo* root, const CustomPath* path, CustomScan* plan) {
  plan->methods = &window_node_methods;
  plan->flags = path->flags;
  plan->custom_private = list_nth(path->custom_private, PATH_PRIVATE);
  plan->custom_scan_tlist = scan_list_of(list_nth(path->custom_private, PATH_COLUMNS));
  plan->scan.plan.qual = copyObject(list_nth(path->custom_private, PATH_CONDITIONS));
}

static const EnginePathMethods path_methods = {
    {.CustomName = "AvqWindow", .PlanCustomPath = engine_path_plan}, plan_window};

static int column_for(Window* window, void* expr) {
  int column = 0;

  if (expr == NULL) return AVQ_NO_ARGUMENT;
  window->columns = list_append_unique(window->columns, expr);
  while (!equal(list_nth(window->columns, column), expr)) column++;
  return column;
}

/* Adds the input's columns that the expression reads. Returns true if the input lacks one. */
static bool lacks_column(Node* expr, Window* window) {
  if (expr == NULL || IsA(expr, Const) || list_member(window->functions, expr)) return false;
  if (list_member(window->available, expr)) {
    column_for(window, expr);
    return false;
  }
  return IsA(expr, Var) || IsA(expr, PlaceHolderVar) || IsA(expr, Aggref) ||
         IsA(expr, GroupingFunc) || IsA(expr, WindowFunc) ||
         expression_tree_walker(expr, lacks_column, window);
}

static bool frame_is_partition(const WindowFrame* frame) {
  return frame->start.kind == AVQ_EDGE_PARTITION && frame->end.kind == AVQ_EDGE_PARTITION;
}

/* Whether the server would read all of its input before it gave a row. */
static bool waits_for_all_rows(const Window* window) {
  return window->clause->partitionClause == NIL && window->clause->orderClause == NIL &&
         !(window->clause->frameOptions & FRAMEOPTION_ROWS && !frame_is_partition(&window->frame));
}

/* Whether the server would evaluate the call's inputs on every row, as the engine does. */
static bool evaluates_all_rows(const Chain* chain, const Window* window,
                               const WindowFunc* function) {
  return function->winagg && !chain->has_run_conditions &&
         (waits_for_all_rows(window) || (chain->is_read_whole && window->frame.start.offset <= 0 &&
                                         window->frame.end.offset >= 0));
}

static bool add_call(const Chain* chain, Window* window, const WindowFunc* function) {
  WindowCall call;

  if (!window_call_of(function, window->available, &call) ||
      (call.inputs_may_fail && !evaluates_all_rows(chain, window, function)) ||
      (call.may_overflow && chain->has_run_conditions))
    return false;

  int argument = column_for(window, call.argument);
  int fallback = column_for(window, call.fallback);
  List* packed =
      list_make5_int((int)function->winfnoid, call.kind, argument, fallback, call.number);
  window->calls = lappend(
      window->calls,
      list_concat(packed, list_make2_int((int)call.sort_operator, (int)function->inputcollid)));
  window->uses_frame |= call.kind >= AVQ_WINDOW_NTH_VALUE;
  window->may_overflow |= call.may_overflow;
  return true;
}

static bool has_aggregate(const Window* window) {
  ListCell* cell;

  foreach (cell, window->functions)
    if (lfirst_node(WindowFunc, cell)->winagg) return true;
  return false;
}

static List* keys_of(const Chain* chain, Window* window, List* clauses) {
  List* keys = NIL;
  ListCell* cell;

  foreach (cell, clauses) {
    SortGroupClause* clause = lfirst(cell);
    Node* value = get_sortgroupclause_expr(clause, chain->root->processed_tlist);

    keys = lappend(keys, order_key_pack((OrderKey){column_for(window, value), clause->sortop,
                                                   exprCollation(value), clause->nulls_first}));
  }
  return keys;
}

static Const* bigint(int64 value) {
  return makeConst(INT8OID, -1, InvalidOid, sizeof(int64), Int64GetDatum(value), false, true);
}

static List* private_data_of(const Chain* chain, Window* window) {
  const WindowFrame* frame = &window->frame;

  if (frame->start.kind == AVQ_EDGE_VALUES || frame->end.kind == AVQ_EDGE_VALUES)
    keys_of(chain, window, window->clause->orderClause);

  List* items = list_make1(makeInteger(list_length(window->columns)));
  items = lappend(items, keys_of(chain, window, window->clause->partitionClause));
  items = lappend(items, keys_of(chain, window, window->clause->orderClause));
  items = lappend(items, list_make4(bigint(frame->start.kind), bigint(frame->start.offset),
                                    bigint(frame->end.kind), bigint(frame->end.offset)));
  items = lappend(items, makeString(window->uses_frame ? frame->text : ""));
  return lappend(items, window->calls);
}

/* The input computes the arguments, so that the server sees their parameters there. */
static Path* input_with_columns(const Chain* chain, const Window* window) {
  PathTarget* target = create_empty_pathtarget();

  add_new_columns_to_pathtarget(target, window->columns);
  set_pathtarget_cost_width(chain->root, target);
  return &create_projection_path(chain->root, chain->path->parent, chain->path, target)->path;
}

/*
 * A run condition only ever turns false for the rest of a partition, so it is as good as a filter.
 * The top window has those of all.
 */
static Path* engine_window(Chain* chain, const WindowAggPath* model) {
  List* conditions =
      model->topwindow ? list_concat_copy(model->qual, window_run_conditions(model)) : NIL;
  Window window = {
      .clause = model->winclause,
      .functions = list_concat_unique(NIL, chain->functions->windowFuncs[model->winclause->winref]),
      .available = chain->path->pathtarget->exprs};
  ListCell* cell;

  if (!settings.enable_window || !columns_are_told_apart(chain->path->pathtarget) ||
      !window_frame_of(window.clause, chain->root->processed_tlist, &window.frame) ||
      lacks_column((Node*)list_make2(model->path.pathtarget->exprs, conditions), &window))
    return NULL;
  if (chain->may_fail_later && !chain->is_read_whole &&
      !(waits_for_all_rows(&window) && has_aggregate(&window)))
    return NULL;
  foreach (cell, window.functions)
    if (!add_call(chain, &window, lfirst(cell))) return NULL;

  List* private_data = private_data_of(chain, &window);
  List* kept =
      list_truncate(list_copy(window.columns), intVal(list_nth(private_data, WINDOW_KEPT_COUNT)));
  double rows = chain->path->rows;
  CustomPath* path = engine_path_create(chain->root, chain->rel, model->path.pathtarget,
                                        input_with_columns(chain, &window), rows,
                                        rows * (list_length(window.calls) * cpu_operator_cost / 2 +
                                                list_length(window.columns) * settings.decode_cost),
                                        &path_methods);
  path->path.pathkeys = chain->path->pathkeys;
  path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  path->custom_private = list_make3(private_data, list_concat(kept, window.functions), conditions);
  chain->may_fail_later |= window.may_overflow;
  chain->has_engine_node = true;
  return &path->path;
}

/* The server's window, over another input. */
static Path* server_window(Chain* chain, const WindowAggPath* model) {
  WindowAggPath* window = makeNode(WindowAggPath);
  const Path* input = chain->path;
  Cost own_cost = model->path.total_cost - model->subpath->total_cost;

  *window = *model;
  window->subpath = chain->path;
  window->path.pathkeys = input->pathkeys;
  window->path.parallel_safe = chain->rel->consider_parallel && input->parallel_safe;
  window->path.parallel_workers = input->parallel_workers;
  window->path.total_cost = input->total_cost + own_cost;
  window->path.startup_cost =
      Min(input->startup_cost + model->path.startup_cost - model->subpath->startup_cost,
          window->path.total_cost);
  path_set_disabled_as(&window->path, input);
  chain->may_fail_later = true;
  return &window->path;
}

static List* pathkeys_of(PlannerInfo* root, const WindowClause* window) {
  return make_pathkeys_for_sortclauses(
      root, list_concat_copy(window->partitionClause, window->orderClause), root->processed_tlist);
}

static void add_window(Chain* chain, const WindowAggPath* model) {
  List* pathkeys = pathkeys_of(chain->root, model->winclause);

  if (!pathkeys_contained_in(pathkeys, chain->path->pathkeys)) {
    Path* sorted = sort_path_create(chain->root, chain->rel, chain->path, pathkeys);

    chain->has_engine_node |= sorted != NULL;
    chain->path = sorted != NULL
                      ? sorted
                      : &create_sort_path(chain->root, chain->rel, chain->path, pathkeys, -1)->path;
    chain->may_fail_later = false;
  }

  Path* window = engine_window(chain, model);
  chain->path = window != NULL ? window : server_window(chain, model);
}

/* The WindowAggPaths of one of the server's paths, from the lowest. */
static List* models_of(const RelOptInfo* output) {
  List* models = NIL;

  for (Path* path = linitial(output->pathlist); path->parent == output;) {
    if (IsA(path, WindowAggPath)) {
      models = lcons(path, models);
      path = ((WindowAggPath*)path)->subpath;
    } else if (IsA(path, SortPath) || IsA(path, IncrementalSortPath)) {
      path = ((SortPath*)path)->subpath;
    } else {
      return NIL;
    }
  }
  return models;
}

/* By the query's own sort, or by an aggregate of all rows in the query that has it in FROM. */
static bool is_read_whole(PlannerInfo* root, List* models) {
  const PlannerInfo* outer = root->parent_root;
  bool is_sorted_anew = root->sort_pathkeys != NIL && root->parse->distinctClause == NIL;
  ListCell* cell;

  foreach (cell, models) {
    List* pathkeys = pathkeys_of(root, lfirst_node(WindowAggPath, cell)->winclause);

    if (is_sorted_anew && pathkeys != NIL && linitial(pathkeys) == linitial(root->sort_pathkeys))
      is_sorted_anew = false;
  }
  return is_sorted_anew || (outer != NULL && outer->simple_rel_array != NULL &&
                            outer->parse->hasAggs && outer->parse->groupClause == NIL &&
                            bms_membership(outer->all_baserels) == BMS_SINGLETON &&
                            root->parse->limitCount == NULL && root->parse->distinctClause == NIL);
}

void window_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* output) {
  PathTarget* target = root->upper_targets[UPPERREL_GROUP_AGG];
  Chain chain = {.root = root, .rel = output};
  ListCell* cell;

  if (root->parse->hasTargetSRFs || !engine_may_read(root, input)) return;

  List* models = models_of(output);
  chain.path = chunk_path_cheapest(root, input, target, false);
  if (models == NIL || chain.path == NULL) return;

  chain.functions =
      find_window_functions((Node*)root->processed_tlist, list_length(root->parse->windowClause));
  foreach (cell, models) chain.has_run_conditions |= window_run_conditions(lfirst(cell)) != NIL;
  /* An input that has an order may make the query's sort needless. */
  chain.is_read_whole =
      !chain.has_run_conditions && chain.path->pathkeys == NIL && is_read_whole(root, models);
  chain.may_fail_later = !IS_SIMPLE_REL(input) || input->rtekind != RTE_RELATION ||
                         !conditions_may_run_ahead(input) ||
                         !expression_cannot_fail((Expr*)target->exprs);
  foreach (cell, models) add_window(&chain, lfirst(cell));
  if (chain.has_engine_node) add_path(output, chain.path);
}
