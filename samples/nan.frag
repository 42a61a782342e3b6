#version 300 es
// A glass ball with two classic faults. Things to try:
// - Open the panel's NaN tab. It names the sub-expression, and one click stops there.
// - Tick "Undefined results" under Breakpoints, and restart. This finds the second fault, which many drivers hide.
precision highp float;

uniform vec2 u_resolution;
out vec4 color;

vec3 backdrop(vec2 p) {
  float stripes = smoothstep(-0.1, 0.1, sin(9.0 * (p.x + p.y)));
  return mix(vec3(0.05, 0.2, 0.35), vec3(0.9, 0.6, 0.3), stripes);
}

void main() {
  vec2 p = (2.0 * gl_FragCoord.xy - u_resolution) / u_resolution.y;
  vec3 shade = backdrop(p) * 0.5;
  // The soft edge reaches past the ball, where there is no height.
  if (length(p) < 0.85) {
    float height = sqrt(0.64 - dot(p, p));
    vec3 normal = normalize(vec3(p, height));
    // The ball's far side faces away from the lamp, and GLSL has no power of a negative number.
    float glint = pow(dot(normal, vec3(-0.48, 0.6, 0.64)), 30.0);
    shade = mix(backdrop(p - 0.6 * normal.xy) + glint, shade, smoothstep(0.78, 0.85, length(p)));
  }
  color = vec4(shade, 1.0);
}
