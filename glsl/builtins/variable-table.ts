import type { Availability, Stage } from '../dialect.js';

export interface VariableGroup extends Availability {
  readonly storage: 'input' | 'output' | 'uniform';
  /** `[precision] type name name[length]; …`. A length of `?` follows from the text's use, and one of `*` from the stage's layout. */
  readonly declarations: string;
  /** Set where the extension must be turned on by a directive. */
  readonly needsDirective?: boolean;
}

export const STRUCT_TABLE: Readonly<Record<string, string>> = {
  gl_DepthRangeParameters: 'float near far diff',
  gl_PointParameters:
    'float size sizeMin sizeMax fadeThresholdSize distanceConstantAttenuation distanceLinearAttenuation distanceQuadraticAttenuation',
  gl_MaterialParameters: 'vec4 emission ambient diffuse specular; float shininess',
  gl_LightSourceParameters: `vec4 ambient diffuse specular position halfVector; vec3 spotDirection;
    float spotExponent spotCutoff spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation`,
  gl_LightModelParameters: 'vec4 ambient',
  gl_LightModelProducts: 'vec4 sceneColor',
  gl_LightProducts: 'vec4 ambient diffuse specular',
  gl_FogParameters: 'vec4 color; float density start end scale',
};

const VERTEX: readonly Stage[] = ['vertex'];
const FRAGMENT: readonly Stage[] = ['fragment'];
const GEOMETRY: readonly Stage[] = ['geometry'];
const TESSELLATION: readonly Stage[] = ['tessControl', 'tessEvaluation'];
const WITH_POSITION: readonly Stage[] = ['vertex', 'tessEvaluation', 'geometry'];

const FIXED_VARYINGS =
  'vec4 gl_FrontColor gl_BackColor gl_FrontSecondaryColor gl_BackSecondaryColor gl_TexCoord[?] gl_ClipVertex; float gl_FogFragCoord';
const TESS_LEVELS = 'float gl_TessLevelOuter[4] gl_TessLevelInner[2]';
const matrices = (name: string, length = ''): string =>
  ['', 'Inverse', 'Transpose', 'InverseTranspose'].map((kind) => `gl_${name}Matrix${kind}${length}`).join(' ');

/** What one stage hands to the next for each vertex. In `gl_in` and `gl_out` these are the fields. */
export const PER_VERTEX: readonly VariableGroup[] = [
  { storage: 'output', stages: WITH_POSITION, declarations: 'vec4 gl_Position; float gl_PointSize' },
  { storage: 'output', stages: WITH_POSITION, feature: 'desktop', declarations: 'float gl_ClipDistance[?]' },
  { storage: 'output', stages: WITH_POSITION, feature: 'fineDerivatives', declarations: 'float gl_CullDistance[?]' },
  { storage: 'output', stages: WITH_POSITION, profile: 'compatibility', declarations: FIXED_VARYINGS },
];

