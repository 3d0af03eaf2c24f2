// The addresses of remote files, with the options and credentials of their stores. No message shows a secret.

import { entriesOf, isPlainObject, isWellFormed, optional, optionsOf, text } from "../args";
import { invalid, PipeframeError } from "../error";
import type { Address, Credentials, Location } from "../generated/wire";
import { type Functions, NO_FUNCTIONS } from "../task";
import type { Host } from "../typing/host";
import { isRemote, pathOf } from "./io";
import { Renewal } from "./renewal";

/**
 * What a store knows its user by. S3 takes the first three, as the AWS SDK gives them. Azure takes `accountName` with
 * `accountKey`, `sasToken` or `token`, and Google Cloud Storage takes `token` or `serviceAccountKey`.
 *
 * @category Options
 */
export interface StorageCredentials {
  /** The id of a key for S3. */
  readonly accessKeyId?: string;
  /** The secret of that key. */
  readonly secretAccessKey?: string;
  /** What temporary credentials for S3 have besides. */
  readonly sessionToken?: string;
  /** The name of an account at Azure. */
  readonly accountName?: string;
  /** A key of that account. */
  readonly accountKey?: string;
  /** A shared access signature for Azure, as the query of a URL. */
  readonly sasToken?: string;
  /** An OAuth access token for Azure or Google. */
  readonly token?: string;
  /** The JSON of the key of a service account at Google. */
  readonly serviceAccountKey?: string;
  /** When they end. A function that gave them is called again before that. */
  readonly expiration?: Date;
}

/**
 * How to reach the files behind a `URL`.
 *
 * @category Options
 */
export interface StorageOptions {
  /** The address of a store other than the provider's own, such as `"http://localhost:9000"`. */
  readonly endpoint?: string | Host<"URL">;
  /** The region of an S3 bucket. */
  readonly region?: string;
  /** Headers for each request. */
  readonly headers?: { readonly [name: string]: string };
  /** Without them, the standard environment variables count, and else access is anonymous. */
  readonly credentials?: StorageCredentials | (() => StorageCredentials | PromiseLike<StorageCredentials>);
}

/** The locations of one call. @internal */
export class Locations {
  private readonly addresses: [scheme: string, Address][] = [];
  private readonly given: { readonly [Option in keyof StorageOptions]?: unknown };
  /** What the frame or the query must hold, so that its credentials are renewed. */
  functions: Functions = NO_FUNCTIONS;

  constructor(
    private readonly caller: string,
    storage: unknown,
  ) {
    if (storage !== undefined && !isPlainObject(storage)) throw invalid(`${caller}: storage must be a plain object.`);
    this.given = optionsOf(storage, `${caller}: storage`, ["endpoint", "region", "headers", "credentials"]);
  }

  /** A remote one is not complete before `authorized`. */
  of(value: unknown, what: string, glob = false): Location {
    if (!isRemote(value)) return pathOf(value, what, glob);
    if (glob) throw invalid(`${what} is a URL, which cannot be a pattern. End it with "/" to read a folder.`);
    const { caller, given } = this;
    const scheme = value.protocol.slice(0, -1);
    if (scheme.startsWith("http") && given.credentials !== undefined) {
      throw invalid(`${caller}: HTTP takes no credentials. Give storage.headers, or a signed URL.`);
    }
    const endpoint = isRemote(given.endpoint) ? given.endpoint.href : given.endpoint;
    if (given.headers !== undefined && !isPlainObject(given.headers)) {
      throw invalid(`${caller}: storage.headers must be a plain object.`);
    }
    const storage = {
      endpoint: optional(endpoint, `${caller}: storage.endpoint`, secret) ?? variable(ENDPOINTS[scheme]),
      region: optional(given.region, `${caller}: storage.region`, text) ?? variable("AWS_REGION AWS_DEFAULT_REGION"),
      headers: entriesOf(given.headers ?? {}, `${caller}: storage.headers`, secret),
    };
    this.addresses.push([scheme, { url: value.href, storage }]);
    return this.addresses.at(-1)![1];
  }

