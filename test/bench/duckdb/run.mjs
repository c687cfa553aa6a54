// Runs SQL in DuckDB for the benchmark driver.
//
// usage: node run.mjs MODULE_FOLDER DATABASE THREADS RUNS SQL
//
// Prints the seconds of each run on one line, then the last run's rows, all separated by tabs.
// An empty MODULE_FOLDER looks for @duckdb/node-api in the usual places.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { performance } from "node:perf_hooks";
import process from "node:process";

/**
 * The part of the package that is used here; the package itself is optional.
 * @typedef {{getRows(): Promise<unknown[][]>}} Result
 * @typedef {{run(sql: string): Promise<Result>, closeSync(): void}} Connection
 * @typedef {{connect(): Promise<Connection>, closeSync(): void}} Instance
 * @typedef {{create(path: string, settings: Record<string, string>): Promise<Instance>}} Factory
 */

/**
 * @param {string} folder
 * @returns {Factory}
 */
function loadDuckDb(folder) {
  const require = createRequire(folder ? resolve(folder, "package.json") : import.meta.url);
  return require("@duckdb/node-api").DuckDBInstance;
}

/** @param {unknown[]} cells */
function printRow(cells) {
  process.stdout.write(`${cells.map((cell) => (cell === null ? "\\N" : cell)).join("\t")}\n`);
}

/** @param {string[]} args */
async function main([folder, database, threads, runs, sql]) {
  const instance = await loadDuckDb(folder).create(database, {
    threads,
    autoinstall_known_extensions: "false",
  });
  const connection = await instance.connect();
  const seconds = [];
  let result;
  for (let run = 0; run < Number(runs); run++) {
    const start = performance.now();
    result = await connection.run(sql);
    seconds.push((performance.now() - start) / 1000);
  }
  printRow(seconds);
  (await result?.getRows())?.forEach(printRow);
  connection.closeSync();
  instance.closeSync();
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  process.stderr.write(`${String(error).split("\n")[0]}\n`);
  process.exitCode = 1;
}
