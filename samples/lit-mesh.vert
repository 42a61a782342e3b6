#version 300 es
// Ripples a sphere. Start "Lit mesh: vertex" from this folder's launch.json. Things to try:
// - Put a breakpoint on the last line with the condition `height > 0.1`, to find a vertex on a crest.
// - Step into rippled(): the line for `alongU` calls it, and so do its neighbours.
uniform mat4 modelViewMatrix;
uniform mat4 projectionMatrix;
uniform float time;

in vec3 position;
out vec3 vPosition;
out vec3 vNormal;
out float height;

float ripple(vec3 p) {
  return 0.11 * sin(5.0 * p.x + time) * sin(5.0 * p.y + 0.6) * cos(5.0 * p.z) + 0.02;
}

vec3 rippled(vec3 p) {
  p = normalize(p);
  return p * (0.9 + ripple(p));
}

void main() {
  vec3 u = normalize(cross(position, vec3(0.1, 1.0, 0.2)));
  vec3 v = cross(position, u);
  vPosition = rippled(position);
  vec3 alongU = rippled(position + 0.01 * u) - rippled(position - 0.01 * u);
  vec3 alongV = rippled(position + 0.01 * v) - rippled(position - 0.01 * v);
  vNormal = normalize(cross(alongU, alongV));
  height = ripple(position);
  gl_Position = projectionMatrix * modelViewMatrix * vec4(vPosition, 1.0);
}
