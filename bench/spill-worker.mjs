// The process in which one library runs one job of spill.mjs, so that the peak is that job's alone.

const [library, text, limit] = process.argv.slice(2);
const { limited } = await import(library === "DuckDB" ? "./peers/duckdb.mjs" : "./pipeframe.mjs");

const [started, before] = [performance.now(), process.memoryUsage.rss()];
const answer = (await limited(text, Number(limit))).join();
const megabytes = (process.resourceUsage().maxRSS * 1024 - before) / 1e6;
console.log(JSON.stringify({ answer, seconds: (performance.now() - started) / 1000, megabytes }));
