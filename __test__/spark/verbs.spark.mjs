// The tables of the verbs, with their input on Spark.

import "./support/yields.mjs";
import "../verbs/groups.test.mjs";
import "../verbs/joins-asof.test.mjs";
import "../verbs/joins.test.mjs";
import "../verbs/reshape.test.mjs";
import "../verbs/verbs.test.mjs";
