/** Of what only desktop GLSL, or ES from 3.10, has. In the form of the functions in descriptions.ts. */
export const NATIVE_FUNCTIONS = `
ftransform(): gl_Vertex in clip space, exactly as the fixed pipeline would have it.
fma(a, b, c): a * b + c, which may be rounded only once.
frexp(x, exponent): Splits x into a fraction from 0.5 to 1, which it returns, and a power of two.
ldexp(x, exponent): x times two to the power exponent.
uaddCarry(x, y, carry): Adds, and sets carry to 1 if the sum passed 32 bits.
usubBorrow(x, y, borrow): Subtracts, and sets borrow to 1 if y was the greater.
umulExtended imulExtended(x, y, high, low): Multiplies into 64 bits, given as two halves.
bitfieldExtract(value, offset, bits): So many bits of value, from an offset. A signed value keeps its sign.
bitfieldInsert(base, insert, offset, bits): base, with so many bits from an offset replaced by the lowest of insert.
bitfieldReverse(value): The bits in the opposite order.
bitCount(value): How many bits are set.
findLSB(value): The place of the lowest bit that is set, or -1.
findMSB(value): The place of the highest bit that differs from the sign, or -1.
packUnorm4x8 packSnorm4x8(v): Rounds four numbers to a byte each, the first in the lowest bits.
unpackUnorm4x8 unpackSnorm4x8(bits): Reads four bytes as fractions, the first from the lowest bits.
packDouble2x32(words): The double that has these low and high words.
unpackDouble2x32(x): A double's low word, and its high one.
noise1 noise2 noise3 noise4(x): Was meant to give noise. Nearly every driver gives zero.
dFdxFine dFdyFine(p): The difference to the neighbour in this fragment's own row or column.
dFdxCoarse dFdyCoarse(p): A difference between neighbours, which may be one for a whole 2×2 block.
fwidthFine fwidthCoarse(p): The sum of the absolute derivatives of that kind in x and y.
interpolateAtCentroid(input): An input's value at a point that is inside both the pixel and the primitive.
interpolateAtSample(input, sample): An input's value at one of the pixel's samples.
interpolateAtOffset(input, offset): An input's value at an offset in pixels from the pixel's centre.
EmitVertex(): Adds a vertex with the present outputs to the strip. The outputs are undefined afterwards.
EmitStreamVertex(stream): Adds a vertex with the present outputs to a stream. The outputs are undefined afterwards.
EndPrimitive(): Ends the strip, so that the next vertex begins another.
EndStreamPrimitive(stream): Ends a stream's strip.
barrier(): Waits until all invocations of the work group or patch have come here.
memoryBarrier memoryBarrierAtomicCounter memoryBarrierBuffer memoryBarrierImage memoryBarrierShared groupMemoryBarrier(): Makes this invocation's earlier writes visible before its later ones. It waits for no other invocation.
atomicAdd atomicMin atomicMax atomicAnd atomicOr atomicXor atomicExchange(memory, value): Changes the memory in one indivisible step, and returns what it held before.
atomicCompSwap(memory, expected, value): Stores value only if the memory holds expected. Returns what it held.
atomicCounter(counter): Reads a counter.
atomicCounterIncrement(counter): Adds one, and returns the value from before.
atomicCounterDecrement(counter): Takes one away, and returns the value afterwards.
atomicCounterAdd atomicCounterSubtract atomicCounterMin atomicCounterMax atomicCounterAnd atomicCounterOr atomicCounterXor atomicCounterExchange(counter, value): Changes a counter in one indivisible step, and returns what it held before.
atomicCounterCompSwap(counter, expected, value): Stores value only if the counter holds expected. Returns what it held.
imageSize(image): An image's size in texels.
imageSamples textureSamples(image): How many samples each texel has.
imageLoad(image, texel|image, texel, sample): Reads one texel of an image.
imageStore(image, texel, value|image, texel, sample, value): Writes one texel of an image.
imageAtomicAdd imageAtomicMin imageAtomicMax imageAtomicAnd imageAtomicOr imageAtomicXor imageAtomicExchange(image, texel, value|image, texel, sample, value): Changes a texel in one indivisible step, and returns what it held before.
imageAtomicCompSwap(image, texel, expected, value|image, texel, sample, expected, value): Stores value only if the texel holds expected. Returns what it held.
textureGather textureGatherOffset textureGatherOffsets(sampler, coordinate): One component from each of the four texels that linear filtering would blend.
textureQueryLod(sampler, coordinate): The mipmap level that a look-up would read, and the one that it would wish for.
textureQueryLevels(sampler): How many mipmap levels can be read.
anyInvocation allInvocations allInvocationsEqual(value): Compares a condition among the invocations that run together.
`;

