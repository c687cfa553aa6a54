#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/fmgrtab.h"
#include "utils/lsyscache.h"

#include "pg/compat/catalog.h"
#include "pg/core_call.h"
#include "pg/engine/kernel_lookup.h"

static int compare_with_name(const void* name, const void* kernel) {
  return strcmp(name, ((const AvqKernel*)kernel)->name);
}

const AvqKernel* kernel_named(const char* name) {
  AvqKernels kernels;

  core_check(avq_kernels(&kernels));
  return bsearch(name, kernels.items, kernels.count, sizeof(AvqKernel), compare_with_name);
}

/* The server calls a built-in function by this table too, whatever the catalog says. */
const AvqKernel* kernel_of_function(Oid function) {
  if (function > fmgr_last_builtin_oid) return NULL;

  uint16 index = fmgr_builtin_oid_index[function];
  return index == InvalidOidBuiltinMapping ? NULL : kernel_named(fmgr_builtins[index].funcName);
}

static bool maps(PGFunction function, Oid collation, const char* from, const char* to) {
  Datum result = DirectFunctionCall1Coll(function, collation, CStringGetTextDatum(from));

  return strcmp(TextDatumGetCString(result), to) == 0;
}

/* In Turkish, for one, it is not so. */
static bool cases_ascii_plainly(Oid collation) {
  const char* small = "abcdefghijklmnopqrstuvwxyz";
  const char* capital = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

  return maps(lower, collation, capital, small) && maps(upper, collation, small, capital);
}

uint32 text_rules_for(const AvqKernel* kernel, Oid collation) {
  uint32 rules = 0;

  if (GetDatabaseEncoding() == PG_UTF8) rules |= AVQ_TEXT_IS_UTF8 | AVQ_TEXT_HAS_CHARACTERS;
  if (pg_database_encoding_max_length() == 1) rules |= AVQ_TEXT_HAS_CHARACTERS;
  if (kernel->text_rules == 0 || !OidIsValid(collation)) return rules;
  if (get_collation_isdeterministic(collation)) rules |= AVQ_TEXT_EQUALS_BY_BYTES;
  if (collation_compares_bytes(collation)) rules |= AVQ_TEXT_SORTS_BY_BYTES;
  if ((kernel->text_rules & AVQ_TEXT_CASES_ASCII) == 0) return rules;
  if (collation_cases_only_ascii(collation))
    return rules | AVQ_TEXT_CASES_ASCII | AVQ_TEXT_CASES_ONLY_ASCII;
  if (cases_ascii_plainly(collation)) rules |= AVQ_TEXT_CASES_ASCII;
  return rules;
}