export const VARIABLE_TABLE: readonly VariableGroup[] = [
  { storage: 'uniform', declarations: 'gl_DepthRangeParameters gl_DepthRange' },
  { storage: 'input', stages: VERTEX, feature: 'integers', declarations: 'int gl_VertexID gl_InstanceID' },
  ...PER_VERTEX,
  {
    storage: 'input',
    stages: FRAGMENT,
    declarations: 'vec4 gl_FragCoord; bool gl_FrontFacing; mediump vec2 gl_PointCoord',
  },
  { storage: 'output', stages: FRAGMENT, isLegacy: true, declarations: 'mediump vec4 gl_FragColor gl_FragData[*]' },
  {
    storage: 'output',
    stages: FRAGMENT,
    isLegacy: true,
    profile: 'es',
    extension: 'GL_EXT_frag_depth',
    declarations: 'float gl_FragDepthEXT',
  },
  { storage: 'output', stages: FRAGMENT, feature: 'derivatives', declarations: 'float gl_FragDepth' },

  {
    storage: 'input',
    stages: VERTEX,
    extension: 'GL_ANGLE_multi_draw',
    needsDirective: true,
    declarations: 'int gl_DrawID',
  },
  {
    storage: 'input',
    stages: VERTEX,
    extension: 'GL_ANGLE_base_vertex_base_instance',
    needsDirective: true,
    declarations: 'int gl_BaseVertex gl_BaseInstance',
  },
  {
    storage: 'input',
    stages: VERTEX,
    extension: 'GL_ARB_shader_draw_parameters',
    needsDirective: true,
    declarations: 'int gl_DrawIDARB gl_BaseVertexARB gl_BaseInstanceARB',
  },
  {
    storage: 'input',
    stages: VERTEX,
    feature: 'drawParameters',
    declarations: 'int gl_DrawID gl_BaseVertex gl_BaseInstance',
  },

  {
    storage: 'input',
    stages: TESSELLATION,
    declarations: 'gl_PerVertex gl_in[*]; int gl_PatchVerticesIn gl_PrimitiveID',
  },
  { storage: 'input', stages: ['tessControl'], declarations: 'int gl_InvocationID' },
  { storage: 'input', stages: GEOMETRY, feature: 'geometryInvocations', declarations: 'int gl_InvocationID' },
  { storage: 'output', stages: ['tessControl'], declarations: `gl_PerVertex gl_out[*]; ${TESS_LEVELS}` },
  { storage: 'input', stages: ['tessEvaluation'], declarations: `vec3 gl_TessCoord; ${TESS_LEVELS}` },
  { storage: 'input', stages: GEOMETRY, declarations: 'gl_PerVertex gl_in[*]; int gl_PrimitiveIDIn' },
  { storage: 'output', stages: GEOMETRY, declarations: 'int gl_PrimitiveID gl_Layer gl_ViewportIndex' },
  {
    storage: 'output',
    stages: ['vertex', 'tessEvaluation'],
    extension: 'GL_ARB_shader_viewport_layer_array',
    needsDirective: true,
    declarations: 'int gl_Layer gl_ViewportIndex',
  },
  {
    storage: 'input',
    stages: GEOMETRY,
    extension: 'GL_EXT_geometry_shader4',
    needsDirective: true,
    declarations: `int gl_VerticesIn; float gl_PointSizeIn[*] gl_FogFragCoordIn[*];
      vec4 gl_PositionIn[*] gl_FrontColorIn[*] gl_BackColorIn[*] gl_FrontSecondaryColorIn[*] gl_BackSecondaryColorIn[*] gl_ClipVertexIn[*] gl_TexCoordIn[*][8]`,
  },

  {
    storage: 'input',
    stages: FRAGMENT,
    feature: 'stageBlocks',
    declarations: 'int gl_PrimitiveID gl_Layer gl_ViewportIndex',
  },
  {
    storage: 'input',
    stages: FRAGMENT,
    extension: 'GL_EXT_gpu_shader4',
    needsDirective: true,
    declarations: 'int gl_PrimitiveID',
  },
  { storage: 'input', stages: FRAGMENT, feature: 'desktop', declarations: 'float gl_ClipDistance[?]' },
  { storage: 'input', stages: FRAGMENT, feature: 'fineDerivatives', declarations: 'float gl_CullDistance[?]' },
  { storage: 'input', stages: FRAGMENT, feature: 'moreSelection', declarations: 'bool gl_HelperInvocation' },
  {
    storage: 'input',
    stages: FRAGMENT,
    feature: 'sampleShading',
    declarations: 'int gl_SampleID gl_SampleMaskIn[1]; vec2 gl_SamplePosition',
  },
  { storage: 'uniform', stages: FRAGMENT, feature: 'sampleShading', declarations: 'int gl_NumSamples' },
  { storage: 'output', stages: FRAGMENT, feature: 'sampleShading', declarations: 'int gl_SampleMask[1]' },

  {
    storage: 'input',
    stages: ['compute'],
    declarations:
      'uvec3 gl_GlobalInvocationID gl_LocalInvocationID gl_WorkGroupID gl_NumWorkGroups; uint gl_LocalInvocationIndex',
  },

  {
    storage: 'input',
    stages: VERTEX,
    profile: 'compatibility',
    declarations: `vec4 gl_Vertex gl_Color gl_SecondaryColor ${[0, 1, 2, 3, 4, 5, 6, 7].map((unit) => `gl_MultiTexCoord${unit}`).join(' ')};
      vec3 gl_Normal; float gl_FogCoord`,
  },
  {
    storage: 'input',
    stages: FRAGMENT,
    profile: 'compatibility',
    declarations: 'vec4 gl_Color gl_SecondaryColor gl_TexCoord[?]; float gl_FogFragCoord',
  },
  {
    storage: 'uniform',
    profile: 'compatibility',
    declarations: `mat4 ${matrices('ModelView')} ${matrices('Projection')} ${matrices('ModelViewProjection')} ${matrices('Texture', '[8]')};
      mat3 gl_NormalMatrix; float gl_NormalScale; vec4 gl_ClipPlane[8] gl_TextureEnvColor[8];
      vec4 ${['Eye', 'Object'].flatMap((space) => [...'STRQ'].map((axis) => `gl_${space}Plane${axis}[8]`)).join(' ')};
      gl_PointParameters gl_Point; gl_MaterialParameters gl_FrontMaterial gl_BackMaterial; gl_FogParameters gl_Fog;
      gl_LightSourceParameters gl_LightSource[8]; gl_LightModelParameters gl_LightModel;
      gl_LightModelProducts gl_FrontLightModelProduct gl_BackLightModelProduct; gl_LightProducts gl_FrontLightProduct[8] gl_BackLightProduct[8]`,
  },
];

/** A WebGL 2 driver runs both versions, and gives the limits of both. */
export const LIMIT_VERSIONS: Readonly<Record<string, Availability>> = {
  gl_MaxVaryingVectors: { isLegacy: true },
  gl_MaxVertexOutputVectors: { feature: 'inAndOut', profile: 'es' },
  gl_MaxFragmentInputVectors: { feature: 'inAndOut', profile: 'es' },
  gl_MinProgramTexelOffset: { feature: 'inAndOut' },
  gl_MaxProgramTexelOffset: { feature: 'inAndOut' },
  gl_MaxVertexUniformComponents: { feature: 'desktop' },
  gl_MaxFragmentUniformComponents: { feature: 'desktop' },
  gl_MaxClipDistances: { feature: 'desktop' },
  gl_MaxPatchVertices: { feature: 'tessellation' },
  gl_MaxTessGenLevel: { feature: 'tessellation' },
  gl_MaxGeometryOutputVertices: { feature: 'stageBlocks' },
  gl_MaxLights: { profile: 'compatibility' },
  gl_MaxClipPlanes: { profile: 'compatibility' },
  gl_MaxTextureUnits: { profile: 'compatibility' },
  gl_MaxTextureCoords: { profile: 'compatibility' },
};