/** By patterns for the names without `gl_`. The first that fits counts. */
export const NATIVE_VARIABLES: Readonly<Record<string, string>> = {
  ClipDistance: 'How far inside each clip plane the vertex is. What is negative is cut off.',
  CullDistance: 'A primitive is dropped if one of these is negative at all its vertices.',
  in: 'What the stage before gave each vertex of the primitive or patch.',
  out: "The patch's new vertices. An invocation writes only its own.",
  'PatchVerticesIn|VerticesIn': 'How many vertices the input patch or primitive has.',
  'PrimitiveID(In)?':
    "The primitive's or patch's number in this instance, from 0. A geometry shader gives the fragment shader its own.",
  InvocationID: "Which of the patch's or primitive's invocations this is, from 0.",
  TessLevelOuter: 'Into how many segments each edge of the patch is cut. Zero drops the patch.',
  TessLevelInner: 'How finely the inside of the patch is cut.',
  TessCoord: 'Where the vertex is in the patch: three weights in a triangle, else u and v.',
  Layer: 'The layer or cube face that the primitive is drawn into.',
  ViewportIndex: 'The viewport and scissor that the primitive is drawn with.',
  HelperInvocation: "Whether this fragment runs only for its neighbours' derivatives.",
  'SampleID|SamplePosition':
    "The fragment's sample, or its place in the pixel. Reading it makes the shader run for each sample.",
  SampleMaskIn: 'A bit for each sample that the primitive covers.',
  SampleMask: 'A bit for each sample that the fragment may write.',
  NumSamples: 'How many samples a pixel of the target has.',
  GlobalInvocationID: "The invocation's place among all of the dispatch.",
  LocalInvocationID: "The invocation's place in its work group.",
  LocalInvocationIndex: "The invocation's place in its work group, as one number.",
  WorkGroupID: "The work group's place in the dispatch.",
  WorkGroupSize: 'How many invocations a work group has along each axis.',
  NumWorkGroups: 'How many work groups were dispatched along each axis.',
  'Vertex|Normal|MultiTexCoord\\d|FogCoord': 'An attribute of the fixed pipeline, as from glVertex and its kind.',
  '(Secondary)?Color':
    "In a vertex shader, the fixed pipeline's attribute. In a fragment shader, the colour of the side that is seen.",
  '(Front|Back)(Secondary)?Color': "The vertex's colour for that side of the primitive.",
  'TexCoord|FogFragCoord': 'A varying of the fixed pipeline.',
  ClipVertex: 'The position that is held against the clip planes.',
  '\\w+In': 'That output of the vertex shader, for each vertex of the primitive.',
  NormalMatrix: 'Takes a normal to eye space.',
  '\\w+Matrix\\w*': "One of the fixed pipeline's matrices, or a product, inverse or transpose of them.",
  'Max\\w+': "One of the driver's limits.",
  '(Front|Back)?(Light|Material)\\w*|Fog|Point|NormalScale|TextureEnvColor|\\w+Plane\\w?':
    'State of the fixed pipeline, as the program has set it.',
};
