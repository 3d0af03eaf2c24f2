export declare function ask(question: string): string
export declare function build(request: string, owner: object, buffers: unknown[]): number
export declare function bytes(query: number): Uint8Array
export declare function close(query: number): void
export declare function dispose(frame: number): void
export declare function engineInfo(): string
export declare function keep(query: number, owner: object): number
export declare function next(query: number): Promise<string>
export declare function nextSync(query: number): string
export declare function read(query: number, maxRows: number): unknown[]
export declare function reply(query: number, column: unknown[]): void
export declare function start(job: string, bytes?: Uint8Array | undefined | null): number
export declare function sweep(): number
