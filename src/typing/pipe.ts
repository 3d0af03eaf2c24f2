// The signatures of `pipe`, one for each number of steps.

import type { Asking, Offering, OnceKnown } from "./context";
import type { Complaint, Missed } from "./kinds";

/**
 * A function from the value so far to the next one. It offers the schema `S` to the calls that make it.
 *
 * @category Type machinery
 */
export type Advance<A, B, S> = (subject: A) => Offering<S, B>;

// A mismatch between two function types takes the compiler seven lines to explain. One between a function and a string
// takes one line.
/**
 * A step from `A` to `B`. If the step does not take an `A`, this is an error message, which the compiler quotes.
 *
 * @category Type machinery
 */
export type Step<A, B, S> = [Missed<B>] extends [never]
  ? Advance<A, B, S>
  : NoInfer<OnceKnown<Missed<B>, Complaint<A, Missed<B>>, Advance<A, B, S>>>;

// The last result is `any` when a step is wrong, so that the mistake is not reported again by the verb around it.
/** The type of `pipe`. @category Type machinery */
// prettier-ignore
export interface Pipe {
  <A>(a: A): A;
  <A, B = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>): Asking<S, B>;
  <A, B, C = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>): Asking<S, C>;
  <A, B, C, D = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>): Asking<S, D>;
  <A, B, C, D, E = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>): Asking<S, E>;
  <A, B, C, D, E, F = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>): Asking<S, F>;
  <A, B, C, D, E, F, G = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>): Asking<S, G>;
  <A, B, C, D, E, F, G, H = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>): Asking<S, H>;
  <A, B, C, D, E, F, G, H, I = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>): Asking<S, I>;
  <A, B, C, D, E, F, G, H, I, J = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>): Asking<S, J>;
  <A, B, C, D, E, F, G, H, I, J, K = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>): Asking<S, K>;
  <A, B, C, D, E, F, G, H, I, J, K, L = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>): Asking<S, L>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>): Asking<S, M>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>): Asking<S, N>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>): Asking<S, O>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>): Asking<S, P>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>): Asking<S, Q>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>): Asking<S, R>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>): Asking<S, T>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>): Asking<S, U>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>): Asking<S, V>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>): Asking<S, W>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W, X = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>, x: Step<W, X, S>): Asking<S, X>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W, X, Y = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>, x: Step<W, X, S>, y: Step<X, Y, S>): Asking<S, Y>;
  <A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W, X, Y, Z = any, S = unknown>(a: Offering<S, A>, b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>, x: Step<W, X, S>, y: Step<X, Y, S>, z: Step<Y, Z, S>): Asking<S, Z>;
}

/**
 * What has `.pipe`. The subject is a type argument, because `this` cannot be called on a union.
 *
 * @category Type machinery
 */
export interface Pipeable<out A> {
  /** Passes this value through functions, from left to right. */
  readonly pipe: PipeFrom<A>;
}

// As a type of its own, it is compared by `A` alone and not signature by signature.
/** The type of `.pipe`. @category Type machinery */
// prettier-ignore
export interface PipeFrom<out A> {
  (): A;
  <B = any, S = unknown>(b: Step<A, B, S>): Asking<S, B>;
  <B, C = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>): Asking<S, C>;
  <B, C, D = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>): Asking<S, D>;
  <B, C, D, E = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>): Asking<S, E>;
  <B, C, D, E, F = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>): Asking<S, F>;
  <B, C, D, E, F, G = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>): Asking<S, G>;
  <B, C, D, E, F, G, H = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>): Asking<S, H>;
  <B, C, D, E, F, G, H, I = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>): Asking<S, I>;
  <B, C, D, E, F, G, H, I, J = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>): Asking<S, J>;
  <B, C, D, E, F, G, H, I, J, K = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>): Asking<S, K>;
  <B, C, D, E, F, G, H, I, J, K, L = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>): Asking<S, L>;
  <B, C, D, E, F, G, H, I, J, K, L, M = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>): Asking<S, M>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>): Asking<S, N>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>): Asking<S, O>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>): Asking<S, P>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>): Asking<S, Q>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>): Asking<S, R>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>): Asking<S, T>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>): Asking<S, U>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>): Asking<S, V>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>): Asking<S, W>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W, X = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>, x: Step<W, X, S>): Asking<S, X>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W, X, Y = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>, x: Step<W, X, S>, y: Step<X, Y, S>): Asking<S, Y>;
  <B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, T, U, V, W, X, Y, Z = any, S = unknown>(b: Step<A, B, S>, c: Step<B, C, S>, d: Step<C, D, S>, e: Step<D, E, S>, f: Step<E, F, S>, g: Step<F, G, S>, h: Step<G, H, S>, i: Step<H, I, S>, j: Step<I, J, S>, k: Step<J, K, S>, l: Step<K, L, S>, m: Step<L, M, S>, n: Step<M, N, S>, o: Step<N, O, S>, p: Step<O, P, S>, q: Step<P, Q, S>, r: Step<Q, R, S>, t: Step<R, T, S>, u: Step<T, U, S>, v: Step<U, V, S>, w: Step<V, W, S>, x: Step<W, X, S>, y: Step<X, Y, S>, z: Step<Y, Z, S>): Asking<S, Z>;
}
