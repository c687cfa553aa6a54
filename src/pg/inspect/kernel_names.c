/* avq_kernels(). */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"

#include "core/avq_expression.h"
#include "pg/core_call.h"

PG_FUNCTION_INFO_V1(avq_kernel_names);

Datum avq_kernel_names(PG_FUNCTION_ARGS) {
  const ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;
  AvqKernels kernels;

  InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
  core_check(avq_kernels(&kernels));
  for (uint32 i = 0; i < kernels.count; i++) {
    Datum name = CStringGetTextDatum(kernels.items[i].name);

    tuplestore_putvalues(result->setResult, result->setDesc, &name, &(bool){false});
  }
  return (Datum)0;
}
