// A ray marcher in Shadertoy's form. Things to try:
// - Put a breakpoint on `travelled += gap;` and press F5 a few times: the call stack counts the iterations.
// - Give it the condition `i > 40`, and restart. Shadertap finds a pixel whose ray grazes an edge.
// - Step into scene(), step out, and step back. Watch `normalAt(origin + travelled * direction)`.
#include "lib/shapes.glsl"

const int MOST_STEPS = 96;
const float HORIZON = 30.0;
const vec3 SUN = vec3(0.6, 0.64, 0.48);

float sculpture(vec3 p) {
  vec3 tilted = p - vec3(0.0, 1.15, 0.0);
  tilted.xy *= turn(0.45 + 0.2 * sin(iTime));
  float ring = torus(tilted, 1.05, 0.11);
  float drop = sphere(p - vec3(0.0, 1.15, 0.0), 0.6);
  float plinth = roundedBox(p - vec3(0.0, 0.12, 0.0), vec3(0.62, 0.1, 0.62), 0.06);
  return min(ring, blend(drop, plinth, 0.55));
}

float scene(vec3 p) {
  return min(sculpture(p), p.y);
}

float march(vec3 origin, vec3 direction) {
  float travelled = 0.0;
  for (int i = 0; i < MOST_STEPS; i++) {
    float gap = scene(origin + travelled * direction);
    if (gap < 0.001 * travelled || travelled > HORIZON) break;
    travelled += gap;
  }
  return travelled;
}

vec3 normalAt(vec3 p) {
  vec3 slope;
  for (int axis = 0; axis < 3; axis++) {
    vec3 nudge = vec3(0.0);
    nudge[axis] = 0.002;
    slope[axis] = scene(p + nudge);
  }
  return normalize(slope - scene(p));
}

float sunlightAt(vec3 p) {
  float light = 1.0;
  for (float reach = 0.03; reach < 4.0 && light > 0.01; ) {
    float gap = sculpture(p + reach * SUN);
    light = min(light, 9.0 * gap / reach);
    reach += max(gap, 0.02);
  }
  return smoothstep(0.0, 1.0, light);
}

vec3 sky(vec3 direction) {
  return mix(vec3(0.95, 0.62, 0.45), vec3(0.12, 0.25, 0.55), smoothstep(-0.05, 0.3, direction.y));
}

vec3 shade(vec3 p, vec3 direction) {
  vec3 normal = normalAt(p);
  bool isGround = p.y < 0.04;
  float tile = mod(floor(p.x) + floor(p.z), 2.0);
  vec3 albedo = isGround ? vec3(0.16 + 0.06 * tile) : mix(vec3(0.02, 0.35, 0.42), vec3(0.9, 0.22, 0.08), smoothstep(0.2, 1.5, p.y));
  float sunlight = max(dot(normal, SUN), 0.0) * sunlightAt(p + 0.01 * normal);
  vec3 mirrored = reflect(direction, normal);
  float glint = pow(max(dot(mirrored, SUN), 0.0), 48.0) * sunlight;
  float fresnel = pow(clamp(1.0 + dot(direction, normal), 0.0, 1.0), 4.0);
  return albedo * (1.7 * sunlight + 0.6 * sky(normal)) + glint + 0.4 * fresnel * sky(mirrored);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
  vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
  vec3 eye = vec3(0.0, 1.7, 3.6);
  vec3 direction = normalize(vec3(screen, -2.2));
  direction.yz *= turn(0.2);
  eye.xz *= turn(0.5);
  direction.xz *= turn(0.5);

  float depth = march(eye, direction);
  vec3 color = sky(direction);
  if (depth < HORIZON) {
    color = mix(shade(eye + depth * direction, direction), color, smoothstep(4.0, HORIZON, depth));
  }
  fragColor = vec4(sqrt(color), 1.0);
}
