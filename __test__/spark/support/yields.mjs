// Makes `yields` run its verbs on Spark.

import { DataFrame } from "pipeframe";
import { applied, elsewhere } from "../../support/frames.mjs";
import { matches } from "../../support/matchers.mjs";
import { isAdmitted, spark, useSpark } from "./session.mjs";

useSpark();

elsewhere.check = (t, input, steps, expected) =>
  DataFrame.toColumns(applied(spark.upload(input), steps)).then(
    (actual) => matches(t, actual, expected),
    (error) => t.true(isAdmitted(error), error.message),
  );
