/** GLSL's scalar functions, where SQL lacks them or means something else. Each gives NULL for NULL, and NaN where SQL would fail. */

const NAN = `'nan'::DOUBLE`;
const logarithm = (name: string): string =>
  `CASE WHEN x < 0 THEN ${NAN} WHEN x = 0 THEN '-inf'::DOUBLE ELSE ${name}(x) END`;
const within = (test: string, name: string): string => `CASE WHEN NOT ${test} THEN ${NAN} ELSE ${name}(x) END`;

/** By GLSL's name and parameters, in lower case. One may use those before it. */
const DEFINITIONS: Readonly<Record<string, string>> = {
  'double(x)': 'CAST(x AS DOUBLE)',
  'float(x)': 'CAST(x AS FLOAT)',
  'int(x)': 'CAST(trunc(CAST(x AS DOUBLE)) AS INTEGER)',
  'uint(x)': 'CAST(trunc(CAST(x AS DOUBLE)) AS UINTEGER)',
  'bool(x)': 'CAST(x AS DOUBLE) <> 0',
  'sqrt(x)': within('x >= 0', 'sqrt'),
  'inversesqrt(x)': '1 / glsl_sqrt(x)',
  'log(x)': logarithm('ln'),
  'log2(x)': logarithm('log2'),
  'exp2(x)': 'pow(2, x)',
  'sin(x)': within('isfinite(x)', 'sin'),
  'cos(x)': within('isfinite(x)', 'cos'),
  'tan(x)': within('isfinite(x)', 'tan'),
  'asin(x)': within('abs(x) <= 1', 'asin'),
  'acos(x)': within('abs(x) <= 1', 'acos'),
  'atan(y, x)': 'atan2(y, x)',
  'fract(x)': 'x - floor(x)',
  'mod(x, y)': 'x - y * floor(x / y)',
  'roundeven(x)': 'round_even(x, 0)',
  'min(x, y)': 'CASE WHEN y < x THEN y WHEN y >= x THEN x END',
  'max(x, y)': 'CASE WHEN x < y THEN y WHEN x >= y THEN x END',
  'clamp(x, low, high)': 'CASE WHEN x < low THEN low WHEN x > high THEN high WHEN x >= low AND x <= high THEN x END',
  'mix(x, y, a)': 'x * (1 - glsl_double(a)) + y * glsl_double(a)',
  'step(edge, x)': 'glsl_double(x >= edge)',
  'smoothstep(low, high, x)':
    'pow(glsl_clamp((x - low) / (high - low), 0, 1), 2) * (3 - 2 * glsl_clamp((x - low) / (high - low), 0, 1))',
  'lessthan(x, y)': 'x < y',
  'lessthanequal(x, y)': 'x <= y',
  'greaterthan(x, y)': 'x > y',
  'greaterthanequal(x, y)': 'x >= y',
  'equal(x, y)': 'x = y',
  'notequal(x, y)': 'x <> y',
  'matrixcompmult(x, y)': 'x * y',
  'isdrawingcommand(command)': `regexp_matches(command, '^(gl)?(multi)?draw(arrays|elements|rangeelements|transformfeedback)|^glBegin$', 'i')`,
};

/** How many arguments each takes. */
export const MACROS = new Map(Object.keys(DEFINITIONS).map((head) => [head.split('(')[0], head.split(',').length]));

/** Of a number it is GLSL's, and of a text or a list SQL's. */
const LENGTH = ['FLOAT', 'DOUBLE', 'INTEGER', 'UINTEGER', 'BIGINT'].map((type) => `(x ${type}) AS abs(x)`).join(', ');

export const MACRO_SQL = [
  ...Object.entries(DEFINITIONS).map(([head, body]) => `${head} AS ${body}`),
  `length${LENGTH}, (x) AS length(x)`,
]
  .map((definition) => `CREATE TEMP MACRO glsl_${definition};`)
  .join('\n');