  /** Gives the addresses their credentials. Only a function is waited for, so other calls begin at once. */
  authorized(signal: AbortSignal | undefined): Promise<unknown> | undefined {
    const { addresses, caller } = this;
    const { credentials } = this.given;
    const checked = (value: unknown): Credentials => credentialsOf(value, caller, addresses[0]![0]);
    if (typeof credentials !== "function" || addresses.length === 0) {
      for (const [scheme, { storage }] of addresses) {
        storage.credentials = credentials === undefined ? ofEnvironment(scheme) : checked(credentials);
      }
      return undefined;
    }
    const renewal: Renewal = new Renewal(credentials as () => unknown, (value) => {
      const latest = { credentials: checked(value), renewal: renewal.id };
      for (const [, { storage }] of addresses) Object.assign(storage, latest);
      return latest.credentials;
    });
    this.functions = renewal.asFunctions();
    return renewal.first(signal);
  }
}

function secret(value: unknown, what: string): string {
  if (typeof value === "string" && isWellFormed(value)) return value;
  throw invalid(`${what} must be a string.`);
}

/** For each field of a store's credentials, the environment variables that may hold it. */
const FIELDS: Readonly<Record<string, { readonly [Field in keyof Credentials]: string }>> = {
  s3: { accessKeyId: "AWS_ACCESS_KEY_ID", secretAccessKey: "AWS_SECRET_ACCESS_KEY", sessionToken: "AWS_SESSION_TOKEN" },
  az: {
    accountName: "AZURE_STORAGE_ACCOUNT_NAME AZURE_STORAGE_ACCOUNT",
    accountKey: "AZURE_STORAGE_ACCOUNT_KEY AZURE_STORAGE_KEY",
    sasToken: "AZURE_STORAGE_SAS_TOKEN",
    token: "AZURE_STORAGE_TOKEN",
  },
  gs: { token: "GOOGLE_OAUTH_ACCESS_TOKEN", serviceAccountKey: "GOOGLE_SERVICE_ACCOUNT_KEY" },
};

const ENDPOINTS: Readonly<Record<string, string>> = {
  s3: "AWS_ENDPOINT_URL_S3 AWS_ENDPOINT_URL",
  az: "AZURE_STORAGE_ENDPOINT",
};

/** The first of these environment variables that is not empty. */
const variable = (names = ""): string | undefined =>
  names
    .split(" ")
    .map((name) => process.env[name])
    .find(Boolean);

function ofEnvironment(scheme: string): Credentials {
  const found: Credentials = Object.fromEntries(
    Object.entries(FIELDS[scheme] ?? {}).map(([field, names]) => [field, variable(names)]),
  );
  if (scheme === "gs" && !found.token) found.applicationCredentials = variable("GOOGLE_APPLICATION_CREDENTIALS");
  if (!found.accessKeyId === !found.secretAccessKey) return found;
  throw new PipeframeError(
    "IO",
    "only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set. Set both or neither.",
  );
}

/** Other members, such as the AWS SDK adds, are ignored. */
function credentialsOf(value: unknown, caller: string, scheme: string): Credentials {
  const [what, fields] = [`${caller}: storage.credentials`, Object.keys(FIELDS[scheme] ?? {})];
  const member = (field: string): unknown => (typeof value === "object" ? Object(value)[field] : undefined);
  const found: Credentials = Object.fromEntries(
    fields.map((field) => [field, optional(member(field), `${what}.${field}`, secret)]),
  );
  const isComplete = scheme === "s3" ? found.accessKeyId && found.secretAccessKey : Object.values(found).some(Boolean);
  if (isComplete || fields.length === 0) return found;
  const needed = scheme === "s3" ? "accessKeyId and secretAccessKey" : `some of ${fields.join(", ")}`;
  throw invalid(`${what} must be an object with ${needed}, or a function that gives one.`);
}
