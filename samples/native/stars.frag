#version 400 core
in float glow;
out vec4 color;

void main() {
  vec3 tint = mix(vec3(0.9, 0.3, 0.1), vec3(1, 1, 0.8), glow);
  color = vec4(tint, 1);
}
