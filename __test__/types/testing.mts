import fc from "fast-check";
import { DataFrame } from "pipeframe";
import { boolean, expectOk, expectSome, forAll, frame, int, list, mock, string, verify, when } from "pipeframe/testing";

const store = mock<{ get(key: string): number | undefined }>();
when(store.get, "a").thenReturn(1);
verify(store.get, "a").calledOnce();
// @ts-expect-error The key is a string.
when(store.get, 1);
// @ts-expect-error The answer is a number.
when(store.get, "a").thenReturn("one");
// @ts-expect-error There is no such method.
verify(store.put);

export const done: void = forAll([int, list(string), boolean, fc.date()], (n, texts, flag, date) => {
  return n.toFixed() === texts[0]?.trim() && flag && date.getTime() > 0;
});
export const later: Promise<void> = forAll(frame({ price: "Float64" }), async (drawn) => {
  const [row] = await DataFrame.toRows(drawn);
  // @ts-expect-error There is no such column.
  return row?.prize;
});
// @ts-expect-error An int is no string.
forAll(int({ min: 0 }), (n: string) => n);

export const some: number = expectSome([1].find(Boolean)) + expectOk(() => 1) + (await expectOk(Promise.resolve(1)));
