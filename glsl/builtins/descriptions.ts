import { NATIVE_FUNCTIONS, NATIVE_VARIABLES } from './native-descriptions.js';

/** `names(parameters): description`. Lists of parameters for different counts are parted by `|`. */
const FUNCTIONS = `
radians(degrees): Converts an angle from degrees to radians.
degrees(radians): Converts an angle from radians to degrees.
sin(angle): The sine of an angle in radians.
cos(angle): The cosine of an angle in radians.
tan(angle): The tangent of an angle in radians.
asin(x): The angle from -π/2 to π/2 whose sine is x. Undefined outside -1 to 1.
acos(x): The angle from 0 to π whose cosine is x. Undefined outside -1 to 1.
atan(slope|y, x): The angle of a slope, from -π/2 to π/2; or that of the point (x, y), from -π to π and undefined at the origin.
sinh(x): The hyperbolic sine.
cosh(x): The hyperbolic cosine.
tanh(x): The hyperbolic tangent. Some drivers overflow to NaN for a large x.
asinh(x): Undoes sinh.
acosh(x): Undoes cosh, giving the positive answer. Undefined below 1.
atanh(x): Undoes tanh. Defined only strictly between -1 and 1.
pow(base, exponent): Raises base to a power. Undefined for a negative base, and for a zero base unless the exponent is positive.
exp(x): e to the power x.
exp2(x): 2 to the power x.
log(x): The logarithm to base e. Defined only above zero.
log2(x): The logarithm to base 2. Defined only above zero.
sqrt(x): The square root. Undefined below zero.
inversesqrt(x): One over the square root. Defined only above zero.
abs(x): x without its sign.
sign(x): -1, 0 or 1, as x is negative, zero or positive.
floor(x): Rounds down to a whole number.
ceil(x): Rounds up to a whole number.
trunc(x): Rounds towards zero.
round(x): Rounds to the nearest whole number. The driver chooses which way a half goes.
roundEven(x): Rounds to the nearest whole number, and a half to the even one.
fract(x): What x has above floor(x), so never negative.
mod(x, period): The remainder after whole periods, rounded down, are taken away. It has the sign of the period.
modf(x, whole): Splits x: returns the fraction and writes the whole part, both with the sign of x.
min(x, y): The smaller of the two, component by component.
max(x, y): The larger of the two, component by component.
clamp(x, low, high): Keeps x between low and high. Undefined if low is above high.
mix(from, to, amount): Blends in a straight line: from at 0, to at 1, and beyond them outside that range. A boolean amount picks one of the two.
step(edge, x): 0 while x is below the edge, and 1 from there on.
smoothstep(low, high, x): Eases from 0 at low to 1 at high, along a cubic. Undefined unless low is below high.
isnan(x): Whether x is NaN. A driver that has no NaN always says false.
isinf(x): Whether x is an infinity of either sign.
floatBitsToInt floatBitsToUint(x): The 32 bits of a float, read as an integer.
intBitsToFloat uintBitsToFloat(x): The 32 bits of an integer, read as a float.
packSnorm2x16(v): Stores two numbers from -1 to 1 in 16 bits each, the first in the low half.
packUnorm2x16(v): Stores two numbers from 0 to 1 in 16 bits each, the first in the low half.
packHalf2x16(v): Stores two numbers as 16-bit floats, the first in the low half.
unpackSnorm2x16(p): Reads two numbers from -1 to 1 out of 16 bits each, the low half first.
unpackUnorm2x16(p): Reads two numbers from 0 to 1 out of 16 bits each, the low half first.
unpackHalf2x16(p): Reads two 16-bit floats, the low half first.
length(v): How long a vector is.
distance(a, b): How far apart two points are.
dot(a, b): The sum of the components' products: for unit vectors, the cosine of the angle between them.
cross(a, b): A vector at right angles to both, as long as the area that they span.
normalize(v): The vector of length 1 in the same direction. A zero vector usually gives NaN.
faceforward(normal, incident, reference): normal if incident points against reference, and else its opposite.
reflect(incident, normal): The direction in which a ray leaves a mirror. The normal must have length 1.
refract(incident, normal, ratio): The direction of a ray bent at a surface, given the ratio of the refractive indices; zero if it is wholly reflected. Both vectors must have length 1.
matrixCompMult(a, b): Multiplies element by element, unlike the operator *.
outerProduct(column, row): The matrix that a column times a row gives.
transpose(m): The matrix with rows and columns exchanged.
determinant(m): The signed factor by which the matrix scales volumes.
inverse(m): The matrix that undoes m. Undefined if there is none, or nearly none.
lessThan(a, b): a < b, for each component.
lessThanEqual(a, b): a <= b, for each component.
greaterThan(a, b): a > b, for each component.
greaterThanEqual(a, b): a >= b, for each component.
equal(a, b): a == b, for each component.
notEqual(a, b): a != b, for each component.
any(v): Whether at least one component is true.
all(v): Whether every component is true.
not(v): Negates each component.
dFdx(x): How much the value changes from one fragment to the next on the right. Undefined in a branch that the neighbours do not take.
dFdy(x): How much the value changes from one fragment to the next above. Undefined in a branch that the neighbours do not take.
fwidth(x): abs(dFdx(x)) + abs(dFdy(x)): about how much the value changes across a pixel.
textureSize(sampler, level): The size in texels of one mipmap level.
`;

