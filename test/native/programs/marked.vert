#version 130
out float mark;
void main() {
  mark = gl_Color.r * 100.0 + gl_Vertex.z;
  gl_FrontColor = gl_Color;
  gl_Position = vec4(gl_Vertex.xy, 0.0, 1.0); // vertex
}
