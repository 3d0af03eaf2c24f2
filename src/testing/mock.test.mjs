import test from "ava";
import { DataFrame } from "pipeframe";
import { mock, verify, when } from "pipeframe/testing";

test("a mock answers by arguments, and the latest answer wins", (t) => {
  const store = mock();
  when(store.get, "a").thenReturn(1);
  when(store.get, "a").thenReturn(2);
  when(store.get, { id: [7] }).thenReturn(3);
  when(store.get, "bad").thenThrow(new Error("no such key"));
  t.deepEqual(
    [store.get("a"), store.get({ id: [7] }), store.get("a", 1), mock().get("a")],
    [2, 3, undefined, undefined],
  );
  t.throws(() => store.get("bad"), { message: "no such key" });
});

test("verify counts the calls with equal arguments", (t) => {
  const store = mock();
  store.save("pets", DataFrame.fromRows([{ id: 1 }]));
  store.get("a");
  store.get("a");
  t.notThrows(() => {
    verify(store.save, "pets", DataFrame.fromColumns({ id: [1] })).calledOnce();
    verify(store.get, "a").calledTimes(2);
    verify(store.get, "b").neverCalled();
  });
  t.throws(() => verify(store.get, "b").calledOnce(), {
    message: "calledOnce: expected 1 call of get('b'), but got 0.\nThe calls were: get('a'), get('a')",
  });
  t.throws(() => verify(store.get, "a").neverCalled(), {
    message: /^neverCalled: expected 0 calls of get\('a'\), but got 2/,
  });
  t.throws(() => verify(store.get).neverCalled(), { message: /but got 2/ });
  t.throws(() => verify(store.drop).calledTimes(2), { message: "calledTimes: expected 2 calls of drop(), but got 0." });
});

test("a mock can be awaited", async (t) => {
  const store = mock();
  t.is(await Promise.resolve(store), store);
});

test("when and verify need a mock's method", (t) => {
  t.throws(() => when(mock().get("a")), { code: "INVALID_ARGUMENT", message: /a method of a mock, not called/ });
  t.throws(() => verify(() => {}), { code: "INVALID_ARGUMENT" });
});