/** A look-up's name is made of parts, each of which adds a sentence, and perhaps parameters, in this order. */
const LOOKUP_PARTS: readonly [RegExp, string, string[]][] = [
  [/^texture(?!Cube)/, 'Reads a texture, with filtering and wrapping.', ['sampler', 'coordinate']],
  [/^shadow/, 'Compares a depth texture with the third coordinate.', ['sampler', 'coordinate']],
  [/^textureCube/, 'Reads a cube map in a direction.', ['sampler', 'direction']],
  [
    /^texelFetch/,
    'Reads one texel by whole coordinates, with no filtering or wrapping.',
    ['sampler', 'texel', 'level'],
  ],
  [/Proj/, 'The coordinate is first divided by its last component.', []],
  [/Lod/, 'The mipmap level is given.', ['level']],
  [/Grad/, 'The mipmap level follows from the given derivatives of the coordinate.', ['dx', 'dy']],
  [/Offset/, 'A constant offset in texels is added.', ['offset']],
];

const VARIABLES: Readonly<Record<string, string>> = {
  gl_Position: 'Where the vertex is, in clip space. It is divided by w afterwards.',
  gl_PointSize: 'The width of a point, in pixels.',
  gl_VertexID: "The vertex's index: its value in the index buffer, or its number in the arrays.",
  gl_InstanceID: 'Which instance of the draw this is, from 0.',
  gl_DrawID: 'Which draw of a multi-draw call this is, from 0.',
  gl_BaseVertex: 'The number that the draw call adds to each index.',
  gl_BaseInstance: 'The instance at which the draw call starts to read instanced attributes.',
  gl_FragCoord:
    "xy is the fragment's place in pixels from the bottom left, with centres at halves. z is its depth, and w is 1 over clip-space w.",
  gl_FrontFacing: "Whether the fragment is on its triangle's front side.",
  gl_PointCoord: 'Where the fragment is within a point, from 0 at the top left to 1 at the bottom right.',
  gl_FragColor: 'The colour that the fragment writes.',
  gl_FragData: 'The colour that the fragment writes to each draw buffer.',
  gl_FragDepth: "Replaces the fragment's depth. Once one path writes it, every path must.",
  gl_FragDepthEXT: "Replaces the fragment's depth. Once one path writes it, every path must.",
  gl_DepthRange: 'The window depths of the near and far planes, and their difference.',
  gl_MaxVertexAttribs: "The driver's limit on attributes.",
  gl_MaxVertexUniformVectors: "The driver's limit on a vertex shader's uniforms, in vec4s.",
  gl_MaxFragmentUniformVectors: "The driver's limit on a fragment shader's uniforms, in vec4s.",
  gl_MaxVaryingVectors: "The driver's limit on varyings, in vec4s.",
  gl_MaxVertexOutputVectors: "The driver's limit on a vertex shader's outputs, in vec4s.",
  gl_MaxFragmentInputVectors: "The driver's limit on a fragment shader's inputs, in vec4s.",
  gl_MaxVertexTextureImageUnits: "The driver's limit on a vertex shader's textures.",
  gl_MaxTextureImageUnits: "The driver's limit on a fragment shader's textures.",
  gl_MaxCombinedTextureImageUnits: "The driver's limit on the textures of all stages together.",
  gl_MaxDrawBuffers: "The driver's limit on the colour targets of one draw.",
  gl_MinProgramTexelOffset: 'The lowest offset that a texture look-up may have.',
  gl_MaxProgramTexelOffset: 'The highest offset that a texture look-up may have.',
};

export interface Description {
  readonly text: string;
  readonly parameters: readonly string[];
}

const ROWS = new Map(
  [...(FUNCTIONS + NATIVE_FUNCTIONS).matchAll(/^(.+?)\((.*?)\): (.+)$/gm)].flatMap(([, names, lists, text]) =>
    names.split(' ').map((name) => [name, { text, lists: lists.split('|').map((list) => list.split(', ')) }]),
  ),
);

export function describeFunction(name: string, parameterCount: number): Description {
  const row = ROWS.get(name.replace(/^(textureSize).+/, '$1'));
  if (row) return { text: row.text, parameters: row.lists.find(({ length }) => length === parameterCount) ?? [] };
  const parts = LOOKUP_PARTS.filter(([pattern]) => pattern.test(name));
  const parameters = parts.flatMap(([, , names]) => names);
  const sentences = parts.map(([, sentence]) => sentence);
  return parameters.length < parameterCount
    ? { text: [...sentences, 'The bias is added to the mipmap level.'].join(' '), parameters: [...parameters, 'bias'] }
    : { text: sentences.join(' '), parameters: parameters.slice(0, parameterCount) };
}

export function describeVariable(name: string): string | undefined {
  const fits = ([pattern]: [string, string]): boolean => new RegExp(`^gl_(${pattern})$`).test(name);
  return VARIABLES[name.replace(/ARB$/, '')] ?? Object.entries(NATIVE_VARIABLES).find(fits)?.[1];
}
