export default { files: ["__test__/shipping/*.shipping.mjs"], serial: true, concurrency: 1, timeout: "60m" };
