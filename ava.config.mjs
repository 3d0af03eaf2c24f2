// `npm run test:spark` sets SPARK_URL.
const onSpark = { files: ["__test__/spark/*.spark.mjs"], serial: true, timeout: "5m" };
// `npm run test:services` sets WITH_SERVICES.
const withServices = { files: ["__test__/services/*.service.mjs"], serial: true, timeout: "5m" };
// It tries Node's runners and coverage, and not pipeframe.
const ofNodeAlone = ["!__test__/testing/runners.test.mjs"];

export default {
  files: ["__test__/**/*.test.mjs", "src/**/*.test.mjs", ...(process.versions.bun ? ofNodeAlone : [])],
  require: ["./__test__/support/no-only.mjs"],
  // A process for each file: a crash in the addon then names its file, and a test may change directory.
  workerThreads: false,
  // A zone far from UTC, with daylight saving, shows any use of the host's zone.
  environmentVariables: { TZ: "Pacific/Chatham" },
  timeout: "2m",
  ...(process.env.SPARK_URL && onSpark),
  ...(process.env.WITH_SERVICES && withServices),
};
