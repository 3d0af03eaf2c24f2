// The same typings serve CommonJS.

import pipeframe = require("pipeframe");

const { DataFrame, col, pipe } = pipeframe;
const frame: pipeframe.DataFrame<{ x: number }> = DataFrame.fromRows([{ x: 1 }]);

pipe(frame, DataFrame.select([col("x")]));
// @ts-expect-error: no such column
pipe(frame, DataFrame.select([col("y")]));
