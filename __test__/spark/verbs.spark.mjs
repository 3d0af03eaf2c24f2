// The tables of the verbs, with their input on Spark.

import "./support/yields.mjs";
import "../groups.test.mjs";
import "../joins-asof.test.mjs";
import "../joins.test.mjs";
import "../reshape.test.mjs";
import "../verbs.test.mjs";
