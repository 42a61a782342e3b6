#version 450
layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;
flat out ivec2 source;
void main() {
  for (int i = 0; i < 3; i++) {
    source = ivec2(10 + gl_InvocationID, gl_PrimitiveIDIn);
    gl_ViewportIndex = gl_InvocationID;
    gl_Position = gl_in[i].gl_Position;
    EmitVertex();
  }
}
