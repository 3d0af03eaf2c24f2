export default { files: ["__test__/packaging/*.shipping.mjs"], serial: true, concurrency: 1, timeout: "60m" };
