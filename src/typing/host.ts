// Classes of the host, which the typings must name without Node's or the DOM's declarations.

/** An instance of the global class `N`, if the program declares one. @category Type machinery */
export type Host<N extends string> = typeof globalThis extends Record<N, { prototype: infer T }> ? T : never;
