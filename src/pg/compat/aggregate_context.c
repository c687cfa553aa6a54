#include "postgres.h"

#include "executor/nodeAgg.h"

#include "pg/compat/aggregate_context.h"

StaticAssertDecl(PG_MAJORVERSION_NUM <= 18, "check what AggCheckCallContext and its like read");

Node* aggregate_context_create(Aggref* call, EState* executor, ExprContext* states,
                               ExprContext* rows) {
  AggState* node = makeNode(AggState);

  node->ss.ps.state = executor;
  node->ss.ps.ps_ExprContext = node->tmpcontext = rows;
  node->curaggcontext = states;
  node->pertrans = node->curpertrans = palloc0(sizeof(AggStatePerTransData));
  node->curpertrans->aggref = call;
  return (Node*)node;
}
