#include "postgres.h"

#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "pg/advisor/conversion.h"
#include "pg/advisor/index_operators.h"
#include "pg/advisor/index_sql.h"
#include "pg/inspect/inspect.h"

typedef struct Setting {
  const char* name;
  const char* value;
} Setting;

/* With these, names and constants are written in full, in a form that any setting reads back. */
static const Setting writing_settings[] = {
    {"quote_all_identifiers", "off"}, {"DateStyle", "ISO"},
    {"IntervalStyle", "postgres"},    {"TimeZone", "UTC"},
    {"extra_float_digits", "3"},      {"bytea_output", "hex"}};

/* No form is safe from these. A statement sets those whose sign occurs in its text. */
static const struct {
  Setting setting;
  const char* sign;
} reading_settings[] = {{{"standard_conforming_strings", "on"}, "\\"},
                        {{"array_nulls", "on"}, "NULL"},
                        {{"transform_null_equals", "off"}, "= NULL"},
                        {{"lc_monetary", "C"}, "$"},
                        {{"xmloption", "content"}, "xml"}};

static const Setting no_default_tablespace = {"default_tablespace", ""};

static void apply(const Setting* setting) {
  set_config_option(setting->name, setting->value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
                    true, 0, false);
}

static char* search_path_for(Relation index) {
  char* path = "pg_catalog";
  ListCell* cell;

  foreach (cell, index_operators_schemas(index))
    path = psprintf("%s, %s", path, quote_identifier(get_namespace_name(lfirst_oid(cell))));
  return psprintf("%s, pg_temp", path);
}

/* Applies the settings for writing the index's expressions, and returns those for reading them. */
static List* settings_for_expressions(Relation index) {
  Setting* path = palloc(sizeof(Setting));
  List* settings = list_make1(path);

  *path = (Setting){"search_path", search_path_for(index)};
  apply(path);
  for (size_t i = 0; i < lengthof(reading_settings); i++) apply(&reading_settings[i].setting);

  const char* sql = index_sql_create(index);
  for (size_t i = 0; i < lengthof(reading_settings); i++) {
    if (strstr(sql, reading_settings[i].sign) != NULL)
      settings = lappend(settings, (void*)&reading_settings[i].setting);
  }
  return settings;
}

/* No setting changes how these quotes are read. The text's end must not complete the tag. */
static char* dollar_quoted(const char* text, const char* tag) {
  char* opening = psprintf("$%s", tag);

  while (strstr(text, opening) != NULL) opening = psprintf("%s_", opening);
  return psprintf("%s$%s%s$", opening, text, opening);
}

/* A block's own statements are first read before it has changed any setting. */
static char* creation_of(Relation index) {
  char* sql = index_sql_create(index);

  if (!index_sql_has_expressions(index)) return sql;
  return index_operators_are_kept(index, sql) ? psprintf("EXECUTE %s", dollar_quoted(sql, "sql"))
                                              : NULL;
}

typedef struct Block {
  List* settings;
  List* statements;
  List* analyses; /* These run the table's other expressions, so they get the user's settings. */
} Block;

/*
 * Partitions' indexes are created before their parent. A parent passes a statistics target on, so
 * the properties are set in the opposite order. Fails if a definition cannot be written.
 */
static bool write_statements(Block* block, Relation index) {
  List* creations = NIL;
  List* properties = NIL;
  bool has_passed_targets = false;
  ListCell* cell;

  foreach (cell, inspect_family(index)) {
    Relation member = inspect_try_lock(lfirst_oid(cell));

    if (member == NULL) continue;

    char* creation = creation_of(member);
    creations = list_concat(lcons(creation, index_sql_attachments(member)), creations);
    properties = index_sql_add_properties(properties, member, has_passed_targets);
    block->analyses = index_sql_add_analysis(block->analyses, member);
    has_passed_targets |=
        member->rd_rel->relkind == RELKIND_PARTITIONED_INDEX && index_sql_has_targets(member);
    inspect_unlock(member);
    if (creation == NULL) return false;
  }
  block->statements = lcons(psprintf("DROP INDEX %s", qualified_name_of(RelationGetRelid(index))),
                            list_concat(creations, properties));
  return true;
}

/* A local setting lasts until the transaction ends, which may be long after the block has. */
static char* text_of(const Block* block) {
  const List* settings = block->settings;
  StringInfoData body;
  ListCell* cell;

  initStringInfo(&body);
  if (settings != NIL) appendStringInfoString(&body, "DECLARE ");
  foreach (cell, settings) {
    const char* name = ((const Setting*)lfirst(cell))->name;

    appendStringInfo(&body, "old_%s pg_catalog.text := pg_catalog.current_setting('%s'); ", name,
                     name);
  }
  appendStringInfoString(&body, "BEGIN ");
  foreach (cell, settings) {
    const Setting* setting = lfirst(cell);

    appendStringInfo(&body, "PERFORM pg_catalog.set_config('%s', %s, true); ", setting->name,
                     quote_literal_cstr(setting->value));
  }
  foreach (cell, block->statements) appendStringInfo(&body, "%s; ", (const char*)lfirst(cell));
  foreach (cell, settings) {
    const char* name = ((const Setting*)lfirst(cell))->name;

    appendStringInfo(&body, "PERFORM pg_catalog.set_config('%s', old_%s, true); ", name, name);
  }
  foreach (cell, block->analyses) appendStringInfo(&body, "%s; ", (const char*)lfirst(cell));
  appendStringInfoString(&body, "END");
  return psprintf("DO %s", dollar_quoted(body.data, "avq"));
}

static char* index_conversion(Relation index) {
  Block block = {.settings =
                     index_sql_has_expressions(index) ? settings_for_expressions(index) : NIL};

  if (index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX)
    block.settings = lappend(block.settings, (void*)&no_default_tablespace);
  return write_statements(&block, index) ? text_of(&block) : NULL;
}

static char* table_conversion(Relation table) {
  return psprintf("ALTER %s %s SET ACCESS METHOD avq",
                  table->rd_rel->relkind == RELKIND_MATVIEW ? "MATERIALIZED VIEW" : "TABLE",
                  qualified_name_of(RelationGetRelid(table)));
}

char* conversion_of(Relation rel) {
  int level = NewGUCNestLevel();

  for (size_t i = 0; i < lengthof(writing_settings); i++) apply(&writing_settings[i]);

  char* statement = rel->rd_index != NULL ? index_conversion(rel) : table_conversion(rel);
  AtEOXact_GUC(false, level);
  return statement;
}
