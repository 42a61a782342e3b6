#version 400 core
layout(location = 0) in vec3 star;
uniform float turn;
out Star { float radius; } next;

void main() {
  mat2 rotation = mat2(cos(turn), sin(turn), -sin(turn), cos(turn));
  next.radius = star.z;
  gl_Position = vec4(rotation * star.xy, 0, 1);
}
