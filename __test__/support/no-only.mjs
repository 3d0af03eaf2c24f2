// Loaded before each test file. In CI it makes `.only` an error, since it would hide the file's other tests.

import test from "ava";

for (const kind of process.env.CI ? [test, test.serial, test.failing, test.serial.failing] : []) {
  kind.only = (title) => {
    throw new Error(`Remove .only from the test "${title}".`);
  };
}
