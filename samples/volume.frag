#version 300 es
// A volume renderer that stops a ray once it is nearly opaque. Things to try:
// - Put a breakpoint on the `break` and press F5: Shadertap finds a ray that exits early.
// - Right-click `light` in Variables, choose "Break on Value Change", and continue both ways.
// - Add the logpoint `slice {i}: {density}` in the loop, and continue.
precision highp float;
precision highp int;

#include "lib/noise.glsl"

#ifndef OPAQUE
#define OPAQUE 0.98
#endif

const int SLICES = 48;

uniform vec2 u_resolution;
uniform float u_time;
out vec4 color;

float densityAt(vec3 p) {
  float turbulence = 0.0;
  for (float scale = 2.5; scale < 12.0; scale *= 2.1) {
    turbulence += noise(p * scale + u_time) * 1.4 / scale;
  }
  return max(0.2 + turbulence * 1.1 - length(p), 0.0) * 22.0;
}

void main() {
  vec2 screen = (2.0 * gl_FragCoord.xy - u_resolution) / u_resolution.y;
  vec3 eye = vec3(0.0, 0.0, 3.0);
  vec3 direction = normalize(vec3(screen, -2.6));

  // Where the ray crosses the sphere that holds the cloud.
  float middle = -dot(eye, direction);
  float halfChord = sqrt(max(middle * middle - dot(eye, eye) + 1.1, 0.0));
  float stride = 2.0 * halfChord / float(SLICES);

  vec4 light = vec4(0.0);
  for (int i = 0; i < SLICES && stride > 0.0; i++) {
    vec3 p = eye + (middle - halfChord + (float(i) + 0.5) * stride) * direction;
    float density = densityAt(p);
    vec3 glow = mix(vec3(0.25, 0.08, 0.6), vec3(1.6, 0.75, 0.2), smoothstep(0.5, 6.0, density + 2.5 * p.y));
    light += (1.0 - light.a) * (1.0 - exp(-density * stride * 1.6)) * vec4(glow, 1.0);
    if (light.a > OPAQUE) {
      break;
    }
  }
  vec3 background = vec3(0.01, 0.015, 0.04) * (2.0 - length(screen));
  color = vec4(sqrt(light.rgb + (1.0 - light.a) * background), 1.0);
}
