#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "pg/engine/keys.h"
#include "pg/engine/shape.h"
#include "pg/engine/translate.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* Each node keeps vectors of its own, so the server takes the rest of a vast expression. */
enum { MAX_NODES = 1000 };

static bool needs_more_than_columns(Node* node, void* context) {
  if (node == NULL) return false;
  if (IsA(node, Var)) return ((Var*)node)->varattno <= 0;
  return IsA(node, CurrentOfExpr) || expression_tree_walker(node, needs_more_than_columns, NULL);
}

bool expression_suits_engine(const Node* expr) {
  return expression_is_repeatable((const Expr*)expr) && !expression_returns_set((Node*)expr) &&
         !needs_more_than_columns((Node*)expr, NULL);
}

static bool reads_row(Node* node, void* context) {
  return node != NULL && (IsA(node, Var) || IsA(node, Aggref) || IsA(node, WindowFunc) ||
                          expression_tree_walker(node, reads_row, NULL));
}

static Cost cost_in_server(PlannerInfo* root, Expr* expr) {
  /* Passing it a row, and copying the result, take about as long as two operators. */
  const double passing = 2;
  QualCost evaluation;

  cost_qual_eval_node(&evaluation, (Node*)expr, root);
  return evaluation.per_tuple + passing * cpu_operator_cost;
}

/* As if each row reached every branch, and no result were kept by code. */
Cost translated_cost(PlannerInfo* root, Node* node) {
  /* One of the server's operators stands for so many nanoseconds, and a branch takes so many. */
  const double operator_time = 5;
  const double branch_time = 0.4;
  Cost cost = 0;
  ListCell* cell;

  check_stack_depth();
  if (node == NULL) return 0;
  if (IsA(node, TargetEntry)) return translated_cost(root, (Node*)((TargetEntry*)node)->expr);
  if (IsA(node, RestrictInfo)) return translated_cost(root, (Node*)((RestrictInfo*)node)->clause);
  if (IsA(node, List)) {
    foreach (cell, (List*)node) cost += translated_cost(root, lfirst(cell));
    return cost;
  }

  Expr* expr = without_idle_relabelling((Expr*)node);
  if (IsA(expr, Var) || IsA(expr, Aggref) || IsA(expr, WindowFunc) || IsA(expr, PlaceHolderVar) ||
      !reads_row((Node*)expr, NULL))
    return 0;

  Shape shape = shape_of(expr);
  if (shape.form == AVQ_FORM_SERVER) return cost_in_server(root, expr);

  double time =
      shape.kernel != NULL ? shape.kernel->cost : branch_time * list_length(shape.arguments);
  return time / operator_time * cpu_operator_cost + translated_cost(root, (Node*)shape.arguments);
}

Translator* translator_create(EState* executor, List* columns) {
  Translator* translator = palloc(sizeof(Translator));

  *translator = (Translator){.executor = executor, .columns = columns};
  return translator;
}

static AvqExpression* new_node(Translator* translator, Expr* expr) {
  List* read = expression_columns((Node*)expr, list_length(translator->columns));
  uint32* columns = palloc(list_length(read) * sizeof(uint32));
  ServerExpression* server = palloc(sizeof(ServerExpression));
  AvqExpression* node = palloc(sizeof(AvqExpression));
  ListCell* cell;

  foreach (cell, read) columns[foreach_current_index(cell)] = lfirst_int(cell);
  *server = (ServerExpression){.executor = translator->executor,
                               .expr = expr,
                               .slot_columns = translator->columns,
                               .columns = columns,
                               .column_count = list_length(read),
                               .context = &translator->context};
  *node = (AvqExpression){.form = AVQ_FORM_SERVER,
                          .type = engine_type(exprType((Node*)expr)),
                          .columns = columns,
                          .column_count = list_length(read),
                          .server = server};
  return node;
}

static void describe_constant(AvqExpression* node, const Const* constant) {
  node->form = AVQ_FORM_CONSTANT;
  node->is_null = constant->constisnull;
  node->constant = constant->constlen == -1 && !constant->constisnull
                       ? PointerGetDatum(PG_DETOAST_DATUM_PACKED(constant->constvalue))
                       : constant->constvalue;
}

static void describe_shape(Translator* translator, AvqExpression* node, Shape shape) {
  const AvqExpression** arguments = palloc(list_length(shape.arguments) * sizeof(AvqExpression*));
  ListCell* cell;

  foreach (cell, shape.arguments)
    arguments[foreach_current_index(cell)] = translate_expression(translator, lfirst(cell));
  node->form = shape.form;
  node->arguments = arguments;
  node->argument_count = list_length(shape.arguments);
  node->kernel = shape.kernel;
  node->text_rules = shape.text_rules;
  node->element = shape.element;
}

const AvqExpression* translate_expression(Translator* translator, Expr* expr) {
  ListCell* cell;

  check_stack_depth();
  expr = without_idle_relabelling(expr);
  foreach (cell, translator->translated) {
    const AvqExpression* known = lfirst(cell);

    if (equal(((ServerExpression*)known->server)->expr, expr)) return known;
  }

  AvqExpression* node = new_node(translator, expr);
  translator->translated = lappend(translator->translated, node);
  if (IsA(expr, Var))
    node->form = AVQ_FORM_COLUMN;
  else if (IsA(expr, Const))
    describe_constant(node, (Const*)expr);
  else if (node->column_count > 0 && list_length(translator->translated) < MAX_NODES)
    describe_shape(translator, node, shape_of(expr));
  return node;
}
