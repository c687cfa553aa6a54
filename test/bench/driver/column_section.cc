// Shows where a table's bytes go, beside what each column's values would need on their own.

#include "bench/driver/measure.h"
#include "bench/driver/sections.h"

namespace avq::bench {
namespace {

// That of the column's histogram, so it knows nothing of order, of other columns, or of spelling.
double EntropyOf(Connection& connection, const SourceTable& table, const std::string& column) {
  return connection.Number(Sql(R"(
      SELECT -sum("share" * ln("share")) / ln(2)
      FROM (SELECT count(*) / sum(count(*)) OVER ()::float8 AS "share" FROM %s GROUP BY %I) AS "shares")",
                               {table.QualifiedName(), column}));
}

}  // namespace

void RunColumns(const Bench& bench, const Dataset& dataset) {
  const SourceTable& table = dataset.MainTable();
  for (const Engine& engine : bench.engines) {
    if (!engine.IsAvq()) continue;
    bench.report.Attempt(table.name + ": columns", engine, [&] {
      Connection connection = ConnectToSchema(engine.Schema());
      const double rows = connection.Number(Sql("SELECT count(*) FROM %I", {table.name}));
      double rest = TableBytes(connection, table.name);
      for (const Strings& column :
           connection.Query(Sql(R"(SELECT "attname", "bytes" FROM "avq_column_stats"(%L))",
                                {Sql("%I", {table.name})}))) {
        const std::string item = table.name + "." + column[0];
        bench.report.Record(kColumnBits, item, engine, 8 * std::stod(column[1]) / rows);
        bench.report.Record(kColumnEntropy, item, engine, EntropyOf(connection, table, column[0]));
        rest -= std::stod(column[1]);
      }
      bench.report.Record(kColumnBits, table.name + ", all else", engine, 8 * rest / rows);
    });
  }
}

}  // namespace avq::bench
