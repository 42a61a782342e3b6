const HEAD =
  '#version 300 es\nprecision highp float;\nuniform vec2 u_resolution;\nuniform float u_time;\nout vec4 color;';
const fixed = (value) => value.toFixed(2);
const each = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join('\n');

/** 300 lines: 24 shapes with a function each, a marching loop, normals and shadows. */
export function rayMarcher() {
  const shape = (index) => `
float shape${index}(vec3 p) {
  vec3 q = p - vec3(${fixed((index % 6) - 2.5)}, 0.4, ${fixed(Math.floor(index / 6) - 1.5)});
  float angle = u_time + ${fixed(index * 0.37)};
  q.xz = mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * q.xz;
  vec3 outside = abs(q) - ${fixed(0.1 + (index % 4) * 0.04)};
  float box = length(max(outside, 0.0)) - 0.05;
  float ball = length(q) - 0.33;
  return mix(box, ball, ${fixed((index % 5) / 5)});
}`;
  return `${HEAD}${each(24, shape).replaceAll('\n\n', '\n')}
float scene(vec3 p) {
  float d = p.y;
${each(24, (index) => `  d = min(d, shape${index}(p));`)}
  return d;
}

vec3 normalAt(vec3 p) {
  vec3 n = vec3(0.0);
  for (int i = 0; i < 4; i++) {
    vec3 e = 2.0 * vec3(((i + 3) >> 1) & 1, (i >> 1) & 1, i & 1) - 1.0;
    n += e * scene(p + 0.0005 * e);
  }
  return normalize(n);
}

float shadow(vec3 p, vec3 sun) {
  float light = 1.0;
  float t = 0.05;
  for (int i = 0; i < 12; i++) {
    float d = scene(p + t * sun);
    light = min(light, 8.0 * d / t);
    t += clamp(d, 0.02, 0.3);
  }
  return clamp(light, 0.0, 1.0);
}

vec3 sky(vec3 direction) {
  vec3 low = vec3(0.8, 0.8, 0.9);
  vec3 high = vec3(0.2, 0.4, 0.9);
  return mix(low, high, max(direction.y, 0.0));
}

void main() {
  vec2 screen = (2.0 * gl_FragCoord.xy - u_resolution) / u_resolution.y;
  vec3 origin = vec3(0.0, 3.0, 5.0);
  vec3 forward = normalize(-origin);
  vec3 right = normalize(cross(forward, vec3(0.0, 1.0, 0.0)));
  vec3 up = cross(right, forward);
  vec3 direction = normalize(screen.x * right + screen.y * up + 1.8 * forward);
  float t = 0.0;
  for (int i = 0; i < 64; i++) {
    vec3 p = origin + t * direction; // stop
    float d = scene(p);
    if (d < 0.001 || t > 20.0) {
      break;
    }
    t += d;
  }
  vec3 result = sky(direction);
  if (t < 20.0) {
    vec3 p = origin + t * direction;
    vec3 n = normalAt(p);
    vec3 sun = normalize(vec3(0.5, 0.8, 0.3));
    float diffuse = max(dot(n, sun), 0.0);
    diffuse *= shadow(p, sun);
    vec3 albedo = 0.5 + 0.3 * sin(p);
    result = albedo * (diffuse + 0.2 * sky(n));
  }
  color = vec4(sqrt(result), 1.0);
}`;
}

/** Functions of ten lines, each with a branch, all called from main. */
export function manyFunctions(lines) {
  const count = Math.round((lines - 9) / 11);
  const layer = (index) => `vec3 layer${index}(vec3 p, float k) {
  vec3 q = p * ${fixed(1 + index / 100)} + vec3(k, ${fixed(index / 7)}, 0.5);
  float d = length(max(abs(q) - vec3(0.3, 0.2, 0.1), 0.0)) - 0.05;
  float w = clamp(0.5 + 0.5 * (d - k) / ${fixed(0.2 + index / 50)}, 0.0, 1.0);
  if (w > 0.5) {
    q = q.yzx * (1.0 - w) + d;
  }
  vec3 tint = mix(p, fract(q), w * w * (3.0 - 2.0 * w));
  return tint * 0.9 + 0.05;
}`;
  return `${HEAD}\n${each(count, layer)}\nvoid main() {\n  vec3 p = gl_FragCoord.xyz / 512.0;
${each(count, (index) => `  p = layer${index}(p, u_time);`)}\n  color = vec4(p, 1.0); // stop\n}`;
}

/** One function, with a new variable on every line. */
export function oneFunction(lines) {
  const line = (index) =>
    `  vec2 v${index + 1} = fract(v${index}.yx * ${fixed(1 + index / 100)} + vec2(dot(v${index}, v${index >> 1}), ${fixed(index / 9)}));`;
  return `${HEAD}\nvoid main() {\n  vec2 v0 = gl_FragCoord.xy / 512.0;\n${each(lines - 9, line)}\n  color = v${lines - 9}.xyxy; // stop\n}`;
}

/** Little to compute for each pixel, so that what a view adds shows. */
export function fractal() {
  return `${HEAD}
void main() {
  vec2 c = (gl_FragCoord.xy / u_resolution - 0.6) * 1.8;
  vec2 z = vec2(0.0);
  for (int i = 0; i < 16 && dot(z, z) < 4.0; i++) {
    z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c; // stop
  }
  color = vec4(z, 0.0, 1.0);
}`;
}

/** The count of iterations rises from the left of a frame 1920 wide to its right. */
export function countedLoop(iterations, webGlVersion) {
  return `${webGlVersion === 2 ? HEAD : 'precision highp float;\n#define color gl_FragColor'}
void main() {
  float sum = 0.0;
  for (int i = 0; i < ${iterations}; i++) {
    sum += 0.001; // stop
    if (float(i) > gl_FragCoord.x / 1920.0 * ${iterations}.0) break;
  }
  color = vec4(sum);
}`;
}
