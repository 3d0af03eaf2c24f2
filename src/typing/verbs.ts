// The shapes of the functions that take a frame as their subject.
//
// `R` is what the verb's arguments need from the frame, and `S` is the schema if the verb was written inside a pipe.
// Each shape is generic in the frame's columns `F`, so a step that is stored in a const fits every frame that meets
// `R`.

import type { At, Build, IsOpen, Known, Names, Pair, Pairs, With } from "./columns";
import type { Following, In, Sealed } from "./context";
import type { Decimal, IsAny } from "./data-type";
import type { Typed } from "./expr";
import type { DataFrame } from "./frame";
import type { ColumnExprs, KeyNeeds, Made, NameOf } from "./keys";
import type { Unmet } from "./kinds";
import type { Pipeable } from "./pipe";
import type { Common, Resolve, Rules } from "./results";

/** `T`, or else the `Problems`, which the compiler then quotes. */
export type Checked<Problems, T> = [Problems] extends [never] ? T : NoInfer<Problems>;

/** A frame that meets the needs `R`. */
export type Subject<F, R, S, Problems = never> = Following<
  S,
  DataFrame<S>,
  Checked<Unmet<F, R> | Problems, DataFrame<F>>
>;

/**
 * A verb that leaves the columns as they are.
 *
 * @category Inferred types
 */
export type KeepsColumns<R = never, S = unknown> = <F>(frame: Subject<F, R, S>) => DataFrame<F>;

/**
 * A verb that adds the columns which the expressions `K` make.
 *
 * @category Inferred types
 */
export type Adds<K, S> = <F>(frame: Subject<F, KeyNeeds<S, K>, S>) => DataFrame<With<F, Made<F, K>>>;

/**
 * A verb that keeps only the columns which the keys `K` make.
 *
 * @category Inferred types
 */
export type Selects<K, S> = <F>(frame: Subject<F, KeyNeeds<S, K>, S>) => DataFrame<Build<Made<F, K>>>;

/** The pairs of `F` without the names `K`. Names that are known only at run time may be any. */
type Without<F, K> = Pairs<F, Known<K>> | ([K] extends [Known<K>] ? never : ["...", any]);

/**
 * A verb that removes the columns `K`.
 *
 * @category Inferred types
 */
export type Drops<K, S> = <F>(frame: Subject<F, KeyNeeds<S, K>, S>) => DataFrame<Build<Without<F, K>>>;

type NewNames<F, M, K extends keyof M = keyof M> = K extends string | number ? Pair<M[K], At<F, `${K}`>> : never;
export type OldNames<M> = `${keyof M & (string | number)}`;

/**
 * A verb that renames columns as `M` says.
 *
 * @category Inferred types
 */
export type RenamesColumns<M, S> = <F>(
  frame: Subject<F, KeyNeeds<S, OldNames<M>>, S>,
) => DataFrame<Build<Without<F, OldNames<M> | NewNames<F, M>[0]> | NewNames<F, M> | Extract<Pairs<F>, ["...", any]>>>;

/**
 * What `groupBy` gives, and only `aggExprs` accepts.
 *
 * @typeParam S - The columns of the frame.
 * @typeParam K - The columns that the keys make.
 * @category Types
 */
export interface Groups<out S = any, out K = any> extends Pipeable<Groups<S, K>> {
  /** The columns and keys, for the compiler. This member does not exist at run time. */
  readonly "~groups": [S, K];
}

/**
 * A verb that groups by the keys `K`.
 *
 * @category Inferred types
 */
export type GroupsBy<K, S> = <F>(frame: Subject<F, KeyNeeds<S, K>, S>) => Groups<F, Build<Made<F, K>>>;

/**
 * A verb that gives the keys of groups, and the columns which the expressions `E` make.
 *
 * @category Inferred types
 */
export type Aggregates<E, S> = <F, K>(
  groups: Following<S, Groups<S>, Checked<Unmet<F, KeyNeeds<S, E>>, Groups<F, K>>>,
) => DataFrame<With<K, Made<F, E>>>;

/**
 * A verb that puts the items of the list column `K` in its place.
 *
 * @category Inferred types
 */
export type Explodes<K, S> = <F>(
  frame: Subject<F, [K, "a list"], S>,
) => DataFrame<With<F, Pair<K, Rules<At<F, K>, number>["member"]>>>;

/**
 * A verb that puts the fields of the struct column `K` in its place.
 *
 * @category Inferred types
 */
export type Unnests<K, S> = <F>(
  frame: Subject<F, [K, "a struct"], S>,
) => DataFrame<Build<Without<F, K> | Pairs<At<F, K>>>>;

type Melted<F, Index, On> = [On] extends [never] ? Pairs<F, Index>[1] : At<F, On>;

/**
 * A verb that keeps the columns `Index`, and turns the columns `On` into the two named `Variable` and `Value`.
 *
 * @category Inferred types
 */
