import test from "ava";
import { BAD_CALLS, goodCall, startService } from "../../bench/service/requests.mjs";
import { range } from "../support/values.mjs";

test("the pricing example answers good requests rightly, among bad and abandoned ones", async (t) => {
  const service = await startService();
  t.teardown(service.stop);
  for (const calls of [[...BAD_CALLS, ...range(45, goodCall)], range(5, goodCall)]) {
    await t.notThrowsAsync(Promise.all(calls.map(service.check)));
  }
});
