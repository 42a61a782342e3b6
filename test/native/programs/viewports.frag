#version 450
flat in ivec2 source;
out vec4 color;
void main() {
  ivec4 seen = ivec4(source.x, gl_ViewportIndex, round(gl_FragCoord.z * 100), source.y);
  color = seen / 255.0; // fragment
}