export type Unpivots<Index, On, Variable, Value, S> = <F>(
  frame: Subject<F, KeyNeeds<S, Index | On>, S>,
) => DataFrame<Build<Made<F, Index> | Pair<Variable, string> | Pair<Value, Common<Melted<F, Index, On>>>>>;

type Heading<V> = V extends string | number | bigint | boolean | null ? `${V}` : string;

/**
 * A verb that keeps the keys `Index`, and makes a column of the type `T` for each of the values `V`.
 *
 * @category Inferred types
 */
export type Pivots<Index, V, T, R, S> = <F>(
  frame: Subject<F, R, S>,
) => DataFrame<Build<Made<F, Index> | Pair<Heading<V>, Resolve<F, T>>>>;

type Summary<P> = P extends [infer N, infer T]
  ? [N, IsAny<T> extends true ? any : [T] extends [number | bigint | Decimal] ? number : string]
  : never;

/** The columns of `describe`. */
export type Described<F> = Build<["statistic", string] | Summary<Pairs<F, "statistic">>>;

type PairsOfAny<S> = S extends unknown ? Pairs<S> : never;
type Stacked<P extends [any, any], N = P[0]> = N extends unknown ? [N, Common<Extract<P, [N, any]>[1]>] : never;

/** The columns of `concat` for frames whose schemas are the union `S`. */
export type Concatenated<S> = Build<Stacked<PairsOfAny<S>>>;

/** The columns that may be named as keys of both `L` and `R`. */
export type Shared<L, R> = IsOpen<L> extends true ? R : IsOpen<R> extends true ? L : Pick<L, keyof L & keyof R>;

type FromRight<L, P, On, Suffix extends string> = P extends [infer N extends string, infer T]
  ? N extends Names<L>
    ? N extends Known<On>
      ? never
      : Pair<[On] extends [Known<On>] ? `${N}${Suffix}` : string, T>
    : P
  : never;

/** The columns of `L`, then those of `R` apart from the keys `On`, with `Suffix` on the names that are taken. */
export type Joined<L, R, On, Suffix extends string> = unknown extends L
  ? Build<Pairs<L> | Pairs<R>>
  : Build<Pairs<L> | Extract<FromRight<L, Pairs<R>, NameOf<On>, Suffix>, [any, any]>>;

// An expression is checked before the keys and the suffix are inferred, so its suffixed names wait for the left frame.
type BothSides<L, R> = unknown extends L ? unknown : With<R, Pairs<L> | ["...", any]>;

/** A test of a pair of rows: an expression, or a callback that gives one. */
export type PairTest<L, R, On, Suffix extends string, T, W> =
  | Typed<T, string, W>
  | In<BothSides<L, R>>
  | ((columns: ColumnExprs<unknown extends L ? unknown : Sealed<L, Joined<L, R, On, Suffix>>>) => Typed<T, string, W>);

/**
 * What each side of a join must have, and the two together.
 *
 * @category Inferred types
 */
export interface JoinNeeds<Left, Right, Both> {
  left: Left;
  right: Right;
  both: Both;
}

/**
 * A verb that joins with a frame whose columns are `R`.
 *
 * @category Inferred types
 */
export type Joins<R, On, How, Suffix extends string, N extends JoinNeeds<any, any, any>, S> = <F>(
  frame: Subject<F, N["left"], S, Unmet<R, N["right"]> | UnmetInPair<F, R, On, Suffix, N["both"]>>,
) => DataFrame<
  How extends "semi" | "anti"
    ? F
    : How extends "right" | "full"
      ? With<Joined<F, R, On, Suffix>, FromEither<F, R, NameOf<On>>>
      : Joined<F, R, On, Suffix>
>;

/** The keys `K`, where their values may come from either side. */
type FromEither<L, R, K> = K extends Names<L> & Names<R> ? Pair<K, Common<At<L, K> | At<R, K>>> : never;

type UnmetInPair<F, R, On, Suffix extends string, Needs> = [Needs] extends [never]
  ? never
  : Unmet<Joined<F, R, On, Suffix>, Needs>;

/**
 * A frame that has the columns `S`, and others that are to pass through. See `DataFrame.step`.
 *
 * @category Types
 */
export type FrameWith<S> = DataFrame<S & { "...rest": true }>;

type Passed<F, I, O> = "...rest" extends keyof O ? Pairs<F, Names<I> | Names<O>> : never;
type Lacking<F, I, N = Names<I>> = N extends string & keyof I
  ? N extends keyof F
    ? [F[N]] extends [I[N] | null]
      ? never
      : `column '${N}' has another type`
    : Unmet<F, [N, "anything"]>
  : never;

/**
 * A step that turns the columns `I` into the columns `O`.
 *
 * @category Inferred types
 */
export type Reusable<I, O> = <F>(
  frame: Checked<Lacking<F, I>, DataFrame<F>>,
) => DataFrame<Build<Passed<F, I, O> | Pairs<O, "...rest">>>;
