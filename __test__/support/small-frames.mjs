// The tests whose small frames streaming.test.mjs runs again. One import declares them all before ava starts.

import "../expressions.test.mjs";
import "../joins.test.mjs";
import "../properties/groups.test.mjs";
import "../properties/joins.test.mjs";
import "../properties/scalars.test.mjs";
import "../properties/subqueries.test.mjs";
import "../properties/windows.test.mjs";
import "../reshape.test.mjs";
